"""One chain: a warm-up, and then walkers that move with fixed proposals until they have enough."""

from enum import StrEnum, auto
from math import ceil
from typing import NamedTuple

import numpy as np

from epipipe.arrays import Ints
from epipipe.inference.sampling.diagnostics import can_be_diagnosed, effective_sizes
from epipipe.inference.sampling.interface import Progress
from epipipe.inference.sampling.target import BudgetEnded, Target, Walkers, joined
from epipipe.inference.sampling.warmup import TooNoisy, WarmUp

KEPT_FOR_EACH_EFFECTIVE = 2.5  # thinning down to this costs little of the effective size
MARGIN = 25  # further effective draws, since the chains' do not quite add up
WARM_UP_SHARE = 0.4  # of the progress bar


class Ending(StrEnum):
    COMPLETE = auto()
    IN_SAMPLING = auto()  # of the budget
    IN_WARM_UP = auto()  # then the draws are only its last population, as with the next
    TOO_NOISY = auto()


class Series(NamedTuple):
    draws: Walkers  # the first walker's in their order, then the second's, and so on
    walkers: int
    ending: Ending
    noise: float


def evenly(length: int, most: int) -> Ints:
    """At most so many indices at even distances, of which the last is the last."""
    count = min(length, most)
    return np.arange(1, count + 1) * length // count - 1


class Chain:
    def __init__(
        self, target: Target, wanted: int, rng: np.random.Generator, progress: Progress
    ) -> None:
        """`wanted` is its effective draws, for each parameter in the bulk and in the tails."""
        self._target, self._wanted, self._rng, self._progress = target, wanted, rng, progress
        # Each walker must forget its start many times over.
        self._walkers = min(wanted // 8, 64)
        self._kept = ceil(KEPT_FOR_EACH_EFFECTIVE * wanted / self._walkers)  # of each walker
        self._done = 0.0

    def run(self) -> Series:
        size = max(160 + 32 * len(self._target.priors.names), min(self._wanted // 2, 5000))
        warm_up = WarmUp(self._target, size, self._rng)
        try:
            warm_up.run(lambda share: self._report("warming up", WARM_UP_SHARE * share))
            if self._target.left < 4 * self._walkers:
                raise BudgetEnded
        except BudgetEnded:
            return Series(warm_up.walkers, 1, Ending.IN_WARM_UP, warm_up.noise)
        except TooNoisy:
            return Series(warm_up.walkers, 1, Ending.TOO_NOISY, warm_up.noise)
        return self._sample(warm_up)

    def _sample(self, warm_up: WarmUp) -> Series:
        walkers = warm_up.walkers.at(
            self._rng.permutation(len(warm_up.walkers.run))[: self._walkers]
        )
        states: list[Walkers] = []
        length = expected = self._kept
        while True:
            for _ in range(min(length - len(states), self._target.left // self._walkers)):
                walkers, _ = warm_up.metropolis.step(walkers)
                states.append(walkers)
                share = WARM_UP_SHARE + (1 - WARM_UP_SHARE) * len(states) / (1.2 * expected)
                self._report("sampling", share)
            draws = self._thinned(states, self._kept)
            effective = self._effective_size(draws)
            is_complete = effective >= self._wanted + MARGIN
            steps_left = self._target.left // self._walkers
            if is_complete or not steps_left:
                self._report("sampling", 1.0)
                ending = Ending.COMPLETE if is_complete else Ending.IN_SAMPLING
                return Series(draws, self._walkers, ending, warm_up.noise)
            expected = ceil(1.15 * length * (self._wanted + MARGIN) / effective)
            patience = 5 if length == self._kept else 2.5  # the first estimate is rough
            if expected > patience * length and steps_left > 8 * length:
                # So slow that better proposals may pay. What they were fitted to becomes warm-up.
                warm_up.learn_from(self._thinned(states, ceil(8 * effective / self._walkers)))
                states, length = [], 2 * length
            else:
                length = min(expected, 3 * length)

    def _thinned(self, states: list[Walkers], most: int) -> Walkers:
        draws = joined([states[step] for step in evenly(len(states), most)])
        return draws.at(np.arange(len(draws.run)).reshape(-1, self._walkers).T.ravel())

    def _effective_size(self, draws: Walkers) -> float:
        columns = draws.free.T[:, None]
        return min(min(effective_sizes(one)) if can_be_diagnosed(one) else 1 for one in columns)

    def _report(self, doing: str, share: float) -> None:
        spent = self._target.tried / (self._target.tried + self._target.left)
        self._done = max(self._done, share, spent)
        self._progress(doing, self._done)
