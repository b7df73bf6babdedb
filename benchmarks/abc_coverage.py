"""How often the intervals of a calibration with a matrix hold the truth of generated outbreaks.

Each outbreak is calibrated on its own, and they take turns with national, regional and town data.
With --table, one round of runs from the priors serves all outbreaks with the same kind of data.
With --plain, the sampler gets the quick simulator of plain_outbreaks.py in place of the engine.
Exits with 1 if a share is more than four standard errors below what the interval claims.
"""

import argparse
import sys
import warnings
from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import trange

import plain_outbreaks
from epipipe import load_model
from epipipe.datasets.norway import load_norway
from epipipe.inference.abc import ABC
from epipipe.inference.calibrate import calibrate
from epipipe.inference.methods import ABC_ROUNDS, Control
from epipipe.inference.priors import Priors
from epipipe.inference.problem import problem_from
from epipipe.inference.samplers import sampler_for, silently
from matrix_outbreaks import AHEAD, LEVELS, MODEL, SMALL_MATRIX, Outbreak, generate

CLAIMS = (0.5, 0.95)
FORECAST = f"onsets in the next {AHEAD} days"
TABLES: dict[str, pd.DataFrame] = {}


def calibrated(outbreak: Outbreak, control: Control, threads: int) -> tuple[dict[str, Any], bool]:
    """The draws of each parameter, with those of the forecast if it has converged."""
    data, keywords, truth, _ = outbreak
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        posterior = calibrate(MODEL, data, threads=threads, **keywords | asdict(control))
    draws = {name: posterior.draws[name] for name in truth}
    if posterior.converged:
        draws[FORECAST] = posterior.forecast(AHEAD, by=[]).groupby("run").onset.sum()
    return draws, posterior.converged


def from_table(outbreak: Outbreak, control: Control, threads: int) -> tuple[dict[str, Any], bool]:
    """The first round does not depend on the data's values. It gets the whole budget here."""
    problem, kind = (
        problem_from({"model": MODEL, "data": outbreak.data} | outbreak.keywords, {}),
        str(outbreak.data.columns),
    )
    sampler = sampler_for(
        problem, replace(control, budget=ABC_ROUNDS * (control.budget or 0)), threads
    )
    if kind not in TABLES:
        TABLES[kind] = sampler.part(0, 0, 1, [], silently)
    found = sampler.finish([TABLES[kind]], problem.derived)
    return {name: found.draws[name] for name in outbreak.truth}, not found.faults


def plainly(level: str, priors: Priors, control: Control) -> tuple[dict[str, Any], bool, Any]:
    """The draws, whether they have converged, and the truth."""
    simulator, rounds = (
        partial(plain_outbreaks.simulated, level, control.seed),
        list[pd.DataFrame](),
    )
    truth = priors.draw(np.random.default_rng(control.seed), 1)
    data = simulator(truth, np.array([10**9])).data[0]  # no run of the sampler has this number
    sampler = ABC(priors, simulator, plain_outbreaks.rows_of(level).assign(value=data), control)
    for round_ in range(ABC_ROUNDS):
        rounds.append(sampler.part(round_, 0, 1, rounds, silently))
    found = sampler.finish(rounds, lambda _: {})
    draws = {name: found.draws[name] for name in priors.names}
    return draws, not found.faults, dict(zip(priors.names, truth[0], strict=True))


def trial(number: int, matrix: Any, options: argparse.Namespace) -> Iterator[dict[str, Any]]:
    levels = plain_outbreaks.KINDS if options.plain else LEVELS
    level, priors = levels[number % len(levels)], Priors(load_model(MODEL).priors)
    control = Control(number, effective_draws=options.effective_draws, budget=options.budget)
    if options.plain:
        draws, converged, truth = plainly(level, priors, control)
    else:
        outbreak, fit = generate(number, matrix, level), from_table if options.table else calibrated
        draws, converged = fit(outbreak, control, options.threads)
        truth = outbreak.truth | {FORECAST: outbreak.later}
    widths = dict(zip(priors.names, np.ptp(priors.quantile([[0.025], [0.975]]), 0), strict=True))
    for name, values in draws.items():
        row = {"name": name, "level": level, "converged": converged}
        for claim in CLAIMS:
            low, high = values.quantile([(1 - claim) / 2, (1 + claim) / 2])
            row[f"in {claim:.0%}"] = low <= truth[name] <= high
        yield row | {"width of the prior's": (high - low) / widths.get(name, np.nan)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=102, help="default: 102")
    parser.add_argument("--budget", type=int, default=1600, help="of each (default: 1600)")
    parser.add_argument("--effective-draws", type=int, default=100, help="default: 100")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--norway", type=Path, metavar="DATA_DIR", help="default: six towns")
    parser.add_argument("--table", action="store_true")
    parser.add_argument("--plain", action="store_true")
    options = parser.parse_args()
    if (outbreaks := options.outbreaks) < 1:
        parser.error("--outbreaks must be above 0")
    if options.norway and load_norway(options.norway).stand_in:
        parser.error(f"{options.norway} lacks Norway's matrix")
    matrix = load_norway(options.norway).counts if options.norway else SMALL_MATRIX
    table = pd.DataFrame(row for one in trange(outbreaks) for row in trial(one, matrix, options))

    shares = table.groupby("name", sort=False).mean(numeric_only=True)
    by_level = table[table.name != FORECAST].groupby("level").mean(numeric_only=True)
    print((100 * pd.concat([shares, by_level])).round(1).to_string())
    print(f"per cent of {outbreaks} outbreaks; parameters count whether converged or not")
    errors = {claim: np.sqrt(claim * (1 - claim) / outbreaks) for claim in CLAIMS}
    return int(any(shares[f"in {one:.0%}"].min() < one - 4 * errors[one] for one in CLAIMS))


if __name__ == "__main__":
    sys.exit(main())
