"""Single-stroke figures for labelling a swatch, since a laser cannot be relied on to have any font."""

from __future__ import annotations

import numpy as np

from pipeline.artwork import Affine, Paths
from pipeline.geometry import curves

# Each glyph is strokes of points "xy" on a grid 4 wide and 8 tall.
_GLYPHS = {
    "0": "10 30 41 47 38 18 07 01 10",
    "1": "02 20 28",
    "2": "01 10 30 41 43 08 48",
    "3": "01 10 30 41 43 34 24, 34 45 47 38 18 07",
    "4": "38 30 06 46",
    "5": "40 00 03 33 44 47 38 18 07",
    "6": "30 20 02 07 18 38 47 45 34 04",
    "7": "00 40 18",
    "8": "14 03 01 10 30 41 43 34 14 05 07 18 38 47 45 34",
    "9": "18 28 46 41 30 10 01 03 14 44",
    ".": "27 28",
    "P": "08 00 30 41 43 34 04",
    "S": "41 30 10 01 03 14 34 45 47 38 18 07",
}
_ADVANCE, _HEIGHT = 6, 8


def lettering(text: str, centre: complex, height: float) -> Paths:
    strokes = [
        Paths.from_vertices(np.array([complex(int(xy[0]), int(xy[1])) for xy in stroke.split()]) + place * _ADVANCE)
        for place, letter in enumerate(text)
        for stroke in _GLYPHS[letter].split(",")
    ]
    paths = Paths.concatenate(strokes)
    middle = curves.bounds(paths).centre
    return curves.transform(paths, Affine.move(centre) @ Affine.scale(height / _HEIGHT) @ Affine.move(-middle))
