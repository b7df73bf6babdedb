"""Simulation-based calibration of the samplers (Talts et al. 2018), for docs/validation.md.

Parameters are drawn from the priors, and data from the model. If the posteriors are right, the
rank of each true value among the draws is uniform. So is that of the true values' likelihood,
which shows errors that the parameters hide (Modrák et al. 2023). Exits with 1 if they are not.
"""

import argparse
import sys
from contextlib import nullcontext

import numpy as np
import pandas as pd
from scipy import stats

from epipipe.arrays import Ints
from epipipe.inference.methods import Control, Sample
from epipipe.inference.problem import problem_from
from epipipe.inference.samplers import sampler_for
from planted_errors import PLANTED
from tiny_models import BACKGROUND, PRIORS, TINY_MODELS, TinyModel, as_data

LEVEL = 0.01  # the chance that a right sampler fails
DRAWS = 40  # so few of each posterior that they are nearly independent


def sampled(model: TinyModel, cases: Ints, seed: int) -> Sample:
    """As by `calibrate`, whose check of the fit would here take much of the time."""
    keywords = dict(model.keywords)
    control = Control(
        seed, chains=2, effective_draws=100, particles=keywords.pop("particles", None)
    )
    problem = problem_from(
        {"model": model.declaration(), "data": as_data(cases)} | keywords, {"observed": "incidence"}
    )
    sampler = sampler_for(problem, control, threads=1)
    tables = [sampler.part(0, chain, 2, [], lambda *_: None) for chain in range(2)]
    return sampler.finish(tables, problem.derived)


def ranks(model: TinyModel, sets: int, seed: int) -> pd.DataFrame:
    """For each data set, spread evenly over the interval from 0 to 1, and whether it converged."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(sets):
        beta, rho = (prior.rvs(random_state=rng) for prior in PRIORS.values())
        cases = rng.poisson(rho * model.infections(beta, rng) + BACKGROUND)
        posterior = sampled(model, cases, seed=int(rng.integers(2**31)))
        draws = posterior.draws[:: len(posterior.draws) // DRAWS][:DRAWS]
        values = {"beta": np.append(beta, draws.beta), "rho": np.append(rho, draws.rho)}
        values["likelihood"] = model.log_likelihood(cases, **values)
        row = {name: (np.sum(x < x[0]) + rng.random()) / len(x) for name, x in values.items()}
        rows.append(row | {"converged": not posterior.faults})
    return pd.DataFrame(rows)


def p_value(table: pd.DataFrame) -> float:
    """That the ranks are uniform, by shape, centre and spread, with Bonferroni's correction."""
    found = []
    for _, shares in table.drop(columns="converged").items():
        scores = stats.norm.ppf(shares)
        spread = stats.chi2.cdf(scores @ scores, len(scores))
        centre = stats.norm.sf(abs(scores.sum()) / np.sqrt(len(scores)))
        found += [stats.kstest(shares, "uniform").pvalue, 2 * centre, 2 * min(spread, 1 - spread)]
    return float(min(1, len(found) * min(found)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sampler", choices=TINY_MODELS, help="(default: both)")
    parser.add_argument("--sets", type=int, default=200, help="of data (default: 200)")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plant", choices=PLANTED, help="an error, which should make it fail")
    given = parser.parse_args()
    if given.sets < 2 or given.seed < 0:
        parser.error("--sets must be at least 2, and --seed at least 0")
    is_right = True
    for name in [given.sampler] if given.sampler else TINY_MODELS:
        with PLANTED[given.plant]() if given.plant else nullcontext():
            table = ranks(TINY_MODELS[name], given.sets, given.seed)
        print(
            f"{name}: {table.converged.sum()} of {given.sets} converged; p = {p_value(table):.2g}"
        )
        for quantity, shares in table.drop(columns="converged").items():
            tenths, inside = np.histogram(shares, 10, (0, 1))[0], shares.between(0.05, 0.95).mean()
            print(f"  {quantity:10} ranks by tenth {tenths}; {inside:.1%} in the 90% interval")
        is_right &= p_value(table) > LEVEL
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
