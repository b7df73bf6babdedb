"""Solves a stiff ODE with SciPy's LSODA, and finds the times at which a rate jumps.

It also takes infinite rates, and says what is wrong with an ODE that has no solution.
"""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.engines.compiled import make_move
from epipipe.engines.engine import PhaseByPhase, State
from epipipe.errors import InputError
from epipipe.kernels.jit import Stop
from epipipe.kernels.mean_field import DRAINING, find_slopes
from epipipe.kernels.rates import FASTEST
from epipipe.model.expressions import COMPARISONS, Tree, evaluate
from epipipe.system.system import Recording, System
from epipipe.system.timeline import Phase
from epipipe.system.values import Values

JUMPING = (*COMPARISONS, "floor", "round")
HALVINGS = 60  # of a step, which leave two neighbouring floats

# LSODA needs a matrix with a row for each unknown. With more, it takes only the diagonal.
MOST_UNKNOWNS_FOR_A_MATRIX = 400
DEEPEST_TROUGH = 1e-100  # people; an outbreak that has shrunk this far can still grow back rightly
OVERSHOOT = 1e-3  # by which share a solver's trial may miss a state at which a rate is exactly 0
DECIMALS = 9  # of the time of a jump, so that no two are too close for a step between them
PATIENCE = 10_000  # evaluations, in which the solver must get on by half a day, or by 50 times dt


def switching_times(
    system: System, phases: Sequence[Phase], end: float, fitted: Collection[str] = ()
) -> Floats:
    """At which a rate that reads t jumps. An ODE solver must not step over them.

    Each end of a window is found by itself, so the window may be far shorter than a step.
    """
    known = {"t", "pi", *system.model.parameters} - {*fitted}
    nodes = {node for rate in system.model.rates.values() for node in rate.nodes()}
    nodes |= {Tree("floor", (Tree("/", node.branches),)) for node in nodes if node.kind == "%"}
    found = [
        _jumps(node, phase.values, phase.start, min(phase.end, end), system.dt)
        for node in nodes
        if node.kind in JUMPING and "t" in node.names and node.names <= known and not node.mixes
        for phase in phases
        if phase.start < min(phase.end, end)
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


def allowed_errors(system: System) -> tuple[float, float]:
    """Of a simulation's step: relative, and in people or in the smallest initial count below 1."""
    relative, absolute = (1e-9, 1e-12) if is_small_ode(system) else (1e-6, 1e-7)
    return relative, absolute * float(system.start[system.start > 0].min(initial=1))


def is_small_ode(system: System) -> bool:
    places = system.population.groups * system.population.towns
    unknowns = len(system.states) * system.start.shape[1] + len(system.states.arrows) * places
    return bool(unknowns <= MOST_UNKNOWNS_FOR_A_MATRIX)


def longest_ode_step(system: System) -> float:
    """A solver could step over a short pulse in a rate that holds t."""
    return system.dt if system.uses_dt else math.inf


class Lsoda(PhaseByPhase):
    """The unknowns are people[state, cell], and each arrow's total in each home since the last row.

    It makes one run at a time, on one thread.
    """

    def __init__(self, system: System, recording: Recording, seed: int, study: str) -> None:
        super().__init__(system, recording, seed, study)
        self._rates = self.compiled.make_rates(1)
        self._home = self._places(system.population.cells.home)
        self._longest_step, self._has_jumps = longest_ode_step(system), False
        self._evaluations, self._last_seen_at = 0, 0.0

    def _places(self, town: Ints) -> Ints:
        places = self.compiled.places(self.system.population.cells.group, town, 1)
        return places.ravel().astype(np.uint32)

    def _place(self, people: Floats, lanes: int) -> Floats:
        y = np.zeros(len(self.system.states) * len(self._home) + self._rates.values.size)
        self._split(y)[0][self.system.states.firsts] = people
        return y

    def _split(self, y: Floats) -> tuple[Floats, Floats]:
        flows = self._rates.values
        return y[: -flows.size].reshape(-1, len(self._home)), y[-flows.size :].reshape(flows.shape)

    def _change(self, state: State, phase: Phase) -> None:
        if move := phase.move:
            cells = move.is_from(self.system.population.cells)
            make_move(move, self._split(state.people)[0], cells, self.system.states, None)

    def _run_phase(self, state: State, phase: Phase, start: float, end: float, stop: Stop) -> None:
        system, population, times = self.system, self.system.population, self.row_times
        self.compiled.enter(self._rates, phase, state.latent, state.paths)
        commutes, cells = population.commuters(phase.travel), population.cells
        at_work = self._places(np.where(commutes, cells.work, cells.home))
        # No step of the solver must straddle a jump in the rates.
        switches = np.append(switching_times(system, [phase], end), self.compiled.forcings.jumps)
        switches = np.round(switches, DECIMALS)
        half_days = np.arange(math.ceil(2 * start), 2 * end if system.has_commuters else 0) / 2
        jumps = np.clip([start, *switches, *half_days, end], start, end)
        self._has_jumps = bool(len(switches))
        for since, until in pairwise(np.unique(jumps)):
            is_day = math.floor(since + until) % 2 == (system.spec.first_half == "night")
            rows = np.flatnonzero((times > since) & (times <= until))
            place, wanted = at_work if is_day else self._home, np.union1d(times[rows], until)
            found = self._integrate(state.people, phase, place, since, wanted, stop)
            counted = np.zeros_like(self._rates.values)
            for row, y in zip(rows.tolist(), found, strict=False):
                people, moved = self._split(y)
                self._record(state, row, people, moved - counted)
                counted = moved
            state.people = found[-1].copy()
            self._split(state.people)[1][:] -= counted

    def _integrate(
        self, y: Floats, phase: Phase, place: Ints, start: float, times: Floats, stop: Stop
    ) -> Floats:
        from scipy.integrate import solve_ivp  # here, since few ODEs need it

        def inside(time: float) -> float:
            """At either end, a rate may already have the value that it has beyond a jump."""
            margin = min(10.0**-DECIMALS, (times[-1] - start) / 2) * self._has_jumps
            return float(min(max(time, start + margin), times[-1] - margin))

        def slopes(time: float, y: Floats) -> Floats:
            if stop[0] or self._is_stuck(time):
                raise _no_solution(time)
            return self._slopes(inside(time), y, phase, place)

        dy, rates = self._slopes(inside(start), y, phase, place), self._rates.values
        if rates.max() >= FASTEST:  # an infinite rate empties its source at once
            y = np.maximum(y + dy / DRAINING, 0)
        (relative, absolute), is_small = allowed_errors(self.system), is_small_ode(self.system)
        usual = np.full(len(y), absolute)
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
                "LSODA",
                times,
                rtol=relative,
                atol=tolerance,
                max_step=self._longest_step,
                lband=None if is_small else 0,
                uband=None if is_small else 0,
            )
            if not solution.success or not np.isfinite(solution.y).all():
                raise _no_solution(solution.t[-1] if len(solution.t) else start)
            return np.asarray(solution.y.T)

        if is_small:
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
            cells = place, self._home, self.system.takes_arrivals, people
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

    def _record(self, state: State, row: int, people: Floats, moved: Floats) -> None:
        part, out = self.recording.strata.part.ravel(), state.counts[:, state.offset, row]
        parts = [self._part_of_cell] * len(people) + [part] * len(moved)
        for column, own, counts in zip(self._column, parts, [*people, *moved], strict=True):
            if column >= 0:
                out[column] += np.bincount(own, np.maximum(counts, 0), out.shape[1])


def _no_solution(time: float) -> InputError:
    return InputError(
        f"the ODE cannot be solved beyond t = {time:.4g}. Look for a rate that is extremely high, "
        "grows without bound, or jumps back and forth at a threshold. Make such a jump gradual, or "
        "use the method binomial."
    )
