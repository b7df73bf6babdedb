"""The two drawings that explain the model. Their walkers are placed, not simulated."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Rectangle

from epipipe.plotting import parts, style

# Positions and moves are complex numbers.
NX, NY = 6, 4
CHOOSER, MEETING, AT_WALL = 1 + 2j, 3 + 1j, 5 + 2j
WALKERS = [
    ("S", CHOOSER, -1j),
    ("S", MEETING + 1j, -1j),
    ("I", MEETING - 1, 1),
    ("I", MEETING - 1j, 1j),
    ("S", AT_WALL, 1),
]
MARKER, WORDS = {"S": "o", "I": "s"}, {"S": "Susceptible", "I": "Infected"}
ARROW = {"arrowstyle": "-|>", "shrinkA": 7, "shrinkB": 4, "color": style.INK}
LABEL = {"fontsize": 8, "ha": "center", "va": "center", "bbox": {"color": "white", "pad": 1}}


def draw_compartments() -> Figure:
    figure = Figure(figsize=(style.NARROW, 1.6))
    axes = figure.subplots()
    for x, name in ((0, "S"), (4, "I")):
        box = FancyBboxPatch((x - 0.8, -0.4), 1.6, 0.8, "round,pad=0.1", color=style.COLOUR[name])
        axes.add_patch(box)
        text = f"{style.SYMBOL[name]}\n{WORDS[name]}"
        axes.text(x, 0, text, color="white", fontsize=11, ha="center", va="center")
    axes.annotate("", (3.1, 0), (0.9, 0), arrowprops=ARROW | {"shrinkA": 4})
    axes.text(2, 0.12, r"ODE: $\beta S I / N$", ha="center")
    axes.text(2, -0.12, "Walkers: chance $q$\nat each meeting", ha="center", va="top")
    axes.set(xlim=(-1, 5), ylim=(-0.6, 0.6), aspect="equal", title="The SI model: nobody recovers")
    axes.set_axis_off()
    return figure


def draw_step(q: float) -> Figure:
    figure, (before, after) = parts.panel_pairs(2.2)
    _draw_lattice(before, "Each walker tries one of four moves")
    _draw_lattice(after, "Then those who share a site meet")
    for move in (1, 1j, -1):
        _arrow(before, CHOOSER, move, color=style.GREY, linestyle=":")
    _label(before, CHOOSER - 0.5 + 0.5j, "¼ each")
    for state, site, move in WALKERS:
        _draw_walker(before, state, site)
        _arrow(before, site, 0.62 if site == AT_WALL else move)
        end = site if site == AT_WALL else site + move
        _draw_walker(after, state, end - 0.2 * move if end == MEETING else end)
    _label(before, AT_WALL - 0.35 + 0.5j, "into the wall")
    _label(after, AT_WALL - 0.35 + 0.5j, "bounced back")
    after.plot(MEETING.real - 0.04, MEETING.imag, **style.RING | {"markersize": 34})
    chance = f"meets 2, and falls ill with\nchance $1 - (1 - q)^2$ = {1 - (1 - q) ** 2:.4g}"
    _label(after, MEETING - 1j, chance)
    remark = parts.note(f"A sketch on {NX} × {NY} sites, $q$ = {q:g}")
    parts.legend_below(figure, [*walker_keys(), remark])
    return figure


def walker_keys() -> list[Line2D]:
    return [
        parts.key(words, color=style.COLOUR[state], marker=MARKER[state], linestyle="none")
        for state, words in WORDS.items()
    ]


def _draw_lattice(axes: Axes, title: str) -> None:
    axes.hlines(np.arange(NY), 0, NX - 1, color=style.PALE, linewidth=1, zorder=0)
    axes.vlines(np.arange(NX), 0, NY - 1, color=style.PALE, linewidth=1, zorder=0)
    axes.plot(*np.indices((NX, NY)).reshape(2, -1), color=style.PALE, zorder=0, **style.POINTS)
    axes.add_patch(Rectangle((-0.5, -0.5), NX, NY, fill=False, color=style.GREY, linewidth=2.5))
    axes.set(xlim=(-0.6, NX - 0.4), ylim=(-0.6, NY - 0.4), aspect="equal", title=title)
    axes.set_axis_off()


def _draw_walker(axes: Axes, state: str, site: complex) -> None:
    axes.plot(site.real, site.imag, MARKER[state], color=style.COLOUR[state], markersize=8)


def _arrow(axes: Axes, site: complex, move: complex, **look: str) -> None:
    start, end = ((z.real, z.imag) for z in (site, site + move))
    axes.annotate("", end, start, arrowprops=ARROW | look, annotation_clip=False)


def _label(axes: Axes, place: complex, text: str) -> None:
    axes.text(place.real, place.imag, text, LABEL)
