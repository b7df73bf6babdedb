"""Public data that any part may use, and synthetic data for what cannot be shipped."""
