"""Predicted observations: their quantiles, their files and their scores."""
