"""A model with its people, its parameters and its schedule: what is to be run."""
