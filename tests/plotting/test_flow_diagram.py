from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.transforms import Bbox

from epipipe import load_model
from epipipe.plotting.flow_diagram import MOST_ARROWS, plot_flows
from epipipe.plotting.style import house_style


def model_of(names, arrows, **sections):
    transitions = {f"flow_{at}": f"{a} -> {b} at 0.1 * t" for at, (a, b) in enumerate(arrows)}
    return load_model({"compartments": list(names), "transitions": transitions} | sections)


def tangle(seed):
    """A dozen compartments, some with long names, and arrows at random."""
    rng, names = np.random.default_rng(seed), [f"{'Long_name_' * (n % 4)}C{n}" for n in range(12)]
    return model_of(names, [rng.choice([*names, ""], 2, replace=False) for _ in range(20)])


VITAL = [("", "S"), "SE", "SE", "EI", "IR", "RS", "SV", "VS", *((one, "") for one in "SEIR")]
MODELS = {
    "seiiar": load_model("seiiar"),
    "vital": model_of("SEIRVX", VITAL, stages={"E": 3}),
    "chain": model_of("ABCDEFGHIJKL", zip("ABCDEFGHIJKL", "BCDEFGHIJKLA", strict=True)),
    "arrivals": model_of("X", [("", "X")]),
} | {f"tangle {seed}": tangle(seed) for seed in range(2)}


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_each_arrow_joins_its_boxes_and_nothing_is_hidden(model):
    with house_style():
        figure = plot_flows(model)
        FigureCanvasAgg(figure).draw()
    (axes,) = figure.axes
    shapes = (one.get_window_extent() for one in axes.patches if isinstance(one, FancyBboxPatch))
    boxes = dict(zip(model.compartments, shapes, strict=True))
    arrows = [one for one in axes.patches if isinstance(one, FancyArrowPatch)]
    texts = [one.get_window_extent().padded(-1) for one in axes.texts]
    assert all(name in "".join(one.get_text() for one in axes.texts) for name in model.transitions)
    assert not any(one.overlaps(other) for one, other in combinations(texts, 2))
    assert not any(one.overlaps(other) for one, other in combinations(boxes.values(), 2))
    assert Bbox.union([figure.bbox, *texts, *boxes.values()]).bounds == figure.bbox.bounds
    for arrow, (source, target, _) in zip(arrows, model.transitions.values(), strict=True):
        line = axes.transData.transform_path(arrow._path_original)
        for end, name in ((line.vertices[0], source), (line.vertices[-1], target)):
            touched = [one for one, box in boxes.items() if box.padded(1).contains(*end)]
            assert touched == ([name] if name else [])
        obstacles = [*texts, *(box.padded(-1) for box in boxes.values())]
        assert not any(line.intersects_bbox(one, filled=False) for one in obstacles)


def test_a_long_chain_runs_down_the_page():
    sizes = [plot_flows(MODELS[name]).get_size_inches() for name in ("seiiar", "chain")]
    assert [width > height for width, height in sizes] == [True, False] and sizes[1][0] <= 7


def test_a_flow_in_total_says_so_however_long_its_rate_is():
    arrows = {"short": "S -> V at 5 in total", "long": f"V -> S at {'0.25 * t + ' * 12}1 in total"}
    model = load_model({"compartments": ["S", "V"], "transitions": arrows})
    texts = [one.get_text() for one in plot_flows(model).axes[0].texts]
    assert texts[2:5] == ["short", "5", "in total"]
    assert texts[-2].endswith("…") and texts[-1] == "in total"


def test_too_many_arrows_are_not_drawn():
    (text,) = plot_flows(model_of("AB", ["AB"] * (MOST_ARROWS + 1))).texts
    assert "81 transitions are too many" in text.get_text()
