"""Samplers of a posterior. They know priors and likelihoods, and no epidemic model."""
