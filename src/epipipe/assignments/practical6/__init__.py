"""Practical 6: Euler's method and the SIS model."""
