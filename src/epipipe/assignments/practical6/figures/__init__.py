"""A module for each study, with a function for each of its figures."""
