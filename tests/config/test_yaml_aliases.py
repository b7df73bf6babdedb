"""Aliases that stand for too much are refused in every kind of YAML, before they are expanded."""

import os
import shlex

import pytest

from epipipe import load_model
from epipipe.config import check_config_files
from epipipe.errors import InputError
from epipipe.io.schedule import read_schedule
from epipipe.io.surveillance import read_regions
from support.inputs import INPUTS, refusal


def nested(form):
    """Small enough that a reader without the check fails the test, and not the machine."""
    levels = (form(f"*a{level}") for level in range(5))
    rest = ", ".join(f"a{level}: &a{level} {text}" for level, text in enumerate(levels, 1))
    return f"{{a0: &a0 {{key: some value}}, {rest}}}"


TEXTS = {
    "lists": nested(lambda alias: f"[{', '.join([alias] * 10)}]"),
    "mappings": nested(lambda alias: f"{{{', '.join(f'k{n}: {alias}' for n in range(10))}}}"),
    "merge keys": nested(lambda alias: f"{{<<: [{', '.join([alias] * 10)}]}}"),
    "a long text": f"{{a: &a {'x' * 2000}, b: [{', '.join(['*a'] * 600)}]}}",
    "a list in itself": "{a: &a [*a]}",
    "a merge of itself": "{a: &a {b: {<<: *a}}}",
    "a chain": "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(120)),
}
READERS = {
    "own config": lambda path: check_config_files(path, []),
    "given config": lambda path: check_config_files(path.with_name("absent"), [path]),
    "model": load_model,
    "schedule": read_schedule,
    "regions": read_regions,
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("text", TEXTS)
def test_every_reader_refuses_them(text, reader, tmp_path):
    (path := tmp_path / "file.yaml").write_text(TEXTS[text])
    with pytest.raises(InputError, match=r"file\.yaml, line \d+: .*alias"):
        READERS[reader](path)


def test_a_small_config_that_stands_for_ten_billion_numbers():
    with pytest.raises(InputError, match=r"line 11: the aliases up to \*c4 stand for over"):
        check_config_files(INPUTS / "nested_aliases.yaml", [])


@pytest.mark.parametrize(
    "arguments",
    [
        "--configfile config/quick.yaml p/config.yaml",
        "--configfiles=p/config.yaml",
        "--profile p",
        "--workflow-profile=p",
        "--config seed=1 scenarios={}",
        "--config=scenarios={}",
        "-nC scenarios={}",
        '-Cscenarios="\'"{}"\'"',
    ],
)
def test_the_command_refuses_them_before_snakemake_starts(arguments, tmp_path, monkeypatch):
    monkeypatch.delattr(os, "execve")
    (tmp_path / "p").mkdir(), (tmp_path / "p/config.yaml").write_text(TEXTS["mappings"])
    command = f"run {arguments.format(shlex.quote(TEXTS['mappings']))}"
    assert "the aliases up to" in refusal(command, tmp_path)


def test_ordinary_aliases_work(tmp_path):
    (path := tmp_path / "file.yaml").write_text("north: &towns [A, B]\nall: *towns\n")
    assert read_regions(path) == {"north": ["A", "B"], "all": ["A", "B"]}
    copies = "".join(f"  s{n}: {{<<: *base, days: {n}}}\n" for n in range(300))
    path.write_text(f"scenarios:\n  base: &base {{contacts: {[[0.12345] * 16] * 16}}}\n{copies}")
    check_config_files(path, [])
