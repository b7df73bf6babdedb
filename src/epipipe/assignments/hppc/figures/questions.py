"""The worked report's questions: vaccination, and uncertain rates."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from epipipe.assignments.hppc.settings import Hppc
from epipipe.plotting import parts, style
from epipipe.plotting.saving import Results

SAMPLES_DRAWN = 1000
CONSTANT = {"linewidth": 0.9, "linestyle": (0, (4, 2))}


def sir_vaccinated(hppc: Hppc, results: Results) -> Figure:
    """S, I and R over time in a partly vaccinated population, and I enlarged."""
    figure, (everyone, infected) = parts.panel_pairs(height=2.0)
    curve, N = results.tables["curve"], hppc.outbreak.population
    parts.draw_curves(everyone, curve)
    title = f"{hppc.vaccinated.immune:,} of {N:,} vaccinated, counted in $R$"
    everyone.set(title=title, ylabel=style.PEOPLE, ylim=(-0.02 * N, 1.02 * N))

    infected.plot(curve.time, curve.I, color=style.COLOUR["I"])
    infected.set(xlabel=style.TIME, ylabel=style.PEOPLE, xlim=everyone.get_xlim(), ylim=(0, None))
    infected.set_title("$I$ alone, enlarged")
    parts.letter_panels([everyone, infected])
    parts.legend_below(figure)
    return figure


def sir_uncertainty(hppc: Hppc, results: Results) -> Figure:
    """The spread of S, I, R and the peak for uncertain rates, and the curves for a falling β."""
    figure, (bands, peaks, falling, rates) = parts.panel_pairs(height=2.0, rows=2)
    _draw_uncertain(bands, peaks, hppc, results)
    _draw_falling(falling, rates, hppc, results)
    parts.letter_panels([bands, peaks, falling, rates])
    keys = [
        *parts.compartment_keys("SIR"),
        Patch(color=style.GREY, alpha=0.4, linewidth=0, label="Middle 50 %"),
        Patch(color=style.GREY, label="Middle 95 %", **style.BAND),
        parts.key(r"Constant $\beta$", color=style.GREY, **CONSTANT),
    ]
    parts.legend_below(figure, keys)
    return figure


def _draw_uncertain(bands: Axes, peaks: Axes, hppc: Hppc, results: Results) -> None:
    for name, band in results.tables["bands"].groupby("compartment"):
        colour = style.COLOUR[name]
        bands.fill_between(band.time, band.low, band.high, color=colour, **style.BAND)
        bands.fill_between(band.time, band.lower, band.upper, color=colour, **style.BAND)
        bands.plot(band.time, band["median"], color=colour)
    bands.set_title(f"Uncertain rates: median of {hppc.uncertainty.samples:,} samples")
    bands.set(xlabel=style.TIME, ylabel=style.PEOPLE, xlim=(0, hppc.days))

    samples, peak = results.tables["samples"][:SAMPLES_DRAWN], results.answers["uncertain_peak"]
    dots = style.POINTS | {"markersize": 2, "alpha": 0.4, "markeredgewidth": 0}
    peaks.plot(samples.peak_day, samples.peak, color=style.COLOUR["I"], **dots)
    low, high = (peak.details[f"percentile_{end}"] or 0 for end in ("2_5", "97_5"))
    peaks.set_title(
        f"95 % of the peaks: {parts.three_digits(low)} to {parts.three_digits(high)} people"
    )
    peaks.set(
        xlabel=f"Day of the peak, in the first {len(samples):,} samples", ylabel="Peak prevalence"
    )
    peaks.set(xlim=(0, None), ylim=(0, None))


def _draw_falling(people: Axes, rates: Axes, hppc: Hppc, results: Results) -> None:
    curve, outbreak = results.tables["falling"], hppc.outbreak
    parts.draw_curves(people, results.tables["constant"], **CONSTANT)
    parts.draw_curves(people, curve)
    people.set(title=r"A falling $\beta$", ylabel=style.PEOPLE)

    rates.plot(curve.time, curve.beta, color=style.SIMULATED, label=r"$\beta$")
    effective = curve.beta * curve.S / outbreak.population
    rates.plot(curve.time, effective, color=style.SIMULATED, linestyle="-.", label=r"$\beta S/N$")
    rates.axhline(outbreak.gamma, label=r"$\gamma$", **style.GUIDE)
    rates.set(title=r"$I$ grows while $\beta S/N$ is above $\gamma$", ylabel="Rate (1/day)")
    top = 1.25 * max(outbreak.beta, outbreak.gamma)  # leaves room for the legend
    rates.set(xlabel=style.TIME, xlim=(0, hppc.days), ylim=(0, top))
    rates.legend(loc="upper right", ncols=3)
