"""The surveillance files of the Norwegian Institute of Public Health (FHI), of 2022-11-11."""

from epipipe.io.published import Published

_FOLDER = "csids/covidnor/ca2dce4d3174c223160ac83f92b116744280d783/inst/rawdata"


def _file(name: str, sha256: str, holds: str) -> Published:
    return Published(name, f"{_FOLDER}/{name}", sha256, holds)


ADMISSIONS = _file(
    "data_covid19_hospital_by_time_latest.csv",
    "5a98924905b3ec5748cf71f344d0ceff51cf86864f3f6898277f8ad59da1f496",
    "the daily hospital admissions",
)
CASES = _file(
    "data_covid19_msis_by_time_location_latest.csv",
    "d2c35a6824a21070d7e8fbc67f039b95692c4391a1b68f949275acb2df660bf6",
    "the daily cases of each county",
)
POPULATIONS = _file(
    "data_covid19_msis_by_location_latest.csv",
    "9551b78039452e487135e428d21dc04d87b1e91f3b51dd90b990b9097cea7774",
    "the population of each municipality",
)
FHI_FILES = (ADMISSIONS, CASES, POPULATIONS)
