"""The size that a job asks for is the size in the file, and the lines still keep their clearance."""

import numpy as np
import pytest

from tests import readers
from tests.cutting.helpers import BLUE, cut, lines_of

# Its line touches itself at its outermost points, so parting it there pushes it outwards.
TRIANGLES = {"type": "lsystem", "axiom": "F+F+F", "rules": {"F": "F-F+F"}, "angle": 120, "depth": 3}
RETRACED = {"type": "lsystem", "rules": {"F": "F+F++F+F"}, "depth": 2}
FRACTAL = {"type": "fractal-pied-de-poule", "levels": [1]}
PARTED = {"stages": [{"avoid-touch": {"clearance": 2}}]}


def size_of(lines):
    points = np.concatenate(lines)
    return np.ptp(points.real), np.ptp(points.imag)


@pytest.mark.parametrize("pattern", [TRIANGLES, RETRACED, FRACTAL])
@pytest.mark.parametrize(("key", "turn", "axis"), [("width", 0, 0), ("height", 0, 1), ("height", 90, 0)])
def test_avoid_touch_keeps_the_size_and_the_clearance(pattern, key, turn, axis):
    lines = lines_of(cut({"pattern": pattern | {key: 117}, "turn": turn}, output=PARTED), BLUE)
    assert size_of(lines)[axis] == pytest.approx(117, abs=0.1)
    if pattern is not RETRACED:
        assert readers.least_gap([line[:-1] if line[0] != line[-1] else line[4:-4] for line in lines], 4) > 1.98


def test_given_both_measures_it_stays_inside_both():
    width, height = size_of(lines_of(cut(FRACTAL | {"width": 117, "height": 104}, output=PARTED), BLUE))
    assert width < 117.1 and height == pytest.approx(104, abs=0.1)


def test_each_ordered_copy_keeps_its_size():
    disc = {"name": "disc", "pattern": {"type": "shape", "width": 130}}
    output = cut(disc, {"pattern": RETRACED | {"height": 40}, "centre": "disc"}, order=2, output=PARTED)
    assert [size_of([line])[1] for line in lines_of(output, BLUE)] == pytest.approx([40, 40], abs=0.1)


def test_a_fill_neither_bends_its_shape_nor_spreads_past_it():
    square = {"name": "square", "pattern": {"type": "shape", "kind": "rectangle", "width": 117}}
    fill = {"pattern": {"type": "lsystem", "preset": "hilbert", "depth": 2, "width": 39}, "fill": "square"}
    output = cut(square, fill, output=PARTED)
    assert output["size_mm"] == pytest.approx([117, 117], abs=0.1)
    assert readers.length(lines_of(output)) == pytest.approx(4 * 117)
