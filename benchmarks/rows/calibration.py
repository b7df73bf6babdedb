"""Calibration: the particle filter against plain Numba and pypomp, and MCMC against NumPyro."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml
from scipy.special import logsumexp

from baselines import measles
from baselines.particle_filter import plain_filter
from calibration_cases import (
    CONSETT,
    CONSETT_FILE,
    CONSETT_VALUES,
    DAILY_STEPS,
    SCHOOL,
    SCHOOL_DATA,
    consett_data,
)
from comparison import Agreement, Options, Row, Side, agree, take_turns, timed_by
from epipipe import calibrate, log_likelihood
from epipipe.arrays import Floats
from epipipe.inference.mcmc import effective_sizes

PARTICLES, FILTERS, EFFECTIVE_DRAWS = 5000, 10, 2000
MEASLES = Path(__file__).parents[2] / "examples/measles.yaml"
OTHER_CALENDAR = 0.001  # pypomp's copy of the model has its own dates and covariates
# What solves the ODE for NumPyro, and the least ratio that is expected against it.
SOLVERS = {"diffrax": ("Diffrax", 7), "fixed_steps": ("hand-written fixed steps", 2.5)}


def by_jax(options: Options, peer: str, **case: Any) -> Side:
    assert options.jax
    return timed_by(options.jax, "jax_peers", peer, options, **case)


def log_of_mean(logs: Floats) -> list[float]:
    return [logsumexp(logs) - np.log(len(logs))]


def filters(options: Options, data: pd.DataFrame) -> Iterator[Row]:
    cases = data.cases.to_numpy()

    def by_us(seed: int) -> list[float]:
        size: dict[str, Any] = {"particles": PARTICLES, "replicates": FILTERS}
        return [log_likelihood(CONSETT, data, seed=seed, **size | DAILY_STEPS).value]

    def plainly(seed: int) -> Floats:
        rng = np.random.default_rng(seed)
        return np.array(
            [plain_filter(rng, cases, PARTICLES, **CONSETT_VALUES) for _ in range(FILTERS)]
        )

    by_us(0)  # compiling is not timed
    plain_filter(np.random.default_rng(), cases, 1, **CONSETT_VALUES)
    ours, plain = Side(by_us, repeats=4), Side(plainly, log_of_mean)
    take_turns(options, ours, plain)
    peers = {"plain Numba, `Generator.binomial`": plain}
    if options.jax:
        size = {"particles": PARTICLES, "filters": FILTERS}
        peers["pypomp"] = by_jax(options, "pypomp", counts=cases, **size, **CONSETT_VALUES)
        peers["pypomp"].results[:] = map(log_of_mean, peers["pypomp"].results)
    work = f"{FILTERS} Consett filters of {PARTICLES:,} particles"
    for name, theirs in peers.items():
        same = agree(theirs.results, ours.results)
        yield Row(work, name, ours.seconds, theirs.seconds, same, least=4)


def london(options: Options) -> Iterator[Row]:
    cases, covariates = (
        pd.read_csv(options.data_dir / "measles" / name, parse_dates=["date"])
        .query("location == 'London'")
        .drop(columns="location")
        for name in ("cases.csv", "covariates.csv")
    )
    values = yaml.safe_load(MEASLES.read_text())["parameters"]
    days = (covariates.date - cases.date.iloc[0]).dt.days + 7
    daily = [np.interp(range(7 * len(cases)), days, covariates[one]) for one in ("pop", "births")]
    given = cases.cases.to_numpy(float), *daily, measles.Town(**values)

    def by_us(seed: int, particles: int = PARTICLES) -> list[float]:
        how: dict[str, Any] = {"dt": 1, "gaps": "zero", "particles": particles, "replicates": 1}
        with warnings.catch_warnings(action="ignore"):  # one filter gives no standard error
            return [log_likelihood(MEASLES, cases, covariates=covariates, seed=seed, **how).value]

    def plainly(seed: int, particles: int = PARTICLES) -> list[float]:
        return [measles.plain_filter(np.random.default_rng(seed), *given, particles)]

    by_us(0, 128), plainly(0, 1)  # compiling is not timed
    ours, plain = Side(by_us, repeats=2), Side(plainly)
    take_turns(options, ours, plain)
    peers = {"plain Numba, `Generator.binomial`": (plain, 8, 0.0)}
    if options.jax:
        pypomp = by_jax(options, "pypomp_london", particles=PARTICLES, **values)
        peers["pypomp"] = pypomp, 3, OTHER_CALENDAR
    work = f"London's measles, a filter of {PARTICLES:,} particles"
    for name, (theirs, target, allowance) in peers.items():
        same = agree(theirs.results, ours.results, allowance)
        yield Row(work, name, ours.seconds, theirs.seconds, same, target / 2, target=target)


def chain_means(side: Side, name: str) -> Floats:
    """Its results are draws [chain, draw, parameter]."""
    fewest = [min(min(effective_sizes(x)) for x in np.moveaxis(one, 2, 0)) for one in side.results]
    print(f"{name}: {np.median(fewest):.0f} effective draws, in the bulk and the tails of each")
    return np.concatenate([one.mean(axis=1) for one in side.results])


def school(options: Options) -> Iterator[Row]:
    ours = Side(
        lambda seed: calibrate(SCHOOL, SCHOOL_DATA, effective_draws=EFFECTIVE_DRAWS, seed=seed),
        lambda posterior: posterior.draws[["beta", "gamma", "phi"]].to_numpy().reshape(4, -1, 3),
        repeats=3,
    )
    ours.work(0)
    take_turns(options, ours)
    means = chain_means(ours, f"ours, in {ours.seconds:.2f} s")
    work = f"the boarding school to {EFFECTIVE_DRAWS:,} effective draws"
    for peer, (solver, least) in SOLVERS.items() if options.jax else ():
        theirs = by_jax(options, peer, counts=SCHOOL_DATA["in_bed"])
        same = agree(chain_means(theirs, solver), means)
        yield Row(work, f"NumPyro's NUTS, {solver}", ours.seconds, theirs.seconds, same, least)


def consett(options: Options, data: pd.DataFrame) -> Iterator[Row]:
    ours = Side(lambda seed: calibrate(CONSETT, data, seed=seed, threads=2, **DAILY_STEPS))
    ours.run(options.seed)
    print(posterior := ours.results[0])
    work = "Consett's posterior on 2 threads, converged"
    yield Row(work, "the limit", ours.seconds, 300, Agreement(posterior.converged), most=1)


def measure(options: Options) -> Iterator[Row]:
    if not options.jax:
        print("NumPyro and pypomp are left out; for them, give --jax")
    yield from school(options)
    if (options.data_dir / "measles").is_dir():
        yield from london(options)
    else:
        print(f"London is left out; it needs {options.data_dir / 'measles'}, as in docs/measles.md")
    if not (options.data_dir / CONSETT_FILE).exists():
        print(f"Consett is left out; it needs {options.data_dir / CONSETT_FILE}")
        return
    yield from filters(options, data := consett_data(options.data_dir))
    yield from consett(options, data)
