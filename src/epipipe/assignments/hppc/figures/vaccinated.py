"""The report's Fig. 2."""

from matplotlib.figure import Figure

from epipipe.assignments.hppc.settings import Hppc
from epipipe.plotting import parts, style
from epipipe.plotting.protocol import Results


def sir_vaccinated(hppc: Hppc, results: Results) -> Figure:
    """S, I and R over time in a partly vaccinated population, and I enlarged."""
    figure, (everyone, infected) = parts.panel_pairs(height=2.8)
    curve, N = results.tables["curve"], hppc.outbreak.population
    parts.draw_curves(everyone, curve)
    title = f"{hppc.vaccinated.immune:,} of {N:,} vaccinated, counted in $R$"
    everyone.set(title=title, ylabel=style.PEOPLE, ylim=(-0.02 * N, 1.02 * N))

    infected.plot(curve.time, curve.I, color=style.COLOUR["I"])
    threshold = results.answers["vaccinated_threshold"].value
    needed = "nobody" if threshold is None else f"over {round(threshold, 3):,.10g}"
    infected.set(xlabel=style.TIME, ylabel="Infected", xlim=everyone.get_xlim(), ylim=(0, None))
    infected.set_title(f"$I$ falls from day 0 with {needed} vaccinated")
    parts.legend_below(figure)
    return figure
