"""Estimates with their uncertainty, and summaries of ensembles."""
