"""What is handed in: the report's length, and what its commands give where there is a compiler."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pypdfium2
import pytest

from epipipe import integrate_system
from epipipe.assignments.facts import facts
from epipipe.assignments.hppc import hand_in
from epipipe.assignments.hppc.data import UNKNOWN_OUTBREAK, as_handed_out
from epipipe.assignments.hppc.plan import ASSIGNMENT, SOURCES
from epipipe.assignments.hppc.solution import plot
from epipipe.pipeline.study_jobs import Material
from support.documents import pdf_pages
from support.far_settings import FAR
from support.pipeline import TOPIC_OF, run_script, run_study, valid_config

approx = pytest.approx
OTHER_NUMBERS = {  # with which the text has all its optional sentences on an outbreak
    "days": 150,
    "dt": 0.25,
    "outbreak": {"population": 50_000, "infected": 3, "beta": 0.4, "gamma": 0.15},
    "coarse_dt": 4,
    "convergence_dts": [1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.001],
    "fit": {"noise": "absolute"},
}


def write_hand_in(changes, folder):
    """Into the folder `out`, with synthetic data."""
    config, answers, out = valid_config({"hppc": changes}), {}, folder / "out"
    for study in ("limits", "baseline", "convergence", "unknown_fit"):
        answers |= (results := run_study(study, config, folder)).answers
    out.mkdir()
    data = out / f"synthetic_{UNKNOWN_OUTBREAK.name}"
    data.write_text(as_handed_out(results.tables["unknown_outbreak"]))
    told = TOPIC_OF["convergence"].instructions(config, drawing=True)
    told = {"hppc/convergence": told["hppc/convergence"] | {"figures": ["sir_convergence"]}}
    with chdir(folder):
        stored = list(map(str, Path("results/hppc/convergence").iterdir()))
        run_script("draw_figures", input=stored, output=["sir_convergence.csv"], studies=told)

    printed = config.model_dump(mode="json")
    known = facts([ASSIGNMENT.about()], printed, answers, results.tables.sources)
    figures = {"sir_convergence": {"csv": folder / "sir_convergence.csv"}}
    material = Material(config.hppc, known, figures, Path(), Path(), [data])
    for name, content in hand_in.files(material):
        (out / name).write_bytes(content)
    pages = pdf_pages(out / "report.pdf")
    return SimpleNamespace(
        folder=out, material=material, answers=answers, pages=pages, text=" ".join(pages)
    )


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return write_hand_in(OTHER_NUMBERS, tmp_path_factory.mktemp("hand_in"))


def test_the_report_has_three_pages_and_marks_the_synthetic_data(written):
    assert len(written.pages) == 3 and "We conclude that the program is correct" in written.text
    assert "Synthetic data stand in" in written.text and "Synthetic data: a" in written.text


@pytest.mark.parametrize("settings", ["no transmission, soon over", "long steps are unstable"])
def test_far_settings_fit_on_three_pages_too(settings, tmp_path):
    far = write_hand_in({"convergence_dts": [1, 0.1, 0.01]} | FAR[settings]["hppc"], tmp_path)
    assert len(far.pages) <= 3 and not re.search("n/a|none", far.text)
    assert "the method breaks down" in far.text


def test_the_code_is_all_in_its_pdf_and_needs_no_epipipe(written):
    listed = "".join("".join(pdf_pages(written.folder / "code.pdf")).split())
    for name in SOURCES:
        source = (written.folder / name).read_text()
        assert "epipipe" not in source
        assert [one for one in source.splitlines() if "".join(one.split()) not in listed] == []


@pytest.fixture(scope="module")
def printed(written):
    """Runs the commands as the report prints them."""
    pytest.importorskip("pybind11")
    headers = Path(sysconfig.get_path("include"), "Python.h")
    if not (shutil.which("make") and shutil.which("g++") and headers.exists()):
        pytest.skip("needs make, g++ and Python's headers")
    with pypdfium2.PdfDocument(written.folder / "report.pdf") as document:
        lines = document[2].get_textpage().get_text_bounded().splitlines()[:-1]
    commands = "make" + "\n".join(lines).partition("\nmake")[2]
    variables = os.environ | {"MAKEFLAGS": "CXX=g++ OPTIMISE=-O0"}
    variables["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{variables['PATH']}"
    if sys.platform == "darwin":
        variables["LDFLAGS"] = "-undefined dynamic_lookup"
    how = {"cwd": written.folder, "env": variables, "capture_output": True, "text": True}
    done = subprocess.run(["sh", "-ec", commands], **how)
    assert done.returncode == 0, done.stderr
    return done.stdout


def numbers_after(words, text, count):
    """The next numbers in the report, which writes 0.000025 as 2.5 × 10−5."""
    text = text[text.index(words) + len(words) :].replace(",", "")
    text = re.sub(r" × 10 ?−", "e-", text)
    return [float(one) for one in re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", text)[:count]]


def test_the_program_prints_the_errors_of_task_1(written, printed):
    for name, words in {"beta=0": "−γt", "gamma=0": "/I(0))", "beta/gamma=0.5": ")/N."}.items():
        errors = [float(one) for one in re.findall(rf"^{name} +(.*)", printed, re.M)]
        table = written.text.partition("Ratio")[2].replace(" .", ".")
        assert numbers_after(words, table, 2) == approx(errors, rel=5e-3), name


def test_the_script_prints_the_numbers_of_task_2(written, printed):
    fine, coarse = re.findall(r"I = (\S+) on day (\S+), last S = (\S+)", printed)
    day, peak, _, last = numbers_after("It peaks on day", written.text, 4)
    assert [peak, day, last] == approx(list(map(float, fine)), rel=2e-3)
    assert numbers_after("comes late, on day", written.text, 1) == [float(coarse[1])]


def test_the_program_prints_the_table_of_task_3(written, printed):
    rows = {dt: row for dt, *row in np.loadtxt(written.folder / "converge.txt")}
    table = np.reshape(numbers_after("(days) double float", written.text, 12), (4, 3))
    assert table == approx(np.array([[dt, *rows[dt]] for dt in (1, 0.1, 0.01, 0.001)]), rel=5e-3)
    halving = numbers_after("by more than", written.text, 1)
    assert halving == approx(rows[OTHER_NUMBERS["dt"]][:1], rel=5e-3)


def test_the_script_prints_the_fit_of_task_4_which_is_the_librarys(written, printed):
    found = np.array(re.findall(r"= (\S+) \+- (\S+) per day", printed), dtype=float)
    stated = np.array(re.findall(r"([\d.]+) ± ([\d.]+) per day", written.text), dtype=float)
    assert stated.shape == (2, 2) and stated == approx(found, abs=found[:, 1].max() / 20)
    for (rate, margin), key in zip(found, ("fit_beta", "fit_gamma"), strict=True):
        answer = written.answers[key]
        assert rate == approx(answer.value, rel=2e-4)
        assert 2 * margin == approx(answer.high - answer.low, rel=0.1)
    assert "Residuals" in pdf_pages(written.folder / "fit.pdf")[0]


@pytest.mark.parametrize("task", plot.PLOTS)
def test_the_script_draws_the_reports_figure_from_the_programs_file(task, written, printed):
    draw, make = hand_in.TASKS[task]
    arguments, _ = make(written.material)
    ours, theirs = draw(*arguments), draw(plot.read_tables(written.folder / f"{task}.txt")[1])
    for one, other in zip(ours.axes, theirs.axes, strict=True):
        assert one.get_title() == other.get_title() and len(one.lines) > 1
        for line, same in zip(one.lines, other.lines, strict=True):
            np.testing.assert_allclose(line.get_xydata(), same.get_xydata(), rtol=1e-6, atol=1e-8)
    assert ours.axes[0].get_xlabel()[-6:] in pdf_pages(written.folder / f"{task}.pdf")[0]


def test_the_plotting_script_names_a_file_that_it_cannot_draw(tmp_path):
    (tmp_path / "limits.txt").write_text("# limits: dt = 1\nbeta=0 0.1\n")
    with pytest.raises(SystemExit, match=r"limits\.txt is not the output of sir run"):
        plot.read_tables(tmp_path / "limits.txt")


@pytest.fixture(scope="module")
def binding(written, printed):
    spec = importlib.util.spec_from_file_location("SIR_python", written.folder / "SIR_python.so")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.integrate_system


@pytest.mark.parametrize(
    "arguments",
    [
        (1000, 1, 0, 0.245, 0.0738, 0.01, 10_000, 200),
        (499, 1, 500, 0.2, 0.1, 0.1, 25, 10),  # the last five steps make no row
        (5, 1, 0, 0.2, 0.1, 0.1, 0, 1),
    ],
)
def test_the_binding_equals_the_library(arguments, binding):
    assert binding(*arguments) == approx(integrate_system(*arguments), rel=1e-12)


def test_the_binding_refuses_a_row_every_zero_steps(binding):
    with pytest.raises(ValueError, match="return_every >= 1"):
        binding(S=999, I=1, R=0, beta=0.2, gamma=0.1, dt=0.1, n_times=10, return_every=0)
