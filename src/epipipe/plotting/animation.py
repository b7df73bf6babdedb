"""A figure that moves, as a GIF that is small enough to be put inside a web page."""

import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

DPI = 90
COLOURS = 16
MOST_BYTES = 1_450_000  # under 2 MB in Base64 too
FRAME_MS, LAST_FRAME_MS = 80, 1500


class Animation(NamedTuple):
    figure: Figure
    moving: Sequence[Artist]
    frames: int
    show: Callable[[int], None]  # sets the moving artists for one frame


def as_gif(animation: Animation) -> bytes:
    """Every second frame is left out for as long as the file is too large."""
    pictures, duration = _render(animation), FRAME_MS
    while True:
        file = io.BytesIO()
        durations = [duration] * (len(pictures) - 1) + [LAST_FRAME_MS]
        first, *rest = pictures
        first.save(file, "gif", append_images=rest, duration=durations, loop=0, optimize=False)
        if file.tell() <= MOST_BYTES or len(pictures) <= 2:
            return file.getvalue()
        pictures, duration = [*pictures[:-1:2], pictures[-1]], 2 * duration


def _render(animation: Animation) -> list[Image.Image]:
    """What stands still is drawn once, and all frames share the colours of the middle one."""
    figure, moving, frames, show = animation
    figure.set_dpi(DPI)
    canvas: Any = FigureCanvasAgg(figure)
    for artist in moving:
        artist.set_animated(True)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    background = pixels.copy()

    def picture(frame: int) -> Image.Image:
        pixels[:] = background
        show(frame)
        for artist in moving:
            figure.draw_artist(artist)
        return Image.fromarray(pixels).convert("RGB")

    palette = picture(frames // 2).quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
    return [picture(n).quantize(palette=palette, dither=Image.Dither.NONE) for n in range(frames)]
