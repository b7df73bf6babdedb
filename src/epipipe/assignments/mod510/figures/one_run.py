"""The model in pictures, and one run of it on the lattice."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from epipipe.assignments.mod510.figures.sketches import (
    MARKER,
    WALKERS,
    draw_compartments,
    draw_step,
    walker_keys,
)
from epipipe.assignments.mod510.settings import Lattice, Mod510
from epipipe.plotting import parts, style
from epipipe.plotting.animation import Animation
from epipipe.plotting.protocol import Data, Results

ROWS, COLUMNS = 2, 3


def si_diagram(project: Mod510, results: Results) -> Figure:
    """Two boxes, susceptible and infected, with one arrow from the first to the second."""
    return draw_compartments()


def si_diagram_data(project: Mod510, results: Results) -> Data:
    arrow = {"from": "S", "to": "I", "chance_at_a_meeting": project.lattice.q}
    return {"transitions": pd.DataFrame([arrow])}


def lattice_step_data(project: Mod510, results: Results) -> Data:
    rows = [(state, site.real, site.imag, move.real, move.imag) for state, site, move in WALKERS]
    return {"walkers": pd.DataFrame(rows, columns=["state", "x", "y", "move_x", "move_y"])}


def lattice_step(project: Mod510, results: Results) -> Figure:
    """A small lattice before and after one step, with a meeting and a bounce off the wall."""
    return draw_step(project.lattice.q)


def walk_snapshots(project: Mod510, results: Results) -> Figure:
    """The lattice at six steps of one run, with a dot for each susceptible or infected walker."""
    figure = Figure(figsize=(style.WIDE, 5.5))
    panels = figure.subplots(ROWS, COLUMNS, sharex=True, sharey=True)
    walkers = results.tables["walkers"]
    for axes, count in zip(panels.flat, _snapshots(results).itertuples(), strict=True):
        dots = _empty_lattice(axes, project.lattice, points_across=130)
        _place(dots, walkers[walkers.step == count.step])
        axes.set_title(_caption(count.step, count.I))
        axes.label_outer()
    first = walkers.query("step == 0 and state == 'I'")
    (ring,) = panels[0, 0].plot(first.x, first.y, label="Infected at the start", **style.RING)
    parts.legend_below(figure, [*walker_keys(), ring])
    return figure


def walk_snapshots_data(project: Mod510, results: Results) -> Data:
    counts, walkers = _snapshots(results), results.tables["walkers"]
    places = walkers.loc[walkers.step.isin(counts.step), ["step", "x", "y", "state"]]
    return {"counts": counts, "walkers": places}


def _snapshots(results: Results) -> pd.DataFrame:
    counts = results.tables["counts"]
    return counts.iloc[np.linspace(0, len(counts) - 1, ROWS * COLUMNS).round().astype(int)]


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
    caption = lattice.text(0, 1.03, "", transform=lattice.transAxes)
    parts.legend_below(figure, walker_keys())

    def show(frame: int) -> None:
        _place(dots, frames[frame])
        now.set_xdata([counts.step[frame]] * 2)
        caption.set_text(_caption(counts.step[frame], counts.I[frame]))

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


def _caption(step: int, infected: int) -> str:
    return f"Step {step:,}: {infected:,} infected"
