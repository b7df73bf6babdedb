"""When the study applies, and its tables. The Snakefile imports this, so it stays light."""

from collections.abc import Mapping

from epipipe.pipeline.calibrations.settings import Calibration
from epipipe.system.schedule import DATE

NAME = "norway_2020"
TABLES = ("estimates", "draws", "prevalence", "counties", "timing", "timing_totals")
FIGURES = ("spring", "reproduction_numbers", "four_weeks_ahead", "lockdown_timing", "county_check")
# The names in the model by which the study reads and explains it.
NEEDED = {
    "compartments": {"S", "E", "P", "I", "A"},
    "outputs": {"admission", "Rt"},
    "priors": {"R_before", "R_after", "change_day", "volatility", "imports", "import_peak"},
    "parameters": {
        *("latent", "presymptomatic", "infectious", "asymptomatic", "r_P", "r_A", "admitted"),
        *("delay", "import_spread", "postponed"),
    },
}


def origins(calibrations: Mapping[str, Calibration]) -> list[str]:
    """The calibrations that fit the same admissions up to an earlier day, and forecast the rest."""
    return [
        name
        for name, one in calibrations.items()
        if name.startswith(f"{NAME}_") and one.data == NAME and one.hold_out
    ]


def is_the_study(calibrations: Mapping[str, Calibration]) -> bool:
    """Its numbers may be changed. A copy that is changed further gets the ordinary report."""
    if (own := calibrations.get(NAME)) is None:
        return False
    return (
        (own.data, own.matrix, own.covariates) == (NAME, NAME, NAME)
        and not (own.groups or own.hold_out)
        and [bool(DATE.fullmatch(str(change.day))) for change in own.schedule] == [True, True]
        and own.schedule[0].travel is not None
        and isinstance(own.model, dict)
        and all(names <= set(own.model.get(section) or ()) for section, names in NEEDED.items())
    )
