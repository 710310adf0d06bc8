"""Words in reading order, judged in the written file."""

from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
import shapely

from benchmarks.lettering import font_file
from pipeline.artwork import Layer, Paths
from pipeline.geometry import areas, to_xy
from pipeline.lettering import find_font
from tests.machines.embroidery.helpers import RED, sew
from tests.machines.embroidery.written import written
from tests.support import build

needs_hebrew = pytest.mark.skipif(not find_font("DejaVu Sans", 400, False), reason="no font with Hebrew")


def text(words, height, **keys):
    return {"type": "text", "text": words, "height": height, **keys}


def letters_of(pattern):
    """In the order in which they were typed."""
    paths = build(pattern).layers[0].paths
    letters = areas.polygons(areas.region(paths))
    return letters[list(dict.fromkeys(shapely.STRtree(letters).nearest(shapely.points(to_xy(paths.starts)))))]


def visits(file, letters):
    return [each for each, _ in groupby(shapely.STRtree(letters).nearest(shapely.points(to_xy(file.points))))]


@pytest.mark.parametrize(
    ("pattern", "output"),
    [
        (text("HOLT\nFUND", 55, bold=True), {}),
        (text("HOLT\nFUND", 9, line_spacing=0.7), {}),
        (text("HOLT", 20, bold=True), {"stitch": "fill"}),
        (text("LOT-L", 62, font=font_file("serif")), {}),
        (text("ROUNDHOUSE", 9, arc=14), {}),
        (text("ROUNDHOUSE", 9, arc=-24), {}),
    ],
    ids=["fill", "close lines", "fill by choice", "fill and satin", "arch", "under a circle"],
)
def test_letters_are_sewn_whole_and_in_the_order_in_which_they_are_read(pattern, output):
    letters, file = letters_of(pattern), written(sew(pattern, **output))
    assert visits(file, letters) == list(range(len(letters)))
    assert file.trims < len(letters)


def test_filled_letters_are_linked_at_their_nearest_points_and_reach_them_unseen():
    pattern = text("HOLE", 20, bold=True, spacing=-1)
    letters, file = letters_of(pattern), written(sew(pattern, stitch="fill"))
    assert file.trims == 0
    links = file.lines[~shapely.covers(shapely.union_all(letters).buffer(0.45), file.lines)]
    assert len(links) <= 3
    assert shapely.length(links).max() < shapely.distance(letters[:-1], letters[1:]).max() + 0.5


@pytest.mark.parametrize("height", [9, 50], ids=["satin", "fill"])
@pytest.mark.parametrize("arc", [None, 4])
@pytest.mark.parametrize("order", [[7, 6, 5, 4, 3, 2, 1, 0], [2, 5, 0, 7, 3, 1, 6, 4]], ids=["backwards", "jumbled"])
def test_plain_outlines_are_read_from_the_left_and_the_top(height, arc, order):
    letters = letters_of(text("BOLT\nFUND", height, bold=True, arc=arc and arc * height))
    layer = Layer(Paths.concatenate(areas.outlines(letters[index]) for index in order), stroke=None, fill=RED)
    assert visits(written(sew(layer)), letters) == list(range(8))


def test_tiles_are_not_taken_for_letters():
    assert written(sew({"type": "tiling", "kind": "wang", "width": 60}, stitch="fill")).trims <= 2


@needs_hebrew
@pytest.mark.parametrize("is_imported", [False, True])
def test_hebrew_is_sewn_from_the_right(is_imported):
    Path("name.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="90mm" height="40mm" viewBox="0 0 90 40">'
        '<text x="10" y="30" font-size="20" font-family="DejaVu Sans">שלום</text></svg>',
        "utf-8",
    )
    pattern = {"type": "import", "file": "name.svg"} if is_imported else text("שלום", 14, font="DejaVu Sans")
    quarters = [part.real.mean() for part in np.array_split(written(sew(pattern)).points, 4)]
    assert quarters == sorted(quarters, reverse=True)


def test_a_joined_script_is_finished_letter_by_letter_with_its_dots():
    file = written(sew(text("minimum", 14, font=font_file("script"))))
    eighths = [part.real.mean() for part in np.array_split(file.points, 8)]
    assert eighths == sorted(eighths)
    assert file.trims == 0


def test_single_line_letters_are_written_in_order():
    file = written(sew(text("HOLT FUND", 8, font="single-line"), sew_through=3.5))
    sixths = [part.real.mean() for part in np.array_split(file.points, 6)]
    assert sixths == sorted(sixths)
    assert 1 <= file.trims < 7


def test_a_single_line_i_is_not_joined_to_its_dot():
    assert written(sew(text("i", 8, font="single-line"))).trims == 1


def test_a_dot_is_reached_from_its_own_stem_and_from_no_other_letter():
    pattern = text("rin", 9)
    letters, file = letters_of(pattern), written(sew(pattern))
    dot = int(shapely.area(letters).argmin())
    order = visits(file, letters)
    assert order[order.index(dot) - 1] == order[order.index(dot) + 1] not in (0, 3)
    assert file.trims == 0


def test_close_letters_are_linked_but_words_and_wide_gaps_are_not_unless_the_job_asks():
    assert written(sew(text("AN OAK", 5, bold=True))).trims == 1
    assert written(sew(text("HH", 12))).trims == 1
    assert written(sew(text("HH", 12), sew_through=3)).trims == 0
