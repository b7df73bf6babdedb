"""Faults in a config file that Snakemake would not point to, or would pass over."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import yaml

from epipipe.errors import InputError
from epipipe.yaml_aliases import check_aliases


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
