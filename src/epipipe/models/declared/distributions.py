"""Reads the distribution of an observation or of a prior."""

from collections.abc import Mapping

from epipipe.errors import InputError
from epipipe.models.declared.entries import Entry
from epipipe.models.declared.model import PRIORS, Distribution
from epipipe.models.declared.parsing import check_length, parse_call
from epipipe.models.declared.scope import plain_number


def read_distribution(
    entry: Entry, families: Mapping[str, tuple[str, ...]], *optional: str
) -> Distribution:
    family, by_position, by_keyword = parse_call(entry.text())
    if family not in families:
        raise InputError(f"{family} is no distribution here; use one of {', '.join(families)}")
    needed = families[family]
    arguments = dict(zip(needed, by_position, strict=False)) | by_keyword
    is_complete = set(needed) <= arguments.keys() <= {*needed, *optional}
    if not is_complete or len(arguments) < len(by_position) + len(by_keyword):
        raise InputError(f"write it as {family}({', '.join(f'{name}=...' for name in needed)})")
    check_length(str(distribution := Distribution(family, arguments)))
    return distribution


def read_prior(entry: Entry) -> Distribution:
    prior = read_distribution(entry, PRIORS, "low", "high")
    values = {name: plain_number(tree) for name, tree in prior.arguments.items()}
    for name in sorted(values.keys() - {"mean", "meanlog", "low", "high"}):
        if values[name] <= 0:
            raise InputError(f"{name} must be above 0; got {values[name]:g}")
    if {"low", "high"} <= values.keys() and values["low"] >= values["high"]:
        raise InputError("low must be below high")
    return prior
