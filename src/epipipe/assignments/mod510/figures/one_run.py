"""The model in pictures, and one run of it on the lattice."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Rectangle
from matplotlib.ticker import MaxNLocator

from epipipe.assignments.mod510.settings import Lattice, Mod510
from epipipe.plotting import parts, style
from epipipe.plotting.animation import Animation
from epipipe.plotting.saving import Data, Results

MARKER, WORDS = {"S": "o", "I": "s"}, {"S": "Susceptible", "I": "Infected"}

# The sketch of a step, whose walkers are placed, not simulated. Sites and moves are complex.
NX, NY = 6, 4
CHOOSER, MEETING, AT_WALL = 1 + 2j, 3 + 1j, 5 + 2j
WALKERS = [
    ("S", CHOOSER, -1j),
    ("S", MEETING + 1j, -1j),
    ("I", MEETING - 1, 1),
    ("I", MEETING - 1j, 1j),
    ("S", AT_WALL, 1),
]
ARROW = {"arrowstyle": "-|>", "shrinkA": 7, "shrinkB": 4, "color": style.INK}
LABEL = {"fontsize": 8, "ha": "center", "va": "center", "bbox": {"color": "white", "pad": 1}}


def si_diagram(project: Mod510, results: Results) -> Figure:
    """Two boxes, susceptible and infected, with one arrow from the first to the second."""
    figure = Figure(figsize=(style.NARROW, 1.6))
    axes = figure.subplots()
    for x, name in ((0, "S"), (4, "I")):
        box = FancyBboxPatch((x - 0.8, -0.4), 1.6, 0.8, "round,pad=0.1", color=style.COLOUR[name])
        axes.add_patch(box)
        text = f"{style.SYMBOL[name]}\n{WORDS[name]}"
        axes.text(x, 0, text, color="white", fontsize=11, ha="center", va="center")
    axes.annotate("", (3.1, 0), (0.9, 0), arrowprops=ARROW | {"shrinkA": 4})
    axes.text(2, 0.12, r"ODE: $\beta S I / N$", ha="center")
    axes.text(2, -0.12, "Walkers: probability $q$\nat each encounter", ha="center", va="top")
    axes.set(xlim=(-1, 5), ylim=(-0.6, 0.6), aspect="equal", title="The SI model: nobody recovers")
    axes.set_axis_off()
    return figure


def si_diagram_data(project: Mod510, results: Results) -> Data:
    arrow = {"from": "S", "to": "I", "chance_at_a_meeting": project.lattice.q}
    return {"transitions": pd.DataFrame([arrow])}


def lattice_step(project: Mod510, results: Results) -> Figure:
    """A small lattice before and after one step, with a meeting and a bounce off the wall."""
    q = project.lattice.q
    figure, (before, after) = parts.panel_pairs(2.2)
    _draw_lattice(before, "Each walker tries one of four moves")
    _draw_lattice(after, "Then walkers on the same site meet")
    parts.letter_panels((before, after))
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
    risk = f"infected with probability\n$1 - (1 - q)^2$ = {1 - (1 - q) ** 2:.3g}"
    _label(after, MEETING - 1j, risk)
    remark = parts.note(f"A sketch on {NX} × {NY} sites, $q$ = {q:g}")
    parts.legend_below(figure, [*_walker_keys(), remark])
    return figure


def lattice_step_data(project: Mod510, results: Results) -> Data:
    rows = [(state, site.real, site.imag, move.real, move.imag) for state, site, move in WALKERS]
    return {"walkers": pd.DataFrame(rows, columns=["state", "x", "y", "move_x", "move_y"])}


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


def walk_snapshots(project: Mod510, results: Results) -> Figure:
    """One run at up to four steps: all walkers, and those on each colour of the checkerboard."""
    frames = list(results.tables["snapshots"].groupby("step"))
    figure = Figure(figsize=(style.WIDE, 5.7))
    panels = figure.subplots(3, len(frames), sharex=True, sharey=True, squeeze=False)
    first = results.tables["walkers"].query("step == 0 and state == 'I'")
    for column, (step, frame) in zip(panels.T, frames, strict=True):
        groups = {
            "All walkers": frame,
            "First case's colour": frame[frame.first_colour],
            "Opposite colour": frame[~frame.first_colour],
        }
        for axes, (name, walkers) in zip(column, groups.items(), strict=True):
            _place(_empty_lattice(axes, project.lattice, points_across=125), walkers)
            (ring,) = axes.plot(
                first.x, first.y, label="Starting site of a first case", **style.RING
            )
            axes.set(ylabel=f"{name}\n$y$", title=f"{(walkers.state == 'I').sum():,} infected")
            axes.label_outer()
        above = {"xytext": (0, 19), "textcoords": "offset points", "ha": "center", "weight": "bold"}
        column[0].annotate(f"Step {step:,}", (0.5, 1), xycoords="axes fraction", **above)
    parts.letter_panels(panels.flat)
    parts.legend_below(figure, [*_walker_keys(), ring])
    return figure


def walk_snapshots_data(project: Mod510, results: Results) -> Data:
    counts, walkers = results.tables["counts"], results.tables["snapshots"]
    return {"counts": counts[counts.step.isin(walkers.step)], "walkers": walkers}


def walk_animation(project: Mod510, results: Results) -> Animation:
    """A film of one run: the walkers on the lattice, beside S and I over the steps."""
    figure, (lattice, curves) = parts.panel_pairs(3.0)
    counts = results.tables["counts"]
    frames = [frame for _, frame in results.tables["walkers"].groupby("step")]
    dots = _empty_lattice(lattice, project.lattice, points_across=200)
    for state in dots:
        curves.plot(counts.step, counts[state], color=style.COLOUR[state])
    curves.set(
        xlabel=style.STEP, ylabel=style.WALKERS, xlim=(0, counts.step.max()), title="One run"
    )
    now = curves.axvline(0, color=style.GREY, linewidth=1)
    lattice.set_title("The lattice")
    parts.letter_panels((lattice, curves))
    caption = lattice.text(1, 1.03, "", transform=lattice.transAxes, ha="right", fontsize=8)
    parts.legend_below(figure, _walker_keys())

    def show(frame: int) -> None:
        _place(dots, frames[frame])
        now.set_xdata([counts.step[frame]] * 2)
        caption.set_text(f"Step {counts.step[frame]:,}: {counts.I[frame]:,} infected")

    return Animation(figure, [*dots.values(), now, caption], len(frames), show)


def walk_animation_data(project: Mod510, results: Results) -> Data:
    return {"counts": results.tables["counts"]}


def _empty_lattice(axes: Axes, lattice: Lattice, points_across: float) -> dict[str, Line2D]:
    """Returns the dots of each state, as large as a site but neither specks nor blots."""
    longer = max(lattice.nx, lattice.ny)
    is_strip = longer > 4 * min(lattice.nx, lattice.ny)
    axes.set(xlim=(-0.5, lattice.nx - 0.5), ylim=(-0.5, lattice.ny - 0.5))
    axes.set(xlabel="$x$", ylabel="$y$", aspect="auto" if is_strip else "equal")
    axes.spines[:].set_visible(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    look = {"markersize": np.clip(points_across / longer, 1, 8), "markeredgewidth": 0}
    return {
        state: axes.plot([], [], marker, color=style.COLOUR[state], **look)[0]
        for state, marker in MARKER.items()
    }


def _place(dots: dict[str, Line2D], walkers: pd.DataFrame) -> None:
    for state, line in dots.items():
        line.set_data(walkers.x[walkers.state == state], walkers.y[walkers.state == state])


def _walker_keys() -> list[Line2D]:
    return [
        parts.key(words, color=style.COLOUR[state], marker=MARKER[state], linestyle="none")
        for state, words in WORDS.items()
    ]
