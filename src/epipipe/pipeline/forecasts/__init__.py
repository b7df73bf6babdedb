"""The forecasts of the config: their settings, their jobs and their report."""
