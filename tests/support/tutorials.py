"""The files and the commands of the tutorials in docs/."""

import re
import shutil

from support.pipeline import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(text):
    """The language and the content of each block of code."""
    return re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL)


OWN_TOWNS, OWN_MODEL = page("simulating.md").split("## Your own model")
FILES = dict(re.findall(r"`([\w.]+)`:\n\n```(?:yaml|csv)\n(.*?)```", OWN_MODEL, re.DOTALL))
# Each with what the page shows of its output, which may be nothing.
COMMANDS = re.findall(r"```sh\n([^`]*)```(?:\n\n```text\n([^`]*)```)?", OWN_MODEL)


def save_files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    shutil.copy(ROOT / "docs/commuters.csv", folder)
