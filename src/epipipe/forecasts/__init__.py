"""Forecasts for many locations and origins, and their scores."""
