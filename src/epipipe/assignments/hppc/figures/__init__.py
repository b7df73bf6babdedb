"""A function for each figure of plan.py."""
