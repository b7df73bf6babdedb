"""Three classic mistakes in a sampler. Its diagnostics pass with each, but a check must not."""

from collections.abc import Callable
from typing import Any
from unittest.mock import patch

import numpy as np

from epipipe.inference.metropolis import Metropolis, Mixture
from epipipe.inference.priors import Priors


def missing_jacobian() -> Any:
    def log_density(priors: Priors, z: Any) -> Any:
        columns = zip(priors.names, priors.from_unconstrained(z).T, strict=True)
        return sum(np.log(priors.density(name, x) + 1e-300) for name, x in columns)

    return patch.object(Priors, "log_density_of_unconstrained", log_density)


def missing_proposal_density() -> Any:
    propose = Mixture.propose

    def wrong_propose(*given: Any) -> Any:
        new, log_ratio = propose(*given)
        return new, np.zeros_like(log_ratio)

    return patch.object(Mixture, "propose", wrong_propose)


def renewed_estimate() -> Any:
    """The current state's likelihood is estimated again at each step."""
    step = Metropolis.step

    def wrong_step(self: Metropolis, walkers: Any, power: float = 1.0) -> Any:
        return step(self, self._target.evaluate(walkers.unconstrained, walkers.log_prior), power)

    return patch.object(Metropolis, "step", wrong_step)


PLANTED: dict[str, Callable[[], Any]] = {
    one.__name__: one for one in (missing_jacobian, missing_proposal_density, renewed_estimate)
}
