"""Solves a declared model's ordinary differential equations with SciPy."""

import math
from collections.abc import Collection
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

from epipipe.arrays import Floats, Ints
from epipipe.engines.compiled import Compiled, make_move
from epipipe.engines.ensemble import run_stoppably
from epipipe.errors import InputError
from epipipe.kernels.jit import Stop
from epipipe.kernels.mean_field import DRAINING, find_slopes
from epipipe.kernels.rates import FASTEST
from epipipe.model.expressions import COMPARISONS, Tree, evaluate
from epipipe.system.schedule import Phase
from epipipe.system.system import Setup
from epipipe.system.values import Values

# The times at which a rate that reads t jumps. An ODE solver must not step over them.

JUMPING = (*COMPARISONS, "floor", "round")
HALVINGS = 60  # of a step, which leave two neighbouring floats


def switching_times(setup: Setup, fitted: Collection[str] = ()) -> Floats:
    """Each end of a window is found by itself, so the window may be far shorter than a step."""
    known = {"t", "pi", *setup.model.parameters} - {*fitted}
    nodes = {node for rate in setup.model.rates.values() for node in rate.nodes()}
    found = [
        _jumps(node, phase.values, phase.start, phase.end, setup.dt)
        for node in nodes
        if node.kind in JUMPING and "t" in node.names and node.names <= known and not node.mixes
        for phase in setup.phases
    ]
    return np.unique(np.concatenate([[], *found]))


def _jumps(tree: Tree, values: Values, start: float, end: float, dt: float) -> Floats:
    """The first in each step, by bisection."""

    def differs(times: Floats, others: Floats) -> Floats:
        one, other = (evaluate(tree, values | {"t": t[:, None, None]}) for t in (times, others))
        return np.asarray((one != other).any(axis=(1, 2)))

    grid = np.append(np.arange(start, end, dt), end)
    has_one = np.flatnonzero(differs(grid[:-1], grid[1:]))
    before, after = grid[has_one], grid[has_one + 1]
    for _ in range(HALVINGS):
        middle = (before + after) / 2
        is_past = differs(before, middle)
        before, after = np.where(is_past, before, middle), np.where(is_past, middle, after)
    return after


# LSODA copes with very fast rates, but needs a matrix with a row for each unknown.
MOST_UNKNOWNS_FOR_LSODA = 400
# The errors that a step may make: relative, and in people or in the smallest initial count below 1.
ERRORS = {"LSODA": (1e-9, 1e-12), "RK45": (1e-6, 1e-7)}
DEEPEST_TROUGH = 1e-100  # people; an outbreak that has shrunk this far can still grow back rightly
OVERSHOOT = 1e-3  # by which share a solver's trial may miss a state at which a rate is exactly 0
DECIMALS = 9  # of the time of a jump, so that no two are too close for a step between them
PATIENCE = 10_000  # evaluations, in which the solver must get on by half a day, or by 50 times dt


class MeanField:
    """The unknowns are people[state, cell], and the running totals of the arrows in each home."""

    def __init__(self, setup: Setup) -> None:
        self.setup, self.compiled = setup, Compiled(setup)
        self._rates, cells = self.compiled.make_rates(1), setup.population.cells
        self._home = self._places(cells.home)
        self._smallest = setup.start[setup.start > 0].min(initial=1)
        # The solver could step over a short pulse in a rate that holds t.
        self._longest_step = setup.dt if setup.reads_time else math.inf
        self._switches = np.round(switching_times(setup), DECIMALS)
        self._evaluations, self._last_seen_at = 0, 0.0

    def _places(self, town: Ints) -> Ints:
        places = self.compiled.places(self.setup.population.cells.group, town, 1)
        return places.ravel().astype(np.uint32)

    def solve(self, out: Floats) -> None:
        """Fill out[column, 0, row, town, group]."""
        self._evaluations, self._last_seen_at = 0, 0.0
        run_stoppably(self._solve, [out], threads=1)

    def _solve(self, out: Floats, stop: Stop) -> None:
        setup, compiled, cells = self.setup, self.compiled, self.setup.population.cells
        totals, times = np.zeros_like(self._rates.values), np.minimum(setup.times, setup.end)
        y = np.append(compiled.start, totals)
        for phase, constants in zip(setup.phases, compiled.constants, strict=True):
            for move in phase.moves:
                make_move(move, self._split(y)[0], setup.states, None)
            compiled.enter(self._rates, constants)
            at_work = self._places(np.where(phase.commutes, cells.work, cells.home))
            for start, end in pairwise(self._jumps(phase)):
                is_day = math.floor(start + end) % 2 == (setup.first_half == "night")
                rows = np.flatnonzero((times > start) & (times <= end))
                place, wanted = at_work if is_day else self._home, np.union1d(times[rows], end)
                found = self._integrate(y, phase, place, start, wanted, stop)
                for row, at_row in zip(rows.tolist(), found, strict=False):
                    people, moved = self._split(at_row)
                    self._record(out, row, people, moved - totals)
                    totals = moved.copy()
                y = found[-1].copy()

    def _jumps(self, phase: Phase) -> Floats:
        """With the ends of the phase. No step of the solver must straddle a jump in the rates."""
        end = 2 * phase.end if self.setup.has_commuters else 0
        times = np.union1d(np.arange(math.ceil(2 * phase.start), end) / 2, [phase.start, phase.end])
        own = self._switches[(self._switches > phase.start) & (self._switches < phase.end)]
        return np.union1d(times, own)

    def _split(self, y: Floats) -> tuple[Floats, Floats]:
        start, flows = self.compiled.start, self._rates.values
        return y[: start.size].reshape(start.shape), y[start.size :].reshape(flows.shape)

    def _integrate(
        self, y: Floats, phase: Phase, place: Ints, start: float, times: Floats, stop: Stop
    ) -> Floats:
        def inside(time: float) -> float:
            """At either end, a rate may already have the value that it has beyond a jump."""
            margin = min(10.0**-DECIMALS, (times[-1] - start) / 2) * bool(len(self._switches))
            return float(min(max(time, start + margin), times[-1] - margin))

        def slopes(time: float, y: Floats) -> Floats:
            if stop[0] or self._is_stuck(time):
                raise _no_solution(time)
            return self._slopes(inside(time), y, phase, place)

        dy, rates = self._slopes(inside(start), y, phase, place), self._rates.values
        if rates.max() >= FASTEST:  # an infinite rate empties its source at once
            y = np.maximum(y + dy / DRAINING, 0)
        method = "LSODA" if len(y) <= MOST_UNKNOWNS_FOR_LSODA else "RK45"
        relative, absolute = ERRORS[method]
        # RK45 would begin each half day with several needlessly short steps.
        first_step = min(times[-1] - start, 0.5 / rates[rates < FASTEST].max(initial=1))
        usual = np.full(len(y), absolute * self._smallest)
        # Below the absolute tolerance a count is noise, which a second wave would magnify. Counts
        # that start from 0 cannot do without one, and neither can those that meet a sudden jump.
        fine = usual.copy()
        self._split(fine)[0][self._split(y)[0] > 0] = DEEPEST_TROUGH

        def solve(tolerance: Floats) -> Floats:
            self._evaluations, self._last_seen_at = 0, start
            solution = solve_ivp(
                slopes,
                (start, times[-1]),
                y,
                method,
                times,
                rtol=relative,
                atol=tolerance,
                max_step=self._longest_step,
                first_step=first_step if method == "RK45" else None,
            )
            if not solution.success or not np.isfinite(solution.y).all():
                raise _no_solution(solution.t[-1] if len(solution.t) else start)
            return np.asarray(solution.y.T)

        if method == "LSODA":
            with suppress(InputError):
                return solve(fine)
        return solve(usual)

    def _is_stuck(self, time: float) -> bool:
        self._evaluations += 1
        if self._evaluations % PATIENCE:
            return False
        progress, self._last_seen_at = time - self._last_seen_at, time
        return progress < min(0.5, 50 * self._longest_step)

    def _slopes(self, time: float, y: Floats, phase: Phase, place: Ints) -> Floats:
        compiled, people = self.compiled, self._split(y)[0]

        def attempt(people: Floats, forgives_negative: bool = False) -> Floats | None:
            dy = np.zeros_like(y)
            how = compiled.function, compiled.arrows, self._rates, time, forgives_negative
            cells = place, self._home, self.setup.takes_arrivals, people
            return dy if find_slopes(*how, *cells, *self._split(dy)) else None

        dy = attempt(people)
        if dy is None:
            # All states together, and then each alone, since a rate may rest on their shares.
            nudges = np.vstack([np.ones(len(people)), np.eye(len(people))])[..., None] * OVERSHOOT
            nearby = (attempt(people * (1 + sign * one)) for one in nudges for sign in (-1, 1))
            dy = attempt(people, forgives_negative=any(one is not None for one in nearby))
        if dy is None:
            raise compiled.fault(self._rates, phase, time)
        return dy

    def _record(self, out: Floats, row: int, people: Floats, moved: Floats) -> None:
        table = self.compiled.table(out, 0, 1)
        positions = [table.position[self._home]] * len(people) + [table.position] * len(moved)
        for column, position, counts in zip(
            table.column, positions, [*people, *moved], strict=True
        ):
            if column >= 0:
                found = np.bincount(position, np.maximum(counts, 0), table.positions_a_row)
                out[column, 0, row] += found.reshape(self.setup.shape)


def _no_solution(time: float) -> InputError:
    return InputError(
        f"the ODE cannot be solved beyond t = {time:.4g}. Look for a rate that is extremely high, "
        "grows without bound, or jumps back and forth at a threshold. Make such a jump gradual, or "
        "use the method binomial."
    )
