"""Faults in a config file that Snakemake would not point to, or would pass over."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import yaml

from epipipe.errors import InputError

OWN_ENTRIES = ("scenarios", "calibrations")


def check_config_files(own: Path, given: Iterable[Path]) -> None:
    """Snakemake has loaded the `given` ones, as JSON perhaps. Only OWN_ENTRIES are checked."""
    if own.exists():
        _check_keys(own, _parsed(own))
    for path in map(Path, given):
        try:
            root = _parsed(path) if path.is_file() else None
        except InputError:
            continue
        if isinstance(root, yaml.MappingNode):
            root.value = [pair for pair in root.value if pair[0].value in OWN_ENTRIES]
            _check_keys(path, root)


def _parsed(path: Path) -> yaml.Node:
    try:
        return yaml.compose(path.read_text("utf-8"), yaml.SafeLoader)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (UnicodeError, yaml.reader.ReaderError):
        raise InputError(f"{path} is not text in UTF-8; save it as that") from None
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{path}, line {error.problem_mark.line + 1}: {error.problem}") from None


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
