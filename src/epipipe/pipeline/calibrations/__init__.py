"""The user's calibrations, as the target `calibrations` runs them."""
