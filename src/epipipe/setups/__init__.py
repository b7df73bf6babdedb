"""The settings and files that scenarios and calibrations share: models, matrices and groups."""
