import pytest

from epipipe.config import check_config_files
from support.pipeline import ROOT, snakemake

TWICE = "scenarios:\n  a: {runs: 1}\n  b: {runs: 2}\n  a: {runs: 3}\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TWICE, "line 4: a is given in line 2 too"),
        ("seed: 5\nseed: 1\n", "line 2: seed is given in line 1 too"),
        ("a:\n  - day: 1\n    day: 2\n", "line 3: day is given in line 2 too"),
        ("a:\n  <<: *norway\n", "line 2: found undefined alias 'norway'"),
        ("a:\n\tb: 1\n", r"line 2: found character '\\t'"),
        ("a: Tromsø", "is not text in UTF-8"),
    ],
)
def test_a_fault_is_named_with_its_line(content, message, tmp_path):
    (path := tmp_path / "own.yaml").write_text(content, "cp1252")
    with pytest.raises(ValueError, match=f"own.yaml,? {message}"):
        check_config_files(path, [])


def test_a_given_file_may_be_json_but_has_no_key_twice(tmp_path):
    path, own = tmp_path / "given", ROOT / "config/scenarios.yaml"
    for content in ('{\n\t"seed": 1\n}', ""):
        path.write_text(content)
        check_config_files(own, [path])
    for content, line in ((TWICE, 4), ("seed: 5\nseed: 1\n", 2)):
        path.write_text(content)
        with pytest.raises(ValueError, match=f"given, line {line}"):
            check_config_files(own, [path])


def test_the_workflow_checks_its_files_and_the_schedule(tmp_path):
    (tmp_path / "given.yaml").write_text(TWICE)
    code, output = snakemake(tmp_path, "-n", "--directory=apart", "--configfile", "given.yaml")
    assert code != 0 and "given.yaml, line 4: a is given" in output and "Traceback" not in output
    late = "{matrix: norway, exposed: {Oslo: 1}, schedule: [{day: 180, beta: 0}]}"
    (tmp_path / "epipipe.yaml").write_text(f"scenarios: {{late: {late}}}")
    code, output = snakemake(tmp_path, "-n", "scenarios")
    assert code != 0 and "scenarios.late: schedule[0] can have no effect" in output
