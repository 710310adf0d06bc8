"""Pictures of stitches as thread on cloth."""

from __future__ import annotations

from functools import partial
from itertools import zip_longest

import numpy as np
from PIL import Image, ImageChops, ImageDraw

from machines.embroidery.stitches import THREAD_WIDTH_MM, Stitches
from machines.embroidery.thread_look import lay_threads
from pipeline.artwork import Bounds, Picture, View
from pipeline.colour import to_array, to_rgb
from pipeline.geometry import Colours, Floats, Mask, Points, to_xy
from pipeline.machine import MARK_COLOUR, PREVIEW_PIXELS, Preview, preview
from pipeline.units import show_length

CLOSE_UP_MM = 24
_CLOSE_UP_PIXELS = 700
_WEAVE_MM = 0.45


def whole(stitches: Stitches, cloth: str, marks: Points) -> Preview:
    """All of the design, with a ring at each mark."""
    box = _with_margin(stitches.bounds)
    # The close-up shows single stitches, so a small design needs no more pixels than it does.
    view = View.fitting(box, preview.pixels_for(box, _CLOSE_UP_PIXELS))
    return Preview("The stitches, as thread on cloth", partial(draw_stitches, stitches, view, cloth, marks))


def close_up(stitches: Stitches, cloth: str, marks: Points) -> Preview:
    """A small part of it, large enough to see each stitch."""
    middle = stitches.points[len(stitches) * 3 // 5 :][:1]
    view = View.fitting(Bounds.of(middle).grown(CLOSE_UP_MM / 2), _CLOSE_UP_PIXELS)
    return Preview(f"Close-up, {show_length(CLOSE_UP_MM)} wide", partial(draw_stitches, stitches, view, cloth, marks))


def as_picture(stitches: Stitches, cloth: str) -> Picture:
    """For zooming in on."""

    def paint(view: View) -> Colours:
        return np.array(draw_stitches(stitches, view, cloth, np.empty(0, complex)).convert("RGBA"))

    view = View.fitting(_with_margin(stitches.bounds), PREVIEW_PIXELS)
    return Picture(view.bounds, view.columns, view.rows, paint, has_size=True)


def _with_margin(box: Bounds) -> Bounds:
    return box.grown(max(0.04 * box.width, 0.04 * box.height, 3))


def draw_stitches(stitches: Stitches, view: View, cloth: str, marks: Points) -> Image.Image:
    """With a ring around each place that a warning speaks of."""
    canvas = _woven(view, cloth)
    points = view.to_pixels(stitches.points)
    sewn = np.flatnonzero(stitches.has_thread & (stitches.lengths > 0))
    radius = max(THREAD_WIDTH_MM / 2 / view.pixel_width, 0.6)
    patches = [(block, step.cloth) for block, step in enumerate(stitches.steps) if step.cloth]
    layers = np.split(sewn, np.searchsorted(stitches.block_of[sewn], [block for block, _ in patches], "right"))
    for own, patch in zip_longest(layers, patches):
        colours = to_array(stitches.colours).astype(float)[stitches.block_of[own]]
        lay_threads(canvas, points[own - 1], points[own], colours, radius)
        if patch:
            is_under = _inside_of(stitches, patch[0], view)
            canvas[is_under] = _woven(view, patch[1])[is_under]
    image = Image.fromarray(canvas.clip(0, 255, canvas).astype(np.uint8))
    pen = ImageDraw.Draw(image)
    for mark in view.to_pixels(marks):
        pen.circle((mark.real, mark.imag), 14, outline=MARK_COLOUR, width=3)
    return image


def _inside_of(stitches: Stitches, block: int, view: View) -> Mask:
    """The pixels within the placement lines of a block."""
    own = stitches.block_of == block
    inside = Image.new("1", (view.columns, view.rows))
    for line in np.split(view.to_pixels(stitches.points[own]), np.flatnonzero(~stitches.has_thread[own])[1:]):
        shape = Image.new("1", inside.size)
        ImageDraw.Draw(shape).polygon(to_xy(line).ravel().tolist(), fill=1)
        inside = ImageChops.logical_xor(inside, shape)
    return np.array(inside)


def _woven(view: View, cloth: str) -> Floats:
    """Plain weave, each end and pick a little uneven."""
    random = np.random.default_rng(0)
    pitch = max(_WEAVE_MM, 2.5 * view.pixel_width)
    waves, slubs = [], []
    for places in (view.x / pitch, view.y / pitch):
        waves.append(np.sin(np.pi * places).astype(np.float32))
        slubs.append(random.normal(0, 0.008, 997).astype(np.float32)[np.floor(places).astype(int) % 997])
    shade = 0.98 + 0.03 * waves[0] * waves[1][:, None] + slubs[0] + slubs[1][:, None]
    return np.dstack([shade * channel for channel in to_rgb(cloth)])
