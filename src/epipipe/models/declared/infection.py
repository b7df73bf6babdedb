"""What a model's transitions say of its infection: who can catch it, and who carries it."""

from collections.abc import Collection, Iterable

from epipipe.models.declared.model import Model


class Infection:
    """Found from the arrows and their rates, since the section `infected` may be incomplete.

    Attributes:
        transmissions: the transitions by which some people infect others.
        susceptible: the compartments of those who can catch it, and have never had it.
        infectious: the compartments of those who pass it on.
        infected: those, the ones that lead to them without a new infection, and the listed ones.
    """

    def __init__(self, model: Model) -> None:
        self._model, arrows = model, model.transitions
        self._causes = {
            name: model.rates[name].raising_names().intersection(model.compartments) - {one.source}
            for name, one in arrows.items()
        }
        self.transmissions = [name for name in arrows if self._is_transmission(name)]
        self._others = [name for name in arrows if name not in self.transmissions]
        self.susceptible = self._susceptible()
        after = self.reached_from(
            [arrows[name].target for name in self.transmissions] + list(model.infected),
            arrows,
            self.susceptible,
        )
        causes = {
            cause
            for name, one in arrows.items()
            if name in self.transmissions or (one.source is None and one.target in model.infected)
            for cause in self._causes[name]
        }
        self.infectious = [name for name in model.compartments if name in causes & after]
        self.infected = [
            name
            for name in model.compartments
            if name in model.infected or (name in after and self._becomes_infectious(name))
        ]

    def reached_from(
        self, starts: Iterable[str | None], by: Collection[str], avoiding: Collection[str | None]
    ) -> set[str]:
        """These compartments, and those to which the transitions `by` lead from them."""
        reached, waiting = set[str](), list(starts)
        while waiting:
            if (name := waiting.pop()) and name not in reached and name not in avoiding:
                reached.add(name)
                arrows = map(self._model.transitions.__getitem__, by)
                waiting += [one.target for one in arrows if one.source == name]
        return reached

    def _is_transmission(self, transition: str) -> bool:
        """Other people raise its rate, and it leads by itself to them or to the listed infected."""
        model, causes = self._model, self._causes[transition]
        source, target, _ = model.transitions[transition]
        if not causes or source is None or source in model.infected:
            return False
        spontaneous = [name for name, own in self._causes.items() if not own]
        reached = self.reached_from([target], spontaneous, [source])
        return not reached.isdisjoint(causes.union(model.infected))

    def _susceptible(self) -> list[str]:
        arrows = self._model.transitions
        targets: dict[str | None, set[str | None]] = {}
        for name in self.transmissions:
            targets.setdefault(arrows[name].source, set()).add(arrows[name].target)
        entered = self.reached_from(set().union(*targets.values()), self._others, ())
        found: list[str] = []
        sources = [name for name in self._model.compartments if name in targets]
        for name in sorted(sources, key=entered.__contains__):
            # One that is also entered without infection may be an older age of the susceptible.
            is_own_kind = name in self.reached_from(found, self._others, ())
            is_own_kind &= not found or targets[name].isdisjoint(targets[found[0]])
            infected = (target for one in found for target in targets[one])
            if is_own_kind or name not in self.reached_from(infected, self._others, found):
                found.append(name)
        return found

    def _becomes_infectious(self, compartment: str) -> bool:
        reached = self.reached_from([compartment], self._others, self.susceptible)
        return not reached.isdisjoint(self.infectious)
