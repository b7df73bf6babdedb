"""The built-in model of influenza, which is a file so that users can copy it."""

from pathlib import Path

INFLUENZA = Path(__file__).with_suffix(".yaml").read_text("utf-8")
