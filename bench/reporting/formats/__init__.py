"""A sheet on a page: text, Markdown, CSV, LaTeX and HTML. In each, users' names stay text."""
