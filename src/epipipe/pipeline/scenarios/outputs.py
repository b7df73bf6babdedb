"""What a case reports, and for whom.

Most outputs can be summed over towns and groups. Rt cannot, so the same runs are tabulated again
for everybody, for the groups and for the towns, with the counts of each.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from epipipe.errors import InputError
from epipipe.model.expressions import Tree, number, suggestion
from epipipe.model.model import Model
from epipipe.system.system import System

EVERYBODY = ""  # beside "town" and "group"


def checked_outputs(given: Sequence[str] | None, system: System) -> tuple[str, ...]:
    """By default the infected compartments or else all, the transitions and the model's outputs."""
    model = system.model
    if given is None:
        own = [name for name in model.outputs if not _why_not(system, name)]
        return (*(model.infected or model.compartments), *model.transitions, *own)
    known = [*model.compartments, *model.transitions, *model.processes, *model.outputs]
    for name in given:
        if name not in known:
            hint = suggestion(name, known)
            raise InputError(
                f"outputs: {name} is no compartment, transition, process or output; {hint}"
            )
        if why := _why_not(system, name):
            raise InputError(f"outputs: {name} {why}")
    if not any(adds_up(model, name) or not _differs_by(system, name) for name in given):
        raise InputError(
            f"outputs: {given[0]} has a value only for each {_differs_by(system, given[0])[0]}; "
            f"add one that has a value for everybody too, such as {model.compartments[0]}"
        )
    return tuple(dict.fromkeys(given))


def _why_not(system: System, name: str) -> str | None:
    parts = _differs_by(system, name)
    if len(parts) > 1 and not adds_up(system.model, name):
        return "differs by town and by group and is no sum, so no town or group has one value"
    if lacking := [part for part in parts if part not in system.by]:
        return f"differs by {lacking[0]}; add `by: [{', '.join([*system.by, *lacking])}]`"
    return None


def _differs_by(system: System, name: str) -> list[str]:
    if name in system.model.processes:
        return ["town"] * (system.values[name].shape[1] > 1)
    if name not in system.model.outputs:
        return []
    return replace(system, model=reporting(system.model, [name])).outputs_differ_by


def kind_of(model: Model, name: str) -> str:
    if name in model.outputs:
        return "count" if model.counts_events(name) else "level"
    if name in model.processes:
        return "process"
    return "transition" if name in model.transitions else "compartment"


def adds_up(model: Model, name: str) -> bool:
    """Whether its value for two groups or towns together is the sum of their own."""
    counts = {"N", *model.compartments, *model.transitions}

    def is_linear(tree: Tree) -> bool:
        counting = [one for one in tree.branches if not one.names.isdisjoint(counts)]
        match tree.kind:
            case "name" | "delayed":
                return not tree.names.isdisjoint(counts)
            case "+" | "-":
                terms = tree.branches
            case "if" if tree.branches[0] not in counting:
                terms = tree.branches[1:]
            case "*" | "/" if len(counting) == 1:
                terms = tree.branches[:1] if tree.kind == "/" else tuple(counting)
            case _:
                return False
        return all(one == number(0) or is_linear(one) for one in terms)

    return is_linear(model.written_out(Tree("name", label=name)))


def not_summed(system: System, outputs: Sequence[str]) -> dict[str, list[str]]:
    """For everybody, and for the towns and groups if reported: such outputs that have a value."""
    names = [name for name in outputs if not adds_up(system.model, name)]
    return {
        part: [name for name in names if {*_differs_by(system, name)} <= {part}]
        for part in (EVERYBODY, *system.by)
    }


def reporting(model: Model, names: Collection[str]) -> Model:
    """Its other outputs become definitions, so that they are in no table."""
    others = {name: tree for name, tree in model.outputs.items() if name not in names}
    outputs = {name: tree for name, tree in model.outputs.items() if name in names}
    return replace(model, outputs=outputs, define={**model.define, **others})
