"""Runs a sampler on a likelihood that is written out, without an epidemic model."""

from epipipe import load_model
from epipipe.inference.sampling.priors import Priors


def priors_of(**texts):
    model = {"compartments": ["X"], "transitions": {"death": "X -> at 1"}}
    model |= {"parameters": dict.fromkeys(texts, 1), "priors": texts}
    return Priors(load_model(model).priors)
