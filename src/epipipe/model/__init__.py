"""The language in which users declare a compartment model."""
