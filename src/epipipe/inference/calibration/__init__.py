"""A declared model and its data: the likelihood, and the posterior."""
