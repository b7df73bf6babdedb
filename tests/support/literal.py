"""What a declared model means, written out person by person. Nothing here uses epipipe's code.

The functions take a model as a dict, and `simulate`'s keywords with groups and towns spelt out.
Each returns [run, row, town, group, compartment and then transition].
"""

import re

import numpy as np
from scipy.integrate import solve_ivp

NOWHERE = -1  # the state of those who have not arrived yet, or have left
MOST_ARRIVALS = 100  # in a run


class Equations:
    """The rates, which Python evaluates from the model's own text."""

    def __init__(self, model, contacts=None):
        self.model, self.contacts, stages = model, contacts, model.get("stages", {})
        self.states = np.array([c for c in model["compartments"] for _ in range(stages.get(c, 1))])
        self.is_living = ~np.isin(self.states, model.get("dead", []))
        self.arrows = []  # source, target, the transition that counts it, and rate
        lines = {
            name: re.fullmatch(r"(\w*) ?-> (\w*) ?\bat (.*)", line).groups()
            for name, line in model["transitions"].items()
        }
        for name, (source, target, rate) in lines.items():
            own = np.flatnonzero(self.states == source) if source else [NOWHERE]
            rate = f"{len(own)} * ({rate})"
            self.arrows += [(state, state + 1, None, rate) for state in own[:-1]]
            self.arrows.append((own[-1], self.first(target), name, rate))
        self.source, self.target, names, _ = map(np.array, zip(*self.arrows, strict=True))
        self.to_compartments = self.states[:, None] == np.array(model["compartments"])
        self.to_transitions = names[:, None] == np.array(list(lines))

    def first(self, compartment):
        return list(self.states).index(compartment) if compartment else NOWHERE

    def rates(self, present, t, values, sizes):
        """[..., town, group, arrow] for present[..., town, group, state]."""
        own = {c: present[..., self.states == c].sum(axis=-1) for c in self.model["compartments"]}
        own["N"] = present[..., self.is_living].sum(axis=-1)
        in_town = {name: count.sum(axis=-1, keepdims=True) for name, count in own.items()}
        names = vars(np) | values | {"t": t}

        def mixing(text, setting=""):
            met = eval(text, names | own | dict.fromkeys(self.model.get("dead", []), 0))
            if self.contacts is None:
                return _share(met.sum(axis=-1, keepdims=True), in_town["N"])
            matrix = self.contacts[setting] if setting else sum(self.contacts.values())
            return np.einsum("ab,...b->...a", matrix, _share(met, own["N"]))

        lists = {name for name, value in self.model.get("parameters", {}).items() if np.ndim(value)}
        rates, known = [], names | in_town | {"mixing": mixing}
        for source, _, _, text in self.arrows:
            with np.errstate(all="ignore"):
                rate = eval(
                    re.sub(r"mixing\(([^,)]*),? ?(\w*)\)", r'mixing("\1", "\2")', text), known
                )
            if source == NOWHERE and lists.isdisjoint(re.findall(r"\w+", text)):
                rate = rate * sizes / sizes.sum()
            rates.append(np.broadcast_to(np.nan_to_num(rate), own["N"].shape))
        return np.stack(rates, axis=-1)


def _share(part, whole):
    return part / np.where(whole > 0, whole, np.inf)


def _everybody(equations, matrix, groups, commuting_groups, initial):
    """Home, work, group, state, and a rank: a commuter travels while `travel` is above it."""
    shares = np.array(list(groups.values())) / sum(groups.values())
    able = shares * np.isin(list(groups), commuting_groups or list(groups))
    people = []
    for home, row in enumerate(np.array(matrix)):
        sizes = np.outer(row, able / able.sum())
        sizes[home] += row.sum() * shares - sizes.sum(axis=0)
        assert np.allclose(sizes, np.rint(sizes)), "choose a matrix that needs no rounding"
        for (work, group), size in np.ndenumerate(np.rint(sizes).astype(int)):
            key = home, list(groups)[group]
            states = [
                equations.first(name)
                for name, seeds in initial.items()
                for _ in range(seeds.get(key, 0) if home == work else 0)
            ]
            states += [0] * (size - len(states))
            people += [(home, work, group, s, (i + 0.5) / size) for i, s in enumerate(states)]
    return map(np.array, zip(*people, strict=True))


def _run(kind, model, *, matrix, groups, initial, days, dt, every=1, runs=1, **more):
    equations = Equations(model, more.get("contacts"))
    towns, shape = np.arange(len(matrix)), (len(matrix), len(groups))
    everybody = _everybody(equations, matrix, groups, more.get("commuting_groups"), initial)
    people = kind(equations, shape, runs, *everybody)
    sizes = np.array(list(groups.values()))
    values = {name: np.full(shape, value, float) for name, value in model["parameters"].items()}
    travel, moved = np.ones((len(towns),) * 2), np.zeros((runs, *shape, len(equations.arrows)))

    def row():
        residents = people.count(people.home) @ equations.to_compartments
        return np.concatenate([residents, moved @ equations.to_transitions], axis=-1)

    rows = [row()]
    for step in range(round(days / dt)):
        t = step * dt
        for change in [one for one in more.get("schedule", []) if t - dt < one["day"] <= t]:
            named = change.get("towns", towns)
            for name in change.keys() & values.keys():
                values[name][named] = change[name]
            if "travel" in change:
                travel[named, :] = travel[:, named] = change["travel"]
            if "move" in change:
                source, target = change["move"].split(" -> ")
                numbers = [list(groups).index(one) for one in change.get("groups", groups)]
                may_go = np.isin(people.home, named) & np.isin(people.group, numbers)
                people.move(may_go, source, equations.first(target), change["people"])
        is_day = (t % 1 < 0.5) == (more.get("first_half") == "day")
        is_away = is_day & (people.rank < travel[people.home, people.work])
        town = np.where(is_away, people.work, people.home)
        moved += people.step(town, lambda here, t: equations.rates(here, t, values, sizes), t, dt)
        if (t + dt) % every == 0:
            rows.append(row())
            moved[:] = 0
    return np.stack(rows, axis=1)


class _Persons:
    """Each attribute is [run, person], with space for those who will arrive."""

    def __init__(self, equations, shape, runs, home, work, group, state, rank):
        space = MOST_ARRIVALS * (NOWHERE in equations.source)
        self.home, self.work, self.group, self.rank, self.state = (
            np.tile(np.append(one, np.full(space, fill)), (runs, 1))
            for one, fill in ((home, 0), (work, 0), (group, 0), (rank, 0), (state, NOWHERE))
        )
        self.equations, self.shape, self.rng = equations, (runs, *shape), np.random.default_rng(1)
        self.used = np.full(runs, len(home))

    def place(self, town):
        return (np.arange(len(town))[:, None] * self.shape[1] + town) * self.shape[2] + self.group

    def tally(self, place, kind, kinds):
        counts = np.bincount((place * kinds + kind).ravel(), minlength=np.prod(self.shape) * kinds)
        return counts.reshape(*self.shape, kinds)

    def count(self, town):
        return self.tally(self.place(town), self.state + 1, len(self.equations.states) + 1)[..., 1:]

    def move(self, may_go, source, target, people):
        may_go = may_go & np.append(self.equations.states == source, False)[self.state]
        order = np.where(may_go, self.rng.random(may_go.shape), 2).argsort().argsort()
        self.state[may_go & (order < people)] = target

    def step(self, town, rates_of, t, dt):
        equations, rng, place = self.equations, self.rng, self.place(town)
        rates = rates_of(self.count(town), t).reshape(-1, len(equations.arrows))
        is_exit = np.arange(len(equations.states) + 1)[:, None] == equations.source
        leaving = 1 - np.exp(-dt * rates @ is_exit.T)  # [place, state]
        leaves = rng.random(place.shape) < leaving[place, self.state]
        ladder = np.cumsum(rates[place[leaves]] * is_exit[self.state[leaves]], axis=1)
        arrow = (ladder < rng.random((len(ladder), 1)) * ladder[:, -1:]).sum(axis=1)
        self.state[leaves] = equations.target[arrow]
        moved = self.tally(self.place(self.home)[leaves], arrow, len(equations.arrows))
        for arrow in np.flatnonzero(equations.source == NOWHERE):
            moved[..., arrow] = rng.poisson(dt * rates[:, arrow]).reshape(self.shape)
            places = np.arange(len(rates)).repeat(moved[..., arrow].ravel())
            run, home, group = np.unravel_index(places, self.shape)
            new = run, self.used[run] + np.arange(len(run)) - np.searchsorted(run, run)
            self.home[new], self.work[new], self.group[new] = home, home, group
            self.state[new] = equations.target[arrow]
            self.used += moved[..., arrow].sum(axis=(1, 2))
        return moved


class _Shares:
    """Each person is spread over the states. One more in each town and group holds the arrivals."""

    def __init__(self, equations, shape, _runs, home, work, group, state, rank):
        self.equations, self.shape = equations, shape
        towns, groups = np.indices(shape).reshape(2, -1)
        self.home, self.work = np.r_[home, towns], np.r_[work, towns]
        self.group, self.rank = np.r_[group, groups], np.r_[rank, 0 * towns]
        self.takes_arrivals = np.arange(len(self.home)) >= len(home)
        self.unit = np.eye(len(equations.states) + 1)[:, :-1]  # NOWHERE has a row of zeros
        self.shares = self.unit[np.r_[state, np.full(len(towns), NOWHERE)]]

    def tally(self, town, amounts):
        found = np.zeros((*self.shape, amounts.shape[1]))
        np.add.at(found, (town, self.group), amounts)
        return found

    def count(self, town):
        return self.tally(town, self.shares)[None]

    def move(self, may_go, source, target, people):
        there = self.shares * np.outer(may_go, self.equations.states == source)
        going = there * people / max(people, there.sum())
        self.shares -= going
        self.shares[:, target] += going.sum(axis=1)

    def step(self, town, rates_of, t, dt):
        source, target, size = self.equations.source, self.equations.target, self.shares.size

        def slopes(t, y):
            shares = y[:size].reshape(self.shares.shape)
            rates = rates_of(self.tally(town, shares), t)[town, self.group]
            flows = rates * np.c_[shares, self.takes_arrivals][:, source]
            change = flows @ (self.unit[target] - self.unit[source])
            return np.append(change, self.tally(self.home, flows))

        y = np.append(self.shares, np.zeros((*self.shape, len(source))))
        y = solve_ivp(slopes, (t, t + dt), y, "DOP853", rtol=1e-11, atol=1e-13).y[:, -1]
        self.shares = y[:size].reshape(self.shares.shape)
        return y[size:].reshape(*self.shape, -1)


def chain_binomial(model, **keywords):
    return _run(_Persons, model, **keywords)


def ode(model, **keywords):
    return _run(_Shares, model, **keywords)
