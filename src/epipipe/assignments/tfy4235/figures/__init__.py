"""A module for each topic of plan.py, with a function for each of its figures."""
