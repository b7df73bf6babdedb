"""The files of CDC's FluSight hub, as they stood in July 2025."""

from epipipe.io.published import Published

_FOLDER = "cdcepi/FluSight-forecast-hub/e8e487a0d918866aff699c6fb5328f205a46a14a"
_SHA256 = {
    "target-data/target-hospital-admissions.csv": (
        "08b48b77a9e5856186853bb3697c935700450bbddce936124edb0da1f89a2816"
    ),
    "auxiliary-data/locations.csv": (
        "be83c45ecaecc004fddf29e60c2116a94e1c6d300097e82049929032b3559811"
    ),
    "hub-config/tasks.json": "dd1da1da7ca3c5dc117518a6eaafc2aac98fe9276d7449de2970b8db4fba9855",
}
FLUSIGHT_FILES = tuple(
    Published(f"flusight/{path.partition('/')[2]}", f"{_FOLDER}/{path}", sha256)
    for path, sha256 in _SHA256.items()
)
