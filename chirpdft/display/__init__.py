"""A report as a page of text, and a chart as a terminal plot or an image."""
