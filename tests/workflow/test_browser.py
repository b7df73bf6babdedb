"""The HTML report in headless Chromium."""

import pandas as pd
import pytest

from support.browser import measure, needs_browser


@needs_browser
@pytest.mark.parametrize("width", [360, 1200])
def test_the_page_reads_well(built, server, tmp_path, width):
    facts = measure(built / "reports/report.html", width, server, tmp_path)
    assert facts.pop("smallestText") >= 14
    assert facts == {
        "pageScrollsSideways": False,
        "partsThatScroll": [],
        "pictures": 42,
        "fractionsAreStacked": True,
        "headingAfterClick": 0,
    }
    assert set(server.requests) - {"/favicon.ico"} == set(server.files)


USE_THE_MAP = """
  facts.showsPicture = page.getElementById("picture-norway_map").checkVisibility();
  const slider = page.querySelector(".map input[type=range]");
  for (const day of slider ? [0, 60, 120] : []) {
    slider.value = day;
    slider.dispatchEvent(new Event("input"));
    facts[day] = all(".map svg").map(svg => svg.querySelectorAll(".reached").length);
  }
  if (slider) {
    const dot = all(".map circle")[236];
    dot.scrollIntoView({ block: "center" });
    const { x, y, width, height } = box(dot);
    facts.canBePointedAt = page.elementsFromPoint(x + width / 2, y + height / 2).includes(dot);
    dot.dispatchEvent(new Event("pointerover"));
    facts.tooltip = dot.querySelector("title").textContent;
    facts.pointed = page.querySelector(".map .pointed").textContent;
  }
"""


@needs_browser
def test_the_map_follows_its_slider_and_names_its_towns(built, server, tmp_path):
    facts = measure(built / "reports/report.html", 1200, server, tmp_path, USE_THE_MAP)
    arrival = pd.read_parquet(built / "results/tfy4235/norway/arrival.parquet")
    for day in (0, 60, 120):
        reached = (arrival.day <= day).groupby(arrival.case, sort=False).sum()
        assert facts[str(day)] == reached.tolist()
    assert facts["0"] < facts["60"] < facts["120"]
    assert facts["canBePointedAt"] and facts["tooltip"] == "Bergen" and not facts["showsPicture"]
    assert facts["pointed"].startswith(f"Bergen is reached on day {arrival.day[236]:.0f} with")
    assert set(server.requests) - {"/favicon.ico"} == set(server.files)


@needs_browser
def test_without_scripts_the_map_is_a_picture(built, server, tmp_path):
    no_scripts = 'sandbox="allow-same-origin"'
    facts = measure(built / "reports/report.html", 1200, server, tmp_path, USE_THE_MAP, no_scripts)
    assert facts == {"showsPicture": True}
