"""The runs behind a posterior's draws. Made again from their numbers, they can go on in time."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.inference.calibration.engines import engine_for, pieces
from epipipe.inference.calibration.observed import Observed
from epipipe.inference.calibration.problem import Problem
from epipipe.inference.calibration.schedule import Entry
from epipipe.inference.calibration.series import check_steps
from epipipe.inference.forecasting.predicted import Predicted
from epipipe.inference.sampling.interface import PARTICLES, RUN
from epipipe.io.surveillance import STRATA
from epipipe.models import checks

USUAL_RUNS = 1000
NOISE = 1  # keeps the noise of these observations apart from that which ABC has matched


def evenly_spaced(draws: int, runs: int | None) -> Ints:
    """The position of each run's draw."""
    runs = min(draws, USUAL_RUNS) if runs is None else runs
    return (2 * np.arange(runs) + 1) * draws // (2 * runs)


class CalibratedRuns:
    """Evenly spaced draws. That of a particle filter is the path of one of its last particles."""

    def __init__(
        self,
        problem: Problem,
        draws: pd.DataFrame,
        seed: int,
        runs: int | None = None,
        noise_seed: int | None = None,
    ) -> None:
        chosen = draws[[*problem.priors.names, RUN, PARTICLES]].iloc[
            evenly_spaced(len(draws), runs)
        ]
        self._problem, self._seed, self._fitted = problem, seed, list[Predicted]()
        self._noise_seed = seed if noise_seed is None else checks.whole_number("seed", noise_seed)
        self.values = chosen[list(problem.priors.names)].to_numpy(float)
        self.numbers, self._particles = chosen[RUN].to_numpy(), chosen[PARTICLES].to_numpy()

    def fitted(self, threads: int = 1) -> Predicted:
        """For the rows of the data."""
        if not self._fitted:
            self._fitted.append(self.predicted(self._problem.data.rows, (), threads))
        return self._fitted[0]

    def predicted(self, rows: pd.DataFrame, what_if: Sequence[Entry], threads: int) -> Predicted:
        observed, rows = self._observed(rows), rows.reset_index(drop=True)
        draws, means = np.zeros((2, len(self.values), len(rows)))
        for runs, _, arguments, drawn in self._made_again(observed, what_if, threads):
            draws[runs] = drawn[:, -len(rows) :]
            means[runs] = observed.means(arguments)[:, -len(rows) :]
        return Predicted(rows, draws, means)

    def table(self, rows: pd.DataFrame, what_if: Sequence[Entry], threads: int) -> pd.DataFrame:
        """As that of `simulate`, for the rows of `future.grid`."""
        problem, model = self._problem, self._problem.model
        names = list(model.observations)
        observed = self._observed(rows, [*model.compartments, *model.transitions])
        columns, places = [*observed.tally.columns, *names], len(rows) // len(names)
        out = np.zeros((len(columns), len(self.values), places))
        at, since, unit = (one[-places:] for one in (observed.at, observed.since, observed.unit))
        for runs, counts, _, drawn in self._made_again(observed, what_if, threads):
            for column, name in enumerate(observed.tally.columns):
                before = counts[:, since, column, unit] * (name in model.transitions)
                out[column, runs] = np.maximum(counts[:, at, column, unit] - before, 0)
            out[-len(names) :, runs] = np.split(drawn[:, -len(rows) :], len(names), axis=1)

        whom, each = [name for name in STRATA if (rows[name] != "").any()], np.arange(places)
        labels = rows[["time", *whom]].iloc[np.tile(each, len(self.values))].reset_index(drop=True)
        table = {"run": np.arange(len(self.values)).repeat(places), "time": labels.time}
        if problem.data.start_date:
            table["date"] = problem.data.dates(labels.time)
        table |= {name: labels[name] for name in whom}
        for name, values in zip(columns, out.reshape(len(out), -1), strict=True):
            is_whole = problem.method != "ode" if name not in names else (values % 1 == 0).all()
            table[name] = values.astype(np.int64) if is_whole else values
        found = pd.DataFrame(table, copy=False)
        found.attrs = problem.setup.method_and_step
        return found

    def _observed(self, rows: pd.DataFrame, columns: Sequence[str] = ()) -> Observed:
        data = self._problem.data
        check_steps(data, rows, self._problem.setup)
        whole = rows if rows is data.rows else pd.concat([data.rows, rows], ignore_index=True)
        return Observed(self._problem, whole, columns)

    def _made_again(
        self, observed: Observed, what_if: Sequence[Entry], threads: int
    ) -> Iterator[tuple[Any, Floats, Floats, Floats]]:
        """Some runs at a time: their positions, their counts, and the arguments and draws."""
        engine = engine_for(observed, self._seed, what_if)
        threads = checks.whole_number("threads", threads, least=1)
        generator = np.random.default_rng([self._noise_seed, 0, NOISE])
        _, distinct, same = np.unique(self.numbers, return_index=True, return_inverse=True)
        for particles in np.unique(self._particles):
            alike = np.flatnonzero(self._particles[distinct] == particles)
            for piece in pieces(len(alike), engine.sets_at_once):
                own = distinct[alike[piece]]
                counts, phases = engine.counts(
                    self.values[own], self.numbers[own], int(particles), threads
                )
                arguments = observed.arguments(counts, phases)
                using = np.flatnonzero(np.isin(same, alike[piece]))
                for some in pieces(len(using), max(engine.sets_at_once, USUAL_RUNS)):
                    runs = using[some]
                    position = np.searchsorted(alike[piece], same[runs])
                    drawn = observed.draws(arguments[:, position], generator)
                    if (is_undefined := np.isnan(drawn).any(axis=1)).any():
                        raise self._fault(runs[is_undefined][0])
                    yield runs, counts[position], arguments[:, position], drawn

    def _fault(self, run: int) -> InputError:
        values = zip(self._problem.priors.names, self.values[run], strict=True)
        return InputError(
            f"with {', '.join(f'{name} = {value:.4g}' for name, value in values)}, a rate or an "
            "observation becomes negative or undefined; check the schedule, and how the model "
            "behaves after the data"
        )
