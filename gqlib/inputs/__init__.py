"""All reading of text and files. Text is parsed, and never evaluated."""
