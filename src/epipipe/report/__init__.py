"""The report: one Typst source in text/, set as PDF and as HTML from the facts of a run."""
