"""One folder for each assignment, with its settings, studies, figures and text."""
