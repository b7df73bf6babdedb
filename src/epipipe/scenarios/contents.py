"""Which tables, comparisons and figures the scenarios make. The Snakefile imports this too."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from epipipe.scenarios.choosing import MOST_COMPARED, evenly_spaced
from epipipe.scenarios.model_case import ModelCase
from epipipe.scenarios.plan import PlannedCase
from epipipe.scenarios.settings import AnyScenario

MOST_DIAGRAMS = 12


def summary_files(cases: Sequence[PlannedCase]) -> dict[str, str]:
    """Each kind of case has tables of its own, beside the summary of all."""
    tables, as_csv = ["summary"], ["summary"]
    if not all(isinstance(one.case, ModelCase) for one in cases):
        tables, as_csv = [*tables, "towns", "curves"], [*as_csv, "towns"]
    if any(isinstance(one.case, ModelCase) for one in cases):
        tables, as_csv = [*tables, "outputs", "output_curves"], [*as_csv, "outputs"]
    files = {name: f"results/scenarios/{name}.parquet" for name in tables}
    return files | {f"{name}_csv": f"reports/scenarios/{name}.csv" for name in as_csv}


def comparisons(scenarios: Mapping[str, AnyScenario]) -> dict[str, list[str]]:
    """Which scenarios share figures: those of a kind without a grid do. A grid has its own."""
    groups = {}
    for title, is_declared in (("compared", False), ("declared", True)):
        plain = [
            name
            for name, one in scenarios.items()
            if not one.grid and isinstance(one, ModelCase) == is_declared
        ]
        for part, first in enumerate(range(0, len(plain), MOST_COMPARED), start=1):
            groups[f"{title}_{part}" if first else title] = plain[first : first + MOST_COMPARED]
    return groups | {f"grid_{name}": [name] for name, one in scenarios.items() if one.grid}


def figure_files(comparisons: Mapping[str, list[str]], cases: Sequence[PlannedCase]) -> list[str]:
    """From the settings alone, as no file is read before a job is wanted."""
    names = list(_by_model(cases))[:MOST_DIAGRAMS]
    for group, members in comparisons.items():
        own = [one for one in cases if one.scenario in members]
        names += [f"{group}_{figure}" for figure in _figures(own)]
    places = [f"reports/scenarios/figures/{{}}.{kind}" for kind in ("png", "pdf", "csv")]
    places.append("results/captions/scenarios/{}.rst")
    return [place.format(name) for name in names for place in places]


def _figures(cases: Sequence[PlannedCase]) -> list[str]:
    declared = [one.case for one in cases if isinstance(one.case, ModelCase)]
    if not declared:
        return ["curves", "outcomes", "towns"]
    drawn = [declared[at] for at in evenly_spaced(len(declared))]
    parts = {f"{name}s" for case in drawn for name in case.reported_by}
    return ["curves", *(["outcomes"] if cases[0].point else []), *sorted(parts)]


def _by_model(cases: Iterable[PlannedCase]) -> dict[str, list[PlannedCase]]:
    """Under the name of each model's diagram."""
    found: dict[str, list[PlannedCase]] = {}
    for one in cases:
        if isinstance(one.case, ModelCase):
            found.setdefault(one.case.model_dump_json(include={"model"}), []).append(one)
    return {f"model_{number}": own for number, own in enumerate(found.values(), start=1)}


def report_contents(cases: Sequence[PlannedCase]) -> dict[str, Any]:
    """What the report says beyond the tables: the models, and who has each warning."""
    models = {
        figure: {
            "name": _name_of_model(own[0]),
            "cases": _users(own, cases),
            "declaration": own[0].checked.model.declaration(),
        }
        for figure, own in _by_model(cases).items()
    }
    doubts = _by_warning((one.scenario, one.checked.doubts) for one in cases)
    drawn_from = {one.calibration.name: one.calibration for one in cases if one.calibration}
    approximate = [name for name, one in drawn_from.items() if one.is_approximate]
    warnings = {"doubts": doubts, "approximate": approximate}
    data = {name: one.checked.problem.data for name, one in drawn_from.items()}
    starts = {name: one.moment(one.start) for name, one in data.items()}
    return {"models": models, "starts": starts, **warnings}


def _name_of_model(one: PlannedCase) -> str | None:
    source = one.case.model_dump(include={"model"})["model"]
    return source if isinstance(source, str) else None


def _users(own: Sequence[PlannedCase], cases: Sequence[PlannedCase]) -> list[dict[str, str]]:
    """The scenarios of `own`, each with the number of its cases there unless that is all."""
    here, in_all = (Counter(one.scenario for one in some) for some in (own, cases))
    return [
        {"scenario": name, "case": f"{count} of its cases" if count < in_all[name] else ""}
        for name, count in here.items()
    ]


def _by_warning(warned: Iterable[tuple[str, Iterable[str]]]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for scenario, warnings in warned:
        for warning in warnings:
            if scenario not in found.setdefault(warning, []):
                found[warning].append(scenario)
    return found
