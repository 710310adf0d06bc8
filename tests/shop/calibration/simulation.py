"""Machines simulated tick by tick from the written files. Nothing here is shared with the time models."""

import csv
import io
import itertools
import math

import numba
import numpy as np
import pystitch
import resvg_py
import svgelements
from PIL import Image

from tests import readers

TICK_S = 5e-5


@numba.njit
def drive(ends, limits, acceleration):
    """Seconds to cover stretches that end at these distances, never above a stretch's speed limit."""
    position = speed = clock = 0.0
    here = 0
    while position < ends[-1] - 1e-6:
        while ends[here] <= position:
            here += 1
        allowed = min(speed + acceleration * TICK_S, limits[here])
        ahead = here
        while ahead < len(ends) and ends[ahead] - position < allowed**2 / (2 * acceleration) + 0.1:
            then = limits[ahead + 1] if ahead + 1 < len(ends) else 0.0
            allowed = min(allowed, math.sqrt(then**2 + 2 * acceleration * (ends[ahead] - position)))
            ahead += 1
        speed = allowed
        position += speed * TICK_S
        clock += TICK_S
    return clock


def strokes(path, colour):
    for stroke, segments in readers.svg_segments(path):
        if stroke == colour:
            yield [piece for piece in segments if not isinstance(piece, svgelements.Move) and piece.start != piece.end]


def burn(stroke, speed, hidden):
    acceleration, lengths, limits, heading = hidden["acceleration"], [], [], None
    for segment in stroke:
        if isinstance(segment, svgelements.Linear):
            chords = np.array([complex(segment.end) - complex(segment.start)])
        else:
            chords = np.diff(np.array(segment.npoint(np.linspace(0, 1, 9))) @ (1, 1j))
        bends = np.angle(chords[1:] / chords[:-1]) if len(chords) > 1 else np.zeros(1)
        if heading is not None and (turn := abs(np.angle(chords[0] / heading) - bends[0] / 2)) > 0.005:
            radius = hidden["deviation"] / (1 / max(math.cos(turn / 2), 1e-9) - 1)
            lengths.append(0)
            limits.append(math.sqrt(acceleration * radius))
        heading = chords[-1] * np.exp(0.5j * bends[-1])
        for chord, bend in zip(np.abs(chords), np.append(bends, bends[-1]), strict=False):
            lengths.append(chord)
            limits.append(min(speed, math.sqrt(acceleration * chord / (abs(bend) + 1e-12))))
    return drive(np.cumsum(lengths), np.array(limits, float), acceleration)


def laser(path, material, hidden):
    clock, head = 0.0, 0j
    for colour, beam in (("#0000FF", material.score), ("#FF0000", material.cut)):
        for stroke in strokes(path, colour):
            hop = np.array([abs(complex(stroke[0].start) - head)])
            clock += drive(hop, np.array([hidden["travel"]], float), hidden["acceleration"]) + hidden["start"]
            clock += burn(stroke, beam.speed / 100 * hidden["speed"], hidden) + len(stroke) * hidden["segment"]
            head = complex(stroke[-1].end)
    if 'fill="#000000"' in path.read_text():
        speed, acceleration = material.engrave.speed / 100 * hidden["raster"], hidden["raster_acceleration"]
        png = resvg_py.svg_to_bytes(svg_path=str(path), dpi=material.engrave_dpi)
        for row in np.array(Image.open(io.BytesIO(bytes(png))).convert("RGBA"))[..., 3] > 128:
            if row.any():
                width = (np.ptp(np.flatnonzero(row)) + 1) * 25.4 / material.engrave_dpi
                clock += drive(np.array([width + speed**2 / acceleration]), np.array([speed]), acceleration)
    return clock


def embroidery(path, hidden):
    """The main shaft turns once for each stitch; the frame crosses a jump millisecond by millisecond."""
    clock, needle = 0.0, None
    records = [(complex(x, y) / 10, code & 0xFF) for x, y, code in pystitch.read(str(path)).stitches]
    pending = set()
    for point, command in records:
        if command != pystitch.STITCH:
            pending.add(command)
            continue
        if needle is not None and pending:
            clock += (
                hidden["change"] if pystitch.COLOR_CHANGE in pending else hidden["trim"] * (pystitch.TRIM in pending)
            )
            while abs(point - needle) > hidden["frame"] / 1000:
                needle += (point - needle) / abs(point - needle) * hidden["frame"] / 1000
                clock += 0.001
        clock += 60 / hidden["rpm"]
        needle, pending = point, set()
    return clock


def loom(path, picks_per_cm, length_mm, hidden):
    """Pick by pick round the lift plan, stopping to wind the cloth on, until the ordered length is woven."""
    clock = woven = since_advance = 0.0
    wefts = itertools.cycle(row["weft"] for row in csv.DictReader(path.read_text().splitlines()))
    in_hand = None
    while woven < length_mm - 1e-6:
        weft = next(wefts)
        clock += hidden["pick"] + hidden["change"] * (in_hand not in (None, weft))
        in_hand, woven, since_advance = weft, woven + 10 / picks_per_cm, since_advance + 10 / picks_per_cm
        if since_advance >= hidden["advance_every_mm"]:
            clock, since_advance = clock + hidden["advance"], since_advance - hidden["advance_every_mm"]
    return clock
