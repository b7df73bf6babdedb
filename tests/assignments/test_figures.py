"""Each study and its figures, far from the default settings. The workflow tests have those."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from epipipe.plotting.style import house_style, mark_stand_in
from support.documents import pdf_pages
from support.far_settings import FAR
from support.pipeline import QUICK, figure_function, run_study, valid_config
from support.studies import ASSIGNMENT_OF, FIGURES

CASES = [(name, study) for name in FAR for study in FIGURES if ASSIGNMENT_OF[study] in FAR[name]]


@pytest.mark.parametrize(("settings", "study"), CASES)
def test_figures_have_labels_and_fit_their_page(settings, study, far_results):
    config = valid_config(QUICK, FAR[settings])
    results = far_results(settings, study)
    if settings == "no outbreak":
        assert [key for key, answer in results.answers.items() if answer.ok is False] == []
    for name in FIGURES[study]:
        with house_style():
            draw = figure_function(study, name)
            figure = draw(getattr(config, ASSIGNMENT_OF[study]), results)
            mark_stand_in(figure)
            FigureCanvasAgg(figure).draw()
        drawn, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.01)
        assert page.contains(*drawn.min) and page.contains(*drawn.max), name
        if plots := [axes for axes in figure.axes if axes.axison]:
            assert any(axes.get_xlabel() for axes in plots) and plots[0].get_ylabel(), name
        panels = [axes for axes in plots if axes.get_subplotspec() and axes.get_xlabel()]
        if len({axes.get_position().bounds for axes in panels}) > 1:
            assert any(r"\bf(b)" in axes.get_title("left") for axes in figure.axes), name


@pytest.mark.parametrize(
    ("study", "key"),
    [("vaccination", "vaccination_threshold"), ("isolation", "isolation_threshold_rs")],
)
def test_a_threshold_that_does_not_exist_is_drawn_as_none(study, key, far_results):
    config = valid_config(QUICK, FAR["no outbreak"])
    results = far_results("no outbreak", study)
    assert results.answers[key].value is None
    draw = figure_function(study, FIGURES[study][0])
    assert "Threshold: none" in draw(config.tfy4235, results).axes[0].get_title("center")


def test_a_curve_that_is_still_rising_is_not_said_to_peak(tmp_path):
    config = valid_config(QUICK, {"tfy4235": {"days": 60}})
    draw = figure_function("norway", "norway_spread")
    title = draw(config.tfy4235, run_study("norway", config, tmp_path)).axes[0].get_title("center")
    assert "reaches" in title and "peaks" not in title


def test_a_towns_name_is_drawn_as_it_is_written(tmp_path):
    names = ["<b>#$x_", r"$\alpha^$ & $_"]  # as maths, the second is an error
    towns = {"matrix": [[90, 10], [5, 50]], "names": names, "exposed_town": 0, "runs": 2}
    config = valid_config({"tfy4235": {"days": 20, "ten_towns": towns}})
    results = run_study("ten_towns", config, tmp_path)
    for name in FIGURES["ten_towns"]:
        draw = figure_function("ten_towns", name)
        with house_style():
            draw(config.tfy4235, results).savefig(tmp_path / "figure.pdf")
        text = pdf_pages(tmp_path / "figure.pdf")[0]
        assert names[0] in text and names[1] in text
