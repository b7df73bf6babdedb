"""When the study applies, and its tables. The Snakefile imports this, so it stays light."""

from collections.abc import Mapping

from epipipe.pipeline.calibrations.settings import Calibration
from epipipe.system.schedule import DATE

NAME, APRIL = "norway_2020", "norway_2020_april"
TABLES = ("estimates", "prevalence", "counties", "timing", "timing_totals", "april_estimates")
FIGURES = ("spring", "reproduction_numbers", "april", "lockdown_timing", "county_check")
# The names in the model by which the study reads and explains it.
NEEDED = {
    "compartments": {"S", "E", "P", "I", "A"},
    "transitions": {"admission"},
    "priors": {"R_before", "R_after", "R_reopened", "imports"},
    "parameters": {
        *("latent", "presymptomatic", "infectious", "asymptomatic", "r_P", "r_A", "admitted"),
        *("onset_to_admission", "import_peak", "import_spread", "imports"),
    },
}


def is_the_study(calibrations: Mapping[str, Calibration]) -> bool:
    """Its numbers may be changed. A copy that is changed further gets the ordinary report."""
    if not {NAME, APRIL} <= calibrations.keys() or not calibrations[APRIL].hold_out:
        return False
    own = calibrations[NAME]
    return (
        (own.data, own.matrix, own.method) == (NAME, NAME, "binomial")
        and not (own.groups or own.hold_out or own.read_data)
        and [bool(DATE.fullmatch(str(change.day))) for change in own.schedule] == [True, True]
        and own.schedule[0].travel is not None
        and isinstance(own.model, dict)
        and all(names <= set(own.model.get(section) or ()) for section, names in NEEDED.items())
    )
