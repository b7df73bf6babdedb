"""A module for each kind of work, whose `measure` yields its rows of the table."""
