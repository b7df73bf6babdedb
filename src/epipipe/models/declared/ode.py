"""Solves a declared model's ordinary differential equations with SciPy."""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from epipipe.arrays import Floats, Ints
from epipipe.errors import InputError
from epipipe.kernels.mean_field import find_slopes
from epipipe.models.declared.compiled import Compiled
from epipipe.models.declared.moves import make_move
from epipipe.models.declared.schedule import Phase
from epipipe.models.declared.setup import Setup

# LSODA copes with very fast rates, but needs a matrix with a row for each unknown.
MOST_UNKNOWNS_FOR_LSODA = 400
# The errors that a step may make: relative, and in people or in the smallest initial count below 1.
ERRORS = {"LSODA": (1e-9, 1e-12), "RK45": (1e-6, 1e-7)}
MOST_EVALUATIONS_A_DAY = 20_000  # beyond those that dt asks for


class MeanField:
    """The unknowns are people[state, cell], and the running totals of the arrows in each home."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.compiled = setup, Compiled(setup)
        self._rates, cells = self.compiled.make_rates(1), setup.population.cells
        self._home = self.compiled.places(cells.group, cells.home, 1)[0]
        self._smallest = setup.start[setup.start > 0].min(initial=1)

    def solve(self, out: Floats) -> None:
        """Fill out[column, 0, row, town, group]."""
        setup, compiled, cells = self.setup, self.compiled, self.setup.population.cells
        y = np.append(compiled.start, np.zeros_like(self._rates.values))
        times, totals = (
            np.minimum(setup.times, setup.phases[-1].end),
            np.zeros_like(self._rates.values),
        )
        for phase, constants in zip(setup.phases, compiled.constants, strict=True):
            for move in phase.moves:
                make_move(move, self._split(y)[0], setup.states, None)
            compiled.enter(self._rates, constants)
            self._first_step = 0.5 / max([1, *(rate.max() for rate in constants.rates.values())])
            at_work = compiled.places(
                cells.group, np.where(phase.commutes, cells.work, cells.home), 1
            )[0]
            for start, end in pairwise(self._shift_changes(phase)):
                is_day = math.floor(start + end) % 2 == (setup.first_half == "night")
                rows = np.flatnonzero((times > start) & (times <= end))
                found = self._integrate(
                    y, phase, at_work if is_day else self._home, start, np.union1d(times[rows], end)
                )
                for row, at_row in zip(rows.tolist(), found, strict=False):
                    people, moved = self._split(at_row)
                    self._record(out, row, people, moved - totals)
                    totals = moved.copy()
                y = found[-1].copy()

    def _shift_changes(self, phase: Phase) -> Floats:
        """With the ends of the phase. No step of the solver must straddle a jump in the rates."""
        halves = np.arange(
            math.ceil(2 * phase.start), 2 * phase.end if self.setup.has_commuters else 0
        )
        return np.union1d(halves / 2, [phase.start, phase.end])

    def _split(self, y: Floats) -> tuple[Floats, Floats]:
        people = self.compiled.start
        return y[: people.size].reshape(people.shape), y[people.size :].reshape(
            self._rates.values.shape
        )

    def _integrate(
        self, y: Floats, phase: Phase, place: Ints, start: float, times: Floats
    ) -> Floats:
        setup, compiled, length = self.setup, self.compiled, times[-1] - start
        # The solver could step over a short pulse in a rate that holds t.
        longest = setup.dt if setup.reads_time else math.inf
        budget = (length + 10) * MOST_EVALUATIONS_A_DAY + 100 * length / longest

        def slopes(time: float, y: Floats) -> Floats:
            nonlocal budget
            if (budget := budget - 1) < 0:
                raise self._no_solution(time)
            dy = np.zeros_like(y)
            cells = place, self._home, setup.takes_arrivals, self._split(y)[0]
            if not find_slopes(
                compiled.function,
                compiled.arrows,
                self._rates,
                float(time),
                *cells,
                *self._split(dy),
            ):
                compiled.raise_fault(self._rates, phase, time)
            return dy

        method = "LSODA" if len(y) <= MOST_UNKNOWNS_FOR_LSODA else "RK45"
        relative, absolute = ERRORS[method]
        solution = solve_ivp(
            slopes,
            (start, times[-1]),
            y,
            method,
            times,
            rtol=relative,
            atol=absolute * self._smallest,
            max_step=longest,
            # RK45 would begin each half day with several needlessly short steps.
            first_step=min(length, self._first_step) if method == "RK45" else None,
        )
        if not solution.success or not np.isfinite(solution.y).all():
            raise self._no_solution(solution.t[-1] if len(solution.t) else start)
        return np.asarray(solution.y.T)

    def _no_solution(self, time: float) -> InputError:
        return InputError(
            f"the ODE cannot be solved beyond t = {time:.4g}. Look for a rate that is extremely "
            "high, grows without bound, or jumps back and forth at a threshold; or use the method "
            "binomial."
        )

    def _record(self, out: Floats, row: int, people: Floats, moved: Floats) -> None:
        table = self.compiled.table(out, 0, 1)
        positions = [table.position[self._home]] * len(people) + [table.position] * len(moved)
        for column, position, counts in zip(
            table.column, positions, [*people, *moved], strict=True
        ):
            if column >= 0:
                found = np.bincount(position, np.maximum(counts, 0), table.positions_a_row)
                out[column, 0, row] += found.reshape(self.setup.shape)
