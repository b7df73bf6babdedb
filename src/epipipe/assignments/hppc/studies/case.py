"""An outbreak in the assignment's terms, and the three numbers that sum up its course."""

from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from epipipe.assignments.hppc.settings import Outbreak
from epipipe.classic import theory
from epipipe.classic.ode import LONGEST_WAIT, Method, even_grid, integrate, locate_peak, stable
from epipipe.io.outputs import Answer
from epipipe.kernels.fixed_steps import State
from epipipe.statistics.estimates import Estimate, by_step_halving
from epipipe.statistics.verdicts import weakened

OVER = 1e-13  # I/N at which an outbreak has run its course


class Case(NamedTuple):
    S: float
    I: float
    R: float
    beta: float
    gamma: float

    @classmethod
    def of(cls, outbreak: Outbreak, immune: float = 0) -> Self:
        I = outbreak.infected
        return cls(outbreak.population - I - immune, I, immune, outbreak.beta, outbreak.gamma)

    @property
    def start(self) -> State:
        return self.S, self.I, self.R

    @property
    def N(self) -> float:
        return sum(self.start)

    def curve(self, days: float, dt: float, method: Method, **options: Any) -> pd.DataFrame:
        """S, I and R after every step."""
        grid = even_grid(days, dt, every=dt)
        solution = integrate(self.start, self.beta, self.gamma, grid, method=method, **options)
        return stable(solution, dt, f"beta {self.beta:g} and gamma {self.gamma:g}").table()

    def course(self, dt: float, method: Method) -> pd.DataFrame:
        """A row for dt and one for dt/2, each followed until the outbreak is over."""
        rows, days = [], min(max(dt, 10 / self.gamma), LONGEST_WAIT)
        for step in (dt, dt / 2):
            while (curve := self.curve(days, step, method)).I.iloc[-1] > OVER * self.N:
                if days >= LONGEST_WAIT:
                    break
                days *= 2
            position, peak = locate_peak(curve.I.to_numpy())
            rows.append((method, step, position * step, peak, curve.S.iloc[-1]))
        return pd.DataFrame(rows, columns=["method", "dt", "peak_day", "peak", "never_infected"])

    def estimates(self, course: pd.DataFrame) -> dict[str, Estimate]:
        dt, rate = course["dt"].iloc[0], max(self.beta, self.gamma)
        # Halving need not show the error of the parabola through the peak, so that is added.
        floors = {
            "peak_day": rate * dt**2,
            "peak": self.N * ((rate * dt) ** 3 / 16 + 1e-12),
            "never_infected": 1e-9 * self.N,
        }
        return {
            name: by_step_halving(course[name].iloc[0], course[name].iloc[1], floor)
            for name, floor in floors.items()
        }

    def unless_unmoved(self, answer: Answer) -> Answer:
        """A peak that is I(0), or a final S that is S(0), comes out of many a wrong model too."""
        is_unmoved = np.isclose(answer.reference or 0, [0, self.S, self.I], rtol=1e-9).any()
        return weakened(answer, "saturated") if is_unmoved else answer

    def exact_course(self) -> dict[str, float]:
        """The immune only thin out the contacts, so the theory is that of the others alone."""
        others = self.S + self.I
        r0, infected = self.beta / self.gamma * others / self.N, self.I / others
        return {
            "peak_day": theory.peak_time(r0, infected) / self.gamma,
            "peak": others * theory.peak_infected(r0, infected),
            "never_infected": others * theory.final_susceptible(r0, infected),
        }
