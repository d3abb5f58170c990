project = "gqlib"
extensions = ["myst_nb", "sphinx-mathjax-offline", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["extra", ".trees"]
default_role = "code"

nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # otherwise tables and maths in outputs stay raw
myst_enable_extensions = ["dollarmath", "amsmath"]
myst_heading_anchors = 3
myst_dmath_double_inline = True
myst_all_links_external = True  # the browser test follows every link instead

autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_theme = "furo"
html_title = "gqlib"
html_show_copyright = False
html_copy_source = False
html_extra_path = ["extra"]
html_static_path = ["static"]
html_js_files = [("copy.js", {"defer": "defer"})]
html_css_files = ["gqlib.css"]
