"""Sets the text in text/ with Typst, which needs neither LaTeX nor the network."""

import base64
import io
import json
import shutil
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

import typst
from PIL import Image

TEXT = Path(__file__).with_name("text")
THREADS = 4  # for the pictures; the report is the last job, and has the machine to itself
Format = Literal["pdf", "html"]


def typeset(
    facts: Mapping[str, Any],
    drawings: Mapping[str, Mapping[str, str]],
    kind: Format,
    text: str = "report.typ",
) -> bytes:
    """`drawings` has the files of each figure, as `Study.drawings` names them."""
    with TemporaryDirectory() as folder:
        # Typst reads nothing outside one folder.
        root = Path(shutil.copytree(TEXT, Path(folder, "text"), copy_function=shutil.copyfile))
        root.chmod(0o700)  # the copy of a read-only install is read-only too
        with ThreadPoolExecutor(THREADS) as pool:
            staged = pool.map(lambda files: _staged(files, root, kind), drawings.values())
        figures = dict(zip(drawings, staged, strict=True))
        (root / "facts.json").write_text(json.dumps({**facts, "figures": figures}), "utf-8")
        try:
            document: bytes = typst.compile(root / text, format=kind)
        except typst.TypstError as error:
            raise RuntimeError(f"the report's text has an error:\n{error.diagnostic}") from None
    return document


def _staged(files: Mapping[str, str], root: Path, kind: Format) -> dict[str, Any]:
    picture = Path(files["picture"])
    with Image.open(picture) as image:
        width, height = image.size
    figure = {
        "width": width,
        "height": height,
        "alt": Path(files["description"]).read_text("utf-8"),
    }
    if kind == "html":
        data = Path(files["data"]).read_bytes()
        figure["picture"] = _address(_for_the_web(picture), f"image/{picture.suffix[1:]}")
        figure |= {"data": _address(data, "text/csv;charset=utf-8"), "data_bytes": len(data)}
    elif "print" in files:
        figure["picture"] = Path(shutil.copy(files["print"], root)).name
    return figure


def _for_the_web(picture: Path) -> bytes:
    """With a palette of 256 colours, a PNG takes less than a third of the room."""
    if picture.suffix != ".png":
        return picture.read_bytes()
    with Image.open(picture) as image, io.BytesIO() as file:
        image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(file, "png")
        return file.getvalue()


def _address(content: bytes, media_type: str) -> str:
    """One that holds the file itself."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
