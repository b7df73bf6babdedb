"""Plants an error in code, to show that a check would notice it."""

import inspect
from types import ModuleType


def replaced_once(source, right, wrong):
    assert source.count(right) == 1, f"{right!r} is not in the code exactly once"
    return source.replace(right, wrong)


def planted(function, right, wrong):
    """A copy of the function, with the text `right` in its source changed to `wrong`."""
    names = dict(function.__globals__)
    exec(replaced_once(inspect.getsource(function), right, wrong), names)
    return names[function.__name__]


def planted_in_module(module, right, wrong):
    """The same for a whole module, whose functions then call each other's copies."""
    copy = ModuleType(module.__name__)
    exec(replaced_once(inspect.getsource(module), right, wrong), vars(copy))
    return copy
