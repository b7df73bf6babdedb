"""The observations of an outbreak, from a table."""
