import base64
import io

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image, ImageSequence

from epipipe.assignments.mod510.figures.one_run import walk_animation
from epipipe.plotting import animation, style
from support.pipeline import QUICK, run_study, valid_config


def gif_of(config, folder):
    with style.house_style():
        return animation.as_gif(walk_animation(config.mod510, run_study("one_run", config, folder)))


def infected_pixels(gif):
    """In the half that shows the lattice, for each frame."""
    frames = [
        np.array(one.convert("RGB")) for one in ImageSequence.Iterator(Image.open(io.BytesIO(gif)))
    ]
    colour = 255 * np.array(to_rgb(style.COLOUR["I"]))
    return [(abs(one[:-40, :300] - colour).max(axis=-1) < 40).sum() for one in frames]


def test_the_default_animation_shows_the_spread_and_is_under_2_mb(tmp_path):
    gif = gif_of(valid_config(), tmp_path)
    assert len(base64.b64encode(gif)) < 2_000_000
    infected = infected_pixels(gif)
    assert len(infected) == 151
    assert 0 < 20 * infected[0] < infected[75] < infected[-1]


def test_frames_are_left_out_of_one_that_is_too_large_but_not_the_last(tmp_path, monkeypatch):
    whole = gif_of(valid_config(QUICK), tmp_path)
    monkeypatch.setattr(animation, "MOST_BYTES", len(whole) // 2)
    thinned = gif_of(valid_config(QUICK), tmp_path)
    assert len(thinned) <= len(whole) // 2
    assert infected_pixels(thinned) == pytest.approx(infected_pixels(whole)[::4])
