"""The arguments for a run with the default config, on the real data if that is there."""

from support.pipeline import REAL_DATA

FULL = ("all", "scenarios", "--config", f"data_dir={REAL_DATA}")
