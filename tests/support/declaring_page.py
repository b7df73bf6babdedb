"""The files and the commands of docs/declaring.md."""

import re
import shutil

from support.pipeline import ROOT

PAGE = (ROOT / "docs/declaring.md").read_text("utf-8")
FILES = dict(re.findall(r"`([\w.]+)`:\n\n```(?:yaml|csv)\n(.*?)```", PAGE, re.DOTALL))
# Each with what the page shows of its output, which may be nothing.
COMMANDS = re.findall(r"```sh\n([^`]*)```(?:\n\n```text\n([^`]*)```)?", PAGE)


def save_files(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    shutil.copy(ROOT / "docs/commuters.csv", folder)
