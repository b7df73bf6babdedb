"""2C b."""

from matplotlib.figure import Figure

from epipipe.assignments.tfy4235.settings import Exam
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def isolation_threshold(exam: Exam, results: Results) -> Figure:
    """The growth rate of the mean, and the chance that one run grows, against r_s."""
    figure, (mean, single) = parts.panel_pairs(height=2.7, width_ratios=[1.3, 1])
    sweep, study = results.tables["sweep"], exam.isolation
    points = style.POINTS | {"color": style.SIMULATED}
    label = f"{study.runs:,} runs each, 95 % interval"
    growth = (sweep.growth, sweep.growth_low, sweep.growth_high)
    parts.draw_intervals(mean, sweep.r_s, *growth, label=label, **points)
    mean.plot(sweep.r_s, sweep.theory, label="Linearised model", **style.THEORY)
    mean.set_ylabel("Growth rate of the mean\nof $E+I+I_a$ (1/day)")
    mean.locator_params("y", nbins=6)
    threshold = results.answers["isolation_threshold_rs"]
    parts.mark_threshold(mean, threshold, 0, "$r_s$", digits=4)

    chance = (sweep.chance, sweep.chance_low, sweep.chance_high)
    parts.draw_intervals(single, sweep.r_s, *chance, **points)
    if threshold.value is not None:
        single.axvline(threshold.value, **style.GUIDE)
    single.set(title="A single run", ylim=(-0.03, 1.03))
    single.set_ylabel(
        f"Chance of being larger on\nday {study.last_day} than on day {study.first_day}"
    )
    for axes in (mean, single):
        axes.set_xlabel("Infectiousness with symptoms, $r_s$")
    parts.legend_below(figure)
    return figure
