"""`simulate`: a declared model, with the files that it needs and the observations that it gives."""
