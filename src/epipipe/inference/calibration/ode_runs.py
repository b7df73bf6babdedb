"""Solves a problem's ODE for many parameter sets."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.engines.ensemble import run_stoppably
from epipipe.engines.ode import switching_times
from epipipe.errors import InputError
from epipipe.inference.calibration.observed import Observed
from epipipe.inference.calibration.phases import Phases
from epipipe.inference.calibration.timetables import Timetables
from epipipe.inference.problem import Entry
from epipipe.kernels.dormand_prince import LANES, Stops, make_space, solve_sets
from epipipe.kernels.jit import Stop, make_stop

MOST_UNKNOWNS = 5_000  # with more, a posterior would take days
MOST_STEPS = 50_000  # besides ten for each that is forced; only a very stiff model needs as many
FEWEST_SETS_A_THREAD = 4 * LANES
# Sets × unknowns × stops. Work this small ends too soon to need a thread that Ctrl-C can stop.
BRIEF = 50_000


class OdeRuns:
    def __init__(self, observed: Observed, what_if: Sequence[Entry] = ()) -> None:
        problem, self._tally = observed.problem, observed.tally
        cells = len(problem.setup.population.cells.size)
        if problem.has_matrix and cells * len(problem.setup.states) > MOST_UNKNOWNS:
            raise InputError(
                f"with {cells:,} kinds of resident and commuter, this ODE is too large to be "
                "solved for thousands of parameter sets; use the method binomial"
            )
        self._timetables = Timetables(problem, self._tally, what_if)
        setup, self.sets_at_once = self._timetables.setup, self._timetables.sets_at_once
        counted = self._tally.times
        times = np.union1d(counted, np.arange(0, counted[-1] * setup.has_commuters, 0.5))
        whole = replace(setup, days=counted[-1], every=counted[-1] or 1)  # with any forecast
        switches = switching_times(whole, problem.model.priors)
        times = np.union1d(times, switches[switches < counted[-1]])
        row = np.where(np.isin(times, counted), np.searchsorted(counted, times), -1)
        is_day = (np.ceil(2 * times) % 2 == 0) == (setup.first_half == "night")
        # The solver could step over a short pulse in a rate that holds t.
        longest_step = setup.dt if setup.reads_time else math.inf
        forced = len(times) + len(setup.changes) + int(times[-1] / longest_step)
        self._stops = Stops(times, row, is_day, longest_step, MOST_STEPS + 10 * forced)

    def counts(
        self, sets: Floats, runs: Ints, particles: int, threads: int
    ) -> tuple[Floats, Phases]:
        table, phases = self._timetables.of(sets)
        setup, compiled = self._timetables.setup, self._timetables.compiled
        cells, counts = setup.population.cells, np.zeros(self._tally.shape(len(sets)))
        home, work = (cells.group * setup.population.towns + one for one in cells[:2])
        each = max(FEWEST_SETS_A_THREAD, -(-len(sets) // threads))

        def solve(first: int, stop: Stop) -> None:
            own = slice(first, first + each)
            solve_sets(
                compiled.function,
                stop,
                compiled.arrows,
                make_space(compiled.make_rates(LANES), home, work, setup.takes_arrivals),
                table.of_sets(own),
                self._timetables.moves,
                self._stops,
                self._timetables.counting,
                counts[own],
            )

        if len(sets) <= each and len(sets) * compiled.start.size * len(self._stops.times) <= BRIEF:
            solve(0, make_stop())
        else:
            run_stoppably(solve, range(0, len(sets), each), threads)
        counts[np.isnan(counts[:, 0, 0, 0])] = math.nan
        return counts, phases
