"""Fits the SIR equations to an observed outbreak."""
