"""What a model's transitions say of its infection: who can catch it, and who carries it."""

from collections.abc import Collection, Iterable
from functools import lru_cache

from epipipe.arrays import Floats
from epipipe.model.expressions import Tree, evaluate
from epipipe.model.model import Model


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
        self._spontaneous = [name for name, own in self._causes.items() if not own]
        self.transmissions = self._transmissions({*model.infected, *self._reactivating()})
        self._others = [name for name in arrows if name not in self.transmissions]
        self.susceptible = self._susceptible()
        starts = [*(arrows[name].target for name in self.transmissions), *model.infected]
        causes = set().union(*map(self._causes.__getitem__, self.transmissions))
        for name, (source, target, _) in arrows.items():
            reached = self.reached_from([target], self._others, self.susceptible)
            if (
                source is None
                and self._causes[name]
                and (reached & causes or target in model.infected)
            ):
                starts.append(target)  # a reservoir that people shed into, or infected births
                causes |= self._causes[name]
        after = self.reached_from(starts, arrows, self.susceptible)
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

    def _transmissions(self, infected: set[str]) -> list[str]:
        """Those who raise the rate of one carry the infection too, as a vector does."""
        arrows, carriers = self._model.transitions, infected
        while True:
            found = [
                name
                for name, one in arrows.items()
                if one.source not in (None, *infected) and self._infects(name, carriers)
            ]
            if (more := carriers.union(*map(self._causes.__getitem__, found))) == carriers:
                return found
            carriers = more

    def _infects(self, transition: str, carriers: Collection[str]) -> bool:
        """Other people raise its rate, and it leads by itself to them or to the carriers."""
        causes = self._causes[transition]
        source, target, _ = self._model.transitions[transition]
        reached = self.reached_from([target], self._spontaneous, [source])
        return bool(causes) and not reached.isdisjoint(causes.union(carriers))

    def _reactivating(self) -> set[str]:
        """The latent who fall ill both by themselves and by reinfection, as in tuberculosis.

        A rate that has such a constant part for the first compartment too stands for imports.
        """
        arrows, first = self._model.transitions, self._model.compartments[0]
        caused = [name for name, own in self._causes.items() if own]
        twofold = [name for name in caused if self._happens_without_its_causes(name)]
        imported = {arrows[name].target for name in twofold if arrows[name].source == first}
        once_infected = self.reached_from(
            [arrows[name].target for name in caused if arrows[name].source == first],
            self._spontaneous,
            self.reached_from([first], self._spontaneous, ()),
        )
        found = set()
        for name in twofold:
            source, target, _ = arrows[name]
            is_latent = source in once_infected and target not in imported
            if source and is_latent and self._infects(name, self._model.infected):
                found.add(source)
                self._spontaneous.append(name)
        return found

    def _happens_without_its_causes(self, transition: str) -> bool:
        rate = self._model.rates[transition]
        values = {name: 1 / (position + 2) for position, name in enumerate(sorted(rate.names))}
        values |= dict.fromkeys(self._causes[transition], 0)

        def met(mixing: Tree) -> Floats:
            return evaluate(mixing.branches[0], values, met)

        return bool(evaluate(rate, values, met) > 0)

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


@lru_cache
def infection_of(model: Model) -> Infection:
    return Infection(model)
