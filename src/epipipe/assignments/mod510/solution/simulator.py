"""Random walkers who pass on a disease: one simulator for every scenario of the project."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

STATES = ("S", "I", "R", "E", "Ia", "Q", "V", "D")
SUSCEPTIBLE, INFECTIOUS, RECOVERED, EXPOSED, ASYMPTOMATIC, QUARANTINED, VACCINATED, DEAD = range(8)
TOTALS = ("cases", "old_cases", "old_deaths", "quarantined")  # counted from the start of a run
EAST, NORTH, WEST, SOUTH, STAY = range(5)

Ints = NDArray[np.integer]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Rules:
    """The defaults give the SI model. A probability is per step, unless it says otherwise."""

    population: int = 683
    infected: int = 1  # at the start
    nx: int = 50
    ny: int = 50
    q: float = 0.9  # probability that one encounter infects
    steps: int = 300
    p_recover: float = 0
    vaccinated: int = 0  # at the start
    p_vaccinate: float = 0
    vaccinate_from: int = 0  # first step of the vaccination
    p_wane: float = 0  # probability of losing immunity
    reintroduce_every: int = 0  # steps between infections from outside; 0 for none
    reintroduced: int = 1  # walkers infected from outside each time
    p_death: float = 0
    p_move: float = 1
    old: int = 0  # number of old walkers
    p_death_old: float | None = None  # None: as for the young
    p_move_old: float | None = None
    incubation: int = 0  # steps from infection until a walker is infectious
    p_asymptomatic: float = 0  # probability per case of never having symptoms
    q_asymptomatic: float | None = None  # None: as with symptoms
    p_quarantine: float = 0
    quarantine_from: int = 0  # first step of the quarantine


class WalkSimulator:
    """Independent runs side by side. The arrays have one entry for each walker of each run."""

    def __init__(self, rules: Rules, rng: np.random.Generator, runs: int = 1) -> None:
        self.rules, self.rng, self.runs, self.time = rules, rng, runs, 0
        self.run_of, number = np.indices((runs, rules.population), np.int32).reshape(2, -1)
        self.x = rng.integers(rules.nx, size=number.size, dtype=np.int32)
        self.y = rng.integers(rules.ny, size=number.size, dtype=np.int32)
        self.state = np.full(number.size, SUSCEPTIBLE, np.int8)
        self.state[number < rules.infected] = INFECTIOUS
        # The rest serves the extensions.
        self.state[number >= rules.population - rules.vaccinated] = VACCINATED
        self.old = rng.permuted(number.reshape(runs, -1), axis=1).ravel() < rules.old
        p_move_old = rules.p_move if rules.p_move_old is None else rules.p_move_old
        self.p_move = np.where(self.old, p_move_old, rules.p_move)
        self.onset = np.zeros_like(number)  # the step in which an exposed walker turns infectious
        self.totals = {name: np.zeros(runs, int) for name in TOTALS}
        self.add_cases(np.flatnonzero(self.state == INFECTIOUS))

    def move(self) -> None:
        """Each walker steps east, north, west or south, unless a wall is in the way."""
        direction = self.rng.integers(4, size=self.x.size, dtype=np.uint8)
        direction[(self.state == QUARANTINED) | (self.state == DEAD)] = STAY
        if self.rules.p_move < 1 or self.rules.p_move_old is not None:
            direction[self.rng.random(direction.size) >= self.p_move] = STAY
        self.x += (direction == EAST) & (self.x < self.rules.nx - 1)
        self.x -= (direction == WEST) & (self.x > 0)
        self.y += (direction == NORTH) & (self.y < self.rules.ny - 1)
        self.y -= (direction == SOUTH) & (self.y > 0)

    def infect(self) -> None:
        """A susceptible who meets k infectious walkers escapes with probability (1 - q)^k."""
        rules = self.rules
        site = (self.run_of * rules.nx + self.x) * rules.ny + self.y  # no two runs share a site
        escape = np.ones(self.runs * rules.nx * rules.ny)  # the probability, on each site
        q_asymptomatic = rules.q if rules.q_asymptomatic is None else rules.q_asymptomatic
        for state, q in (INFECTIOUS, rules.q), (ASYMPTOMATIC, q_asymptomatic):
            np.multiply.at(escape, site.compress(self.state == state), 1 - q)  # once per walker
        at_risk = np.flatnonzero((self.state == SUSCEPTIBLE) & (escape.take(site) < 1))
        self.expose(at_risk[self.rng.random(at_risk.size) >= escape[site[at_risk]]])

    def progress(self) -> None:
        """The course of the disease. In the SI model, the newly infected just turn infectious."""
        rules, state = self.rules, self.state
        onset = (state == EXPOSED) & (self.onset == self.time)
        self.change(onset, INFECTIOUS)
        self.change(onset, ASYMPTOMATIC, rules.p_asymptomatic)

        has_symptoms = (state == INFECTIOUS) | (state == QUARANTINED)
        p_death_old = rules.p_death if rules.p_death_old is None else rules.p_death_old
        self.change(has_symptoms & ~self.old, DEAD, rules.p_death)
        self.add("old_deaths", self.change(has_symptoms & self.old, DEAD, p_death_old))

        ill = (state == INFECTIOUS) | (state == ASYMPTOMATIC) | (state == QUARANTINED)
        self.change(ill, RECOVERED, rules.p_recover)
        if self.time >= rules.quarantine_from:
            isolated = self.change(state == INFECTIOUS, QUARANTINED, rules.p_quarantine)
            self.add("quarantined", isolated)
        self.change((state == RECOVERED) | (state == VACCINATED), SUSCEPTIBLE, rules.p_wane)
        if self.time >= rules.vaccinate_from:
            self.change(state == SUSCEPTIBLE, VACCINATED, rules.p_vaccinate)

    def step(self) -> None:
        self.time += 1
        self.move()
        self.infect()
        if self.rules.reintroduce_every and self.time % self.rules.reintroduce_every == 0:
            self.reintroduce()
        self.progress()

    def run(self) -> dict[str, Ints]:
        """The number of walkers in each state, and each total, as arrays [run, step]."""
        history = [self.count()]
        for _ in range(self.rules.steps):
            self.step()
            history.append(self.count())
        return dict(zip(STATES + TOTALS, np.stack(history, axis=-1), strict=True))

    def count(self) -> Ints:
        by_run = self.state.reshape(self.runs, -1)
        in_state = [(by_run == state).sum(axis=1, dtype=np.int32) for state in range(len(STATES))]
        return np.array([*in_state, *self.totals.values()])

    def change(self, among: Mask, state: int, probability: float = 1) -> Ints:
        """Each of these walkers enters the state with this probability. Returns those who do."""
        walkers = np.flatnonzero(among) if probability else np.zeros(0, int)
        walkers = walkers[self.rng.random(walkers.size) < probability]
        self.state[walkers] = state
        return walkers

    def expose(self, walkers: Ints) -> None:
        self.state[walkers], self.onset[walkers] = EXPOSED, self.time + self.rules.incubation
        self.add_cases(walkers)

    def reintroduce(self) -> None:
        """In each run, a few susceptibles are infected from outside."""
        for run in range(self.runs):
            susceptible = np.flatnonzero((self.state == SUSCEPTIBLE) & (self.run_of == run))
            self.expose(self.rng.permutation(susceptible)[: self.rules.reintroduced])

    def add_cases(self, walkers: Ints) -> None:
        self.add("cases", walkers)
        self.add("old_cases", walkers[self.old[walkers]])

    def add(self, total: str, walkers: Ints) -> None:
        self.totals[total] += np.bincount(self.run_of[walkers], minlength=self.runs)
