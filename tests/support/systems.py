"""A System or a Problem from the arguments of `simulate` or `calibrate`, without running it."""

from dataclasses import fields

from epipipe.inference.problem import problem_from
from epipipe.io.arguments import spec_from
from epipipe.system.mistakes import checked_system
from epipipe.system.spec import Spec

OF_A_PROBLEM = {*(one.name for one in fields(Spec)), "contact_rows", "start", "regions", "sampler"}


def system_of(model, **keywords):
    return checked_system(spec_from({"model": model, **keywords}))


def problem_of(model, data, **keywords):
    reading = {name: keywords.pop(name) for name in keywords.keys() - OF_A_PROBLEM}
    return problem_from({"model": model, "data": data, "method": "ode", **keywords}, reading)
