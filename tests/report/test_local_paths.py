"""A report names the user's files, but not the folders of the user's machine."""

from pathlib import Path

from epipipe.io.outputs import without_folders
from support.documents import Page
from support.scenarios import report

MODEL = "compartments: [S, I]\ninfected: [I]\ninitial: {S: 99, I: 1}\n"
MODEL += "transitions: {infection: S -> I at 0.5 * mixing(I)}\n"


def test_files_of_one_name_stay_apart_and_other_text_stays_as_it_is(monkeypatch):
    monkeypatch.setenv("HOME", "/home/me")
    files = ["/x/a/m.csv", "/x/b/m.csv", "/x/b/m.csv.gz", "~/n.csv", "/N", "own/o.csv"]
    value = {"/x/a/m.csv": ["/x//b/./m.csv, line 2", "/x/b/m.csv.gz", "/home/me/n.csv", "I/N", 1]}
    shown = {".../a/m.csv": [".../b/m.csv, line 2", ".../m.csv.gz", ".../n.csv", "I/N", 1]}
    assert without_folders(value, files) == shown
    assert without_folders("own/o.csv", files) == "own/o.csv"


def test_the_scenarios_report_figures_and_tables_have_no_absolute_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "secret folder").mkdir()
    models = [str(folder / name) for name in ("a.yaml", "b.yaml")]
    for path in models:
        Path(path).write_text(MODEL)
    report({"g": {"method": "ode", "days": 5, "grid": {"model": models}}})
    assert "model = .../a.yaml" in Page(Path("report.html").read_text()).text
    texts = [path.read_text() for path in (Path("report.html"), *Path("reports").rglob("*.csv"))]
    assert len(texts) > 4 and not [text for text in texts if "secret" in text]
