"""The arguments for the runs of tests/full/. The default config has the real data, if there."""

from support.pipeline import REAL_DATA

FULL = ("all", "scenarios", "--config", f"data_dir={REAL_DATA}")
CALIBRATIONS = ("calibrations", "scenarios", "forecasts")
