"""A module for each topic of plan.py, which simulates and summarises its studies."""
