import re

import pytest
from click.testing import CliRunner

from epipipe.cli.main import epipipe
from support.pipeline import ROOT

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []
    for link, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (link or page.name)).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]


def test_the_readme_leads_to_every_page():
    links = re.findall(r"\]\(([^)#]+)", PAGES[0].read_text())
    assert [page for page in PAGES[1:] if str(page.relative_to(ROOT)) not in links] == []


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_example_runs(page):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    names = {}
    exec(example, names)
    assert any(hasattr(value, "columns") for value in names.values())


def test_the_fit_prints_what_its_page_shows(tmp_path, monkeypatch):
    page = (ROOT / "docs/estimating-r0.md").read_text()
    command, output = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)[:2]
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(epipipe, command.split()[2:]).output == output
