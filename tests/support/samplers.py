"""Runs a sampler on a likelihood that is written out, without an epidemic model."""

from dataclasses import dataclass

from epipipe import load_model
from epipipe.inference.mcmc import MCMC
from epipipe.inference.methods import Control
from epipipe.inference.priors import Priors


def priors_of(**texts):
    model = {"compartments": ["X"], "transitions": {"death": "X -> at 1"}}
    model |= {"parameters": dict.fromkeys(texts, 1), "priors": texts}
    return Priors(load_model(model).priors)


@dataclass
class Written:
    """`function` takes the values, and for an estimate also the runs and the particles."""

    function: object
    is_estimated: bool = False

    def __call__(self, values, runs, particles):
        return (
            self.function(values, runs, particles) if self.is_estimated else self.function(values)
        )


def sampled(priors, likelihood, derive=lambda values: {}, progress=lambda *_: None, **control):
    control = Control(**control)
    sampler = MCMC(priors, likelihood, control)
    tables = [sampler.part(0, one, control.chains, [], progress) for one in range(control.chains)]
    return sampler.finish(tables, derive)
