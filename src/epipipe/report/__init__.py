"""Sets Typst text as PDF and HTML. text/ has the layout that all reports share."""
