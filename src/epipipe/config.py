"""The whole configuration: its shape, and the checks that word what is wrong with it."""

import json
import reprlib
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from os.path import expanduser
from pathlib import Path
from typing import Annotated, Any, get_args

import yaml
from pydantic import AfterValidator, Field, TypeAdapter, ValidationError

from epipipe.assignments.hppc.settings import Hppc
from epipipe.assignments.mod510.settings import Mod510
from epipipe.assignments.plan import ASSIGNMENTS
from epipipe.assignments.practical6.settings import Practical6
from epipipe.assignments.tfy4235.settings import Exam
from epipipe.checks import AtLeastOne, Count, reason_for
from epipipe.datasets.norway import load_norway
from epipipe.errors import InputError
from epipipe.pipeline.calibrations.settings import Calibrations
from epipipe.pipeline.forecasts.settings import ForecastsOfTheConfig
from epipipe.pipeline.scenarios.settings import Scenario, Scenarios
from epipipe.pipeline.settings import Conflict, Section, unknown_key
from epipipe.teaching.questions import Course, Sheet, Teaching
from epipipe.yaml_aliases import check_aliases

# Faults in a config file that Snakemake would not point to, or would pass over.


def check_config_files(own: Path, given: Iterable[Path]) -> None:
    """Snakemake has loaded the `given` ones already, and is yet to load the `own`."""
    if own.exists():
        try:
            _check(own)
        except OSError as error:
            raise InputError(f"cannot read {own}: {error.strerror}") from None
        except yaml.reader.ReaderError:
            raise _not_utf8(own) from None
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1
            raise InputError(f"{own}, line {line}: {error.problem}") from None
    for path in given:
        check_given_file(Path(path))


def check_given_file(path: Path) -> None:
    """What is no YAML may be JSON, and is left to Snakemake."""
    with suppress(OSError, yaml.YAMLError):
        if path.is_file():
            _check(path)


def _check(path: Path) -> None:
    try:
        text = path.read_text("utf-8")
    except UnicodeError:
        raise _not_utf8(path) from None
    check_aliases(text, str(path))
    _check_keys(path, yaml.compose(text, yaml.SafeLoader))


def _not_utf8(path: Path) -> InputError:
    return InputError(f"{path} is not text in UTF-8; save it as that")


def _check_keys(path: Path, root: yaml.Node) -> None:
    """Of a key that comes twice, YAML keeps the last without a word."""
    for mapping in _mappings(root, set()):
        lines: dict[str, int] = {}
        for key, _ in mapping.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in lines and name != "<<":
                raise InputError(
                    f"{path}, line {line}: {name} is given in line {lines[name]} too, and that "
                    "would be lost; rename or delete one"
                )
            lines[name] = line


def _mappings(node: yaml.Node, seen: set[yaml.Node]) -> Iterator[yaml.MappingNode]:
    """Each once, however many aliases lead to it."""
    if node in seen or not isinstance(node, yaml.CollectionNode):
        return
    seen.add(node)
    children = node.value
    if isinstance(node, yaml.MappingNode):
        yield node
        children = [value for _, value in node.value]
    for child in children:
        yield from _mappings(child, seen)


HEADING = "The configuration is not valid:"


def _folder(path: str) -> str:
    path = expanduser(path)  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    if Path(path).is_file():
        raise ValueError("is a file, and should be the folder that holds the data files")
    return path


class Config(Section):
    seed: Count
    batch_size: AtLeastOne
    data_dir: Annotated[
        str, Field(min_length=1, coerce_numbers_to_str=True), AfterValidator(_folder)
    ]
    data_url: Annotated[str, Field(pattern=r"^https?://")]
    tfy4235: Exam
    hppc: Hppc
    practical6: Practical6
    mod510: Mod510
    teaching: Teaching
    calibrations: Calibrations = Field(default={})
    forecasts: ForecastsOfTheConfig = Field(default={})
    scenarios: Scenarios = Field(default={})

    def variant(self, assignment: str, name: str) -> Section:
        """The assignment's section, with the variant's changes."""
        from snakemake.utils import update_config

        section: Section = getattr(self, assignment)
        values = section.model_dump(mode="json")
        update_config(values, getattr(self.teaching, assignment).variants[name])
        return section.model_validate(values)

    def variants(self, assignment: str) -> dict[str, Section]:
        """If there are none, the assignment's own section is the only one, and has no name."""
        names = getattr(self.teaching, assignment).variants
        listed = {name: self.variant(assignment, name) for name in names}
        return listed or {"": getattr(self, assignment)}


def validate(raw: Mapping[str, Any]) -> Config:
    """Also checks that Norway's matrix, if data_dir has it, is sound and fits the settings."""
    try:
        config = Config.model_validate(raw)
    except ValidationError as invalid:
        _refuse(_faults(invalid))
    _refuse(list(_faults_of_variants(config)))
    diagonal = load_norway(Path(config.data_dir)).counts.diagonal().tolist()
    exams: dict[str, Any] = {"": config.tfy4235} | config.variants("tfy4235")
    for name, exam in exams.items():
        with _located(*_place("tfy4235", name), "norway"):
            exam.norway.check_against(diagonal)
    for assignment, course in config.teaching:
        with _located("teaching", assignment):
            _check_points(course, ASSIGNMENTS[assignment].sheet, config.variants(assignment))
    return config


def _place(assignment: str, variant: str) -> tuple[str, ...]:
    return ("teaching", assignment, "variants", variant) if variant else (assignment,)


def _faults_of_variants(config: Config) -> Iterator[str]:
    for assignment, course in config.teaching:
        for name in course.variants:
            try:
                config.variant(assignment, name)
            except ValidationError as invalid:
                own, place = f"  {assignment}", f"  {_dotted(_place(assignment, name))}"
                yield from (one.replace(own, place, 1) for one in _faults(invalid, assignment))


def _check_points(course: Course, sheet: Sheet, variants: Mapping[str, Section]) -> None:
    questions = [sheet.questions(settings) for settings in variants.values()]
    course.check_names(ChainMap(*questions))
    for own in questions:
        course.points_for(own)


def _faults(invalid: ValidationError, *section: str) -> list[str]:
    # A list with a bad entry also counts as too short, which would only distract.
    problems = [one for one in invalid.errors() if one["type"] != "too_short" or not one["input"]]
    return [_explain({**one, "loc": (*section, *one["loc"])}) for one in problems]


def _refuse(faults: Sequence[str]) -> None:
    if faults:
        raise InputError("\n".join([HEADING, *faults])) from None


@contextmanager
def _located(*path: str) -> Iterator[None]:
    try:
        yield
    except Conflict as conflict:
        _refuse([_line((*path, conflict.key), conflict.value, str(conflict))])


def validate_scenarios(raw: Mapping[str, Any]) -> dict[str, Scenario]:
    return TypeAdapter(Scenarios).validate_python(raw)


def _explain(problem: Mapping[str, Any]) -> str:
    path, value, cause = problem["loc"], problem["input"], problem.get("ctx", {}).get("error")
    if isinstance(cause, Conflict):
        return _line((*path, cause.key), cause.value, str(cause))
    if problem["type"] == "invalid_key" and type(value) is int:  # as in {beta: 0,2}
        return f"  {_dotted(path[:-1])} has the unknown key {value}; write decimals with a point"
    if value is None and path and ":" in str(path[-1]):
        return f"  {_dotted(path)} needs a space after the colon"
    match problem["type"]:
        case "missing":
            return f"  {_dotted(path)} is missing"
        case "extra_forbidden" | "invalid_key":
            return _line(path, value, unknown_key(path[-1], _keys_of(path[:-1])))
        case "model_type":
            return _line(path, value, f"should be a section with {', '.join(_keys_of(path))}")
        case "tuple_type":
            return _line(path, value, "should be a list")
        case "dict_type":
            return _line(path, value, "should be names with values, as in {name: value}")
    return _line(path, value, reason_for(problem))


def _keys_of(path: Sequence[str]) -> list[str]:
    """Where several kinds of section may stand, the keys of them all."""
    sections: list[Any] = [Config]
    for key in path:
        # A key that is no field picks an entry of a list or of a mapping.
        if fields := [one.model_fields[key] for one in sections if key in _fields_of(one)]:
            sections = [field.annotation for field in fields]
        else:
            sections = [found for one in sections for found in _sections_in(one)]
    closed = [one for one in sections if one.model_config["extra"] == "forbid"] or sections
    return list(dict.fromkeys(key for one in closed for key in one.model_fields))


def _fields_of(annotation: Any) -> Mapping[str, Any]:
    return getattr(annotation, "model_fields", {})


def _sections_in(annotation: Any) -> list[Any]:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return [annotation]
    return [found for one in get_args(annotation) for found in _sections_in(one)]


def _line(path: Sequence[str | int], value: object, reason: str) -> str:
    shown = value if isinstance(value, str) and value else reprlib.repr(value)
    return f"  {_dotted(path)} = {shown}: {reason}"


def _dotted(path: Sequence[str | int]) -> str:
    path = path[:-2] if path[-1:] == ("[key]",) else path
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")


# Prints config/config.schema.json, with which an editor can check a config as it is typed.

# Pydantic keeps its own words for a bound that follows a validator.
BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def config_schema() -> str:
    schema = json.loads(json.dumps(Config.model_json_schema()), object_hook=_for_a_partial_config)
    return json.dumps(
        {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema, indent=1
    )


def _for_a_partial_config(node: dict[str, Any]) -> dict[str, Any]:
    """No key is required, as a user's file is laid over the defaults."""
    return {BOUNDS.get(key, key): node[key] for key in node if key not in ("required", "title")}


if __name__ == "__main__":
    print(config_schema())
