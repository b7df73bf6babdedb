"""The common style, parts and file formats of the figures."""
