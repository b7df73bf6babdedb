"""Which tables, comparisons and figures the scenarios make. The Snakefile imports this too."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

from epipipe.errors import InputError
from epipipe.io.outputs import texts_in, without_folders
from epipipe.model.model import Model
from epipipe.pipeline.calibrations.plan import PlannedCalibration
from epipipe.pipeline.inputs import MatrixSource, seconds_a_run
from epipipe.pipeline.scenarios.outputs import kind_of
from epipipe.pipeline.scenarios.prepared import Prepared, prepare, required_bytes, runs_made
from epipipe.pipeline.scenarios.settings import MOST_COMPARED, Case, Scenario, evenly_chosen
from epipipe.pipeline.studies import batch_names
from epipipe.system.spec import STEPPED

TABLES = ("curves", "outcomes", "means", "towns")  # of a case
MOST_THREADS = 4
FILE_KEYS = ("matrix", "population", "model", "groups", "contacts", "covariates")


class Checked(NamedTuple):
    """What is kept of a prepared case. Its cells would be too large to keep for a whole grid."""

    source: MatrixSource | None
    files: dict[str, dict[str, Any]]
    model: Model
    mb: int
    seconds_a_run: float
    warnings: tuple[str, ...]
    kinds: dict[str, str]  # of its outputs
    parts: Mapping[str, Sequence[str]]  # the names of the towns and the groups that it reports by


@dataclass(frozen=True)
class PlannedCase:
    scenario: str
    point: Mapping[str, Any]  # of the grid
    shown: Mapping[str, float | str]  # the same, for a table or a legend
    case: Case
    data_dir: str
    threads: int
    batch_size: int
    calibration: PlannedCalibration | None = None  # from which it draws its parameters
    baseline: "PlannedCase | None" = None

    @property
    def id(self) -> str:
        """By the grid's values and not by their position, so that adding one moves no other."""
        text = json.dumps(sorted(self.point.items()), default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:12] if self.point else "only"

    @property
    def label(self) -> str:
        shown = {key: v if isinstance(v, str) else f"{v:.10g}" for key, v in self.shown.items()}
        return ", ".join(f"{key} = {value}" for key, value in shown.items())

    @property
    def name(self) -> str:
        """Of its folder in results/scenarios/."""
        return f"{self.scenario}/{self.id}"

    @property
    def title(self) -> str:
        return self.scenario + (f" ({self.label})" if self.point else "")

    @cached_property
    def runs(self) -> int:
        return runs_made(self.case)

    @property
    def batches(self) -> list[str]:
        return batch_names(self.runs, self.batch_size)

    @property
    def is_stepped(self) -> bool:
        return self.case.method in STEPPED

    @cached_property
    def checked(self) -> Checked:
        """Not before a job is wanted: a scenario's faulty file must not stop the assignments."""
        calibrated = self.calibration.checked.problem if self.calibration else None
        try:
            system, source, files, outputs = self._prepared(calibrated)
            mb = required_bytes(system, self.runs, self.threads) // 10**6
        except InputError as error:
            raise InputError(f"scenarios.{self.title}: {error}") from None
        model, seconds, warnings = system.spec.model, seconds_a_run(system), (*system.warnings(),)
        names = {"town": system.population.town_names, "group": system.population.group_names}
        parts = {part: tuple(names[part]) for part in system.by}
        kinds = {name: kind_of(model, name) for name in outputs}
        checked = Checked(source, files, model, mb, seconds, warnings, kinds, parts)
        if self.baseline and (why := next(self._mismatches(checked, self.baseline), None)):
            raise InputError(
                f"scenarios.{self.title} cannot be compared with its baseline "
                f"{self.baseline.title}: {why}"
            )
        return checked

    def _mismatches(self, checked: Checked, baseline: "PlannedCase") -> Iterator[str]:
        """Why its runs cannot be paired with the baseline's."""
        case, other = self.case, baseline.case
        for key in ("calibration", "start", "days", "infected_above"):
            own, theirs = (getattr(one, key) for one in (case, other))
            if own != theirs:
                own, theirs = ("none" if one is None else one for one in (own, theirs))
                yield f"{key} is {own} here and {theirs} there; give both the same"
        if self.runs != baseline.runs:
            yield (
                f"runs are compared in pairs, and it makes {self.runs} to the baseline's "
                f"{baseline.runs}; give both the same runs and method"
            )
        if case.is_shorthand != other.is_shorthand:
            yield "only one is in the shorthand, which has other outcomes; give it `model: seiiar`"
        for name, kind in checked.kinds.items():
            if baseline.checked.kinds.get(name) != kind:
                yield f"that does not report the {kind} {name}; list the same outputs in both"
        for part, names in checked.parts.items():
            if baseline.checked.parts.get(part) != names:
                yield (
                    f"that does not report the same {part}s in the same order; give both the same "
                    f"{part}s and the same `by`, or `by: []` to compare only the sums"
                )

    def _prepared(self, calibrated: Any) -> Prepared:
        if not calibrated:
            return prepare(self.case, self.data_dir)
        from epipipe.pipeline.scenarios.calibrated import prepare_calibrated  # with pandas

        return prepare_calibrated(self.case, self.data_dir, calibrated)[0]

    def warnings(self) -> Iterator[str]:
        checked = self.checked
        if source := checked.source:
            yield from (f"{source.name}: {warning}" for warning in source.matrix.warnings)
        yield from (f"{self.scenario}: {warning}" for warning in checked.warnings)

    @property
    def labels(self) -> tuple[dict[str, str], dict[str, float | str]]:
        """For the summary: the names of the case, and its point of the grid."""
        return {"scenario": self.scenario, "case": self.label}, dict(self.shown)


def plan_cases(
    scenarios: Mapping[str, Scenario],
    data_dir: str,
    batch_size: int,
    calibrations: Mapping[str, PlannedCalibration] | None = None,
) -> list[PlannedCase]:
    threads = max(1, MOST_THREADS // sum(one.size for one in scenarios.values()))

    @cache
    def cases_of(name: str) -> list[PlannedCase]:
        scenario = scenarios[name]
        calibration = (calibrations or {}).get(scenario.calibration or "")
        # Runs with parameters of their own are made one by one, mostly in Python.
        job = data_dir, 1 if calibration else threads, batch_size, calibration
        own = [
            PlannedCase(name, point, _shown(point, scenario), case, *job)
            for point, case in scenario.cases()
        ]
        if other := scenario.other_baseline:
            return [_with_baseline(one, cases_of(other), one.point) for one in own]
        if scenario.baseline:
            return [_with_baseline(one, own, {**one.point, **scenario.baseline}) for one in own]
        return own

    return [one for name in scenarios for one in cases_of(name)]


def _with_baseline(
    one: PlannedCase, among: Sequence[PlannedCase], point: Mapping[str, Any]
) -> PlannedCase:
    """The case whose grid has the values of `point`. It is not compared with itself."""
    found = next(other for other in among if other.point.items() <= point.items())
    return one if found is one else replace(one, baseline=found)


def baseline_positions(cases: Sequence[PlannedCase]) -> list[int | None]:
    positions = {one.name: at for at, one in enumerate(cases)}
    return [positions[one.baseline.name] if one.baseline else None for one in cases]


def _shown(point: Mapping[str, Any], scenario: Scenario) -> dict[str, float | str]:
    return {key: _brief(key, value, scenario.grid[key]) for key, value in point.items()}


def _brief(key: str, value: Any, values: Sequence[Any]) -> float | str:
    """A number if all are, a short text if all have one, and else the place in the list."""
    files = texts_in(values) if key.split(".")[0] in (*FILE_KEYS, "read") else ()
    texts = [_flat(one) for one in without_folders(values, files)]
    if not key.endswith("towns") and all(map(_is_numeric, values)):  # such as a value by group
        texts = [str(one) for one in values]
    try:
        if not key.endswith(("matrix", "population", "towns")) and not key.startswith(
            ("read", "location")
        ):
            return [float(text) for text in texts][values.index(value)]
    except ValueError:
        pass
    are_files = key.split(".")[0] in FILE_KEYS and all(isinstance(one, str) for one in values)
    is_brief = are_files or max(map(len, texts)) <= 30
    is_clear = is_brief and len(set(texts)) == len(texts)
    return texts[values.index(value)] if is_clear else f"no. {values.index(value) + 1}"


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and all(map(_is_numeric, value))
    return isinstance(value, int | float)


def _flat(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(f"{key}: {_flat(one)}" for key, one in value.items()) or "none"
    if isinstance(value, list):
        return " + ".join(map(_flat, value)) or "none"
    return str(value)


MOST_DIAGRAMS = 12


def summary_files(cases: Sequence[PlannedCase]) -> dict[str, str]:
    """The shorthand has the exam's tables, and the other cases those of their outputs."""
    tables, as_csv = ["summary"], ["summary"]
    if any(one.case.is_shorthand for one in cases):
        tables, as_csv = [*tables, "towns", "curves"], [*as_csv, "towns"]
    if not all(one.case.is_shorthand for one in cases):
        tables, as_csv = [*tables, "outputs", "output_curves"], [*as_csv, "outputs"]
    if any(one.baseline for one in cases):
        tables, as_csv = [*tables, "differences"], [*as_csv, "differences"]
    files = {name: f"results/scenarios/{name}.parquet" for name in tables}
    return files | {f"{name}_csv": f"reports/scenarios/{name}.csv" for name in as_csv}


def comparisons(scenarios: Mapping[str, Scenario]) -> dict[str, list[str]]:
    """Scenarios with the same tables share their figures, but a grid has its own."""
    groups = {}
    for title, is_shorthand in (("compared", True), ("declared", False)):
        plain = [
            name
            for name, one in scenarios.items()
            if not one.grid and one.is_shorthand == is_shorthand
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
    drawn = [cases[at].case for at in evenly_chosen(len(cases))]
    parts = {f"{name}s" for case in drawn for name in case.reported_by}
    parts |= {"differences" for one in cases if one.baseline}
    has_outcomes = cases[0].point or cases[0].case.is_shorthand
    return ["curves", *(["outcomes"] if has_outcomes else []), *sorted(parts)]


def _by_model(cases: Iterable[PlannedCase]) -> dict[str, list[PlannedCase]]:
    """Under the name of each model's diagram."""
    found: dict[str, list[PlannedCase]] = {}
    for one in cases:
        if not one.case.is_shorthand:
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
    warned = _by_warning((one.scenario, one.checked.warnings) for one in cases)
    drawn_from = {one.calibration.name: one.calibration for one in cases if one.calibration}
    approximate = [name for name, one in drawn_from.items() if one.settings.sampling.is_approximate]
    warnings = {"warnings": warned, "approximate": approximate}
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
