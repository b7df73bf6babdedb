"""A commuter matrix and its towns' residents, from their tables."""
