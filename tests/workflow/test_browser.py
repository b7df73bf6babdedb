"""The HTML report in headless Chromium."""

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
