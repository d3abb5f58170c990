"""Our figure styles, for `plt.style.use("gqlib.styles.column")`."""
