"""Makes a Spec of a function's or a command's arguments, some of which may name files."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from epipipe.io.contacts import oriented_contacts
from epipipe.io.covariates import read_covariates
from epipipe.model.loading import load_model
from epipipe.system.covariates import CovariateRows
from epipipe.system.spec import Spec


def spec_from(arguments: Mapping[str, Any], style: Any = "keyword") -> Spec:
    """It takes those that are its fields. `style` says how a message names an option."""
    given = {one.name: arguments[one.name] for one in fields(Spec) if one.name in arguments}
    given["model"] = load_model(given["model"])
    contacts, groups = given.get("contacts"), given.get("groups")
    given["contacts"] = oriented_contacts(contacts, groups, arguments.get("contact_rows"), style)
    model, tables = given["model"], given.get("covariates")
    if not _are_read(tables):
        names, location = (model.covariates, model.parameters), arguments.get("location")
        given["covariates"] = read_covariates(tables, *names, location, style)
    return Spec(**given)


def _are_read(tables: Any) -> bool:
    return isinstance(tables, dict) and all(
        isinstance(one, CovariateRows) for one in tables.values()
    )
