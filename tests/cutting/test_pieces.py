"""What counts as a piece, what goes with it, and what it is called."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.artwork import Placement
from pipeline.artwork.sheet import design_of
from pipeline.geometry import areas
from tests import readers
from tests.cutting.helpers import BLUE, codes, cut, garment, job, lines_of, piece, pieces_of, svg
from tests.support import SAMPLES, composed, reference_file

QUICK = {"gap": 5, "effort": 0}
SQUARE = '<rect width="100" height="100"/>'
FLAG = '<path d="M0 20V0L12 5 0 10" stroke="blue"/>'


def outlines(output):
    return [shapely.Polygon(np.c_[line.real, line.imag]) for line in lines_of(output) if abs(line[0] - line[-1]) < 1e-6]


def test_a_piece_is_named_by_its_element_or_nearest_group_or_file():
    output = cut(
        svg(
            '<g id="Body"><rect id="rect12" width="50" height="50"/>'
            '<rect id="left_cuff" x="60" width="50" height="50"/>'
            '<g id="Pockets"><g id="g4"><rect x="120" width="50" height="50"/>'
            '<circle id="eyelet" cx="140" cy="20" r="5"/>'
            '</g></g><path d="M180 0h50v50"><title>&lt;b&gt;Yoke</title></path><path d="M230 50h-50v-50"/></g>'
            '<rect x="240" width="50" height="50"/>'
        )
    )
    named = sorted((each["at_mm"][0], each["name"]) for each in pieces_of(output))
    assert named == [(0, "Body"), (60, "left cuff"), (120, "Pockets"), (180, "<b>Yoke"), (240, "art")]
    sheet = Path("out/report.html").read_text("utf-8")
    assert "left cuff" in sheet and "&lt;b&gt;Yoke" in sheet and "<b>Yoke" not in sheet


def test_garment_pieces_and_a_real_mitten_are_listed_on_the_sheet():
    bodice = cut({"type": "import", "file": SAMPLES / "artwork" / "bodice.dxf"})
    assert [each["name"] for each in pieces_of(bodice)] == ["front", "back", "pocket"]
    mitten = cut({"type": "import", "file": reference_file("garments/sewing_mitten.svg"), "colours": {"red": "skip"}})
    assert pieces_of(mitten)[0]["name"] in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "keys", "count", "length"),
    [
        (SQUARE + '<rect x="100" width="100" height="100"/>', {}, 2, 800),
        (SQUARE + '<rect x="50" y="50" width="100" height="100"/>', {}, 2, 800),
        (SQUARE, {"repeat": [2, 3]}, 6, 2400),
        (SQUARE * 2 + '<rect x="40" y="40" width="20" height="20"/>', {}, 1, 480),
        (SQUARE + '<rect x="45" y="-5" width="10" height="10"/>', {}, 1, 440),
        ('<path d="M0 0H50"/><path d="M50 0H100V100H0V0"/><path d="M50 0v5"/><path d="M0 50h5"/>', {}, 1, 410),
        ('<g fill="white">' + SQUARE + '<rect x="112" width="100" height="100"/></g>', {"offset": 10}, 2, 960),
    ],
    ids=["touching", "overlapping", "repeated", "drawn twice", "slot in an edge", "loose lines", "grown together"],
)
def test_pieces_are_told_apart_however_they_are_drawn(content, keys, count, length):
    output = cut({"pattern": svg(content), **keys}, arrange=QUICK)
    assert output["figures"]["cloth"]["pieces"] == count
    assert readers.length(lines_of(output)) == pytest.approx(length)


@pytest.mark.parametrize(("notch", "fill", "ends"), [("M50 0v5", "white", [0, 5]), ("M50 -2v7", "none", [0, 7])])
def test_a_notch_moves_with_the_edge(notch, fill, ends):
    pattern = svg(f'<rect width="100" height="100" fill="{fill}"/><path d="{notch}"/>')
    lines = lines_of(cut({"pattern": pattern, "offset": 10}, stages=[]))
    (slit,) = (line for line in lines if abs(line[0] - line[-1]) > 1)
    assert slit[[0, -1]] == pytest.approx(60 + 1j * np.array(ends))


def test_an_outline_with_a_gap_keeps_its_holes_and_the_gap_is_named():
    content = '<path d="M0 0H120V100H0V12"/><circle cx="35" cy="50" r="8"/><circle cx="85" cy="50" r="8"/>'
    output = cut(svg(content + '<rect x="150" width="80" height="60"/>'), arrange=QUICK)
    one, other = (shape.centroid for shape in outlines(output) if shape.area < 300)
    assert (one.distance(other), len(pieces_of(output))) == (pytest.approx(50, abs=0.01), 2)
    assert codes(output) == ["outline-open"] and "12 mm" in output["warnings"][0]


def test_what_lies_on_no_piece_is_left_out_with_a_notice():
    output = cut(svg(SQUARE + '<path d="M0 300h100" stroke="blue"/>'), arrange=QUICK)
    assert (output["size_mm"], codes(output)) == ([100, 100], ["on-no-piece"])


def test_a_repeated_weave_is_shared_out_among_repeated_coasters():
    steps = {"count": [3, 2], "step": [100, 100]}
    coasters = {"pattern": svg('<circle cx="45" cy="45" r="45"/>'), "repeat": steps}
    weave = {"type": "pied-de-poule", "n": 2, "repeat": [2, 2], "width": 50}
    design = composed(job(coasters, {"pattern": weave, "repeat": steps, "at": [20, 20]}, arrange=QUICK))
    engraved = shapely.union_all([areas.region(layer.paths) for layer in design.drawing.layers if layer.fill])
    discs = [
        shape
        for layer in design.drawing.layers
        if not layer.fill
        for shape in shapely.polygons(areas.rings(layer.paths))
    ]
    assert [(engraved & disc.centroid.buffer(25.01, cap_style="square")).area for disc in discs] == pytest.approx(
        [1250] * 6
    )


def test_a_cut_shape_centred_on_a_piece_is_its_hole_but_another_file_is_another_piece():
    tag, small = {"name": "tag", "pattern": svg(SQUARE)}, svg('<rect x="9" y="9" width="20" height="20"/>', "b.svg")
    assert len(pieces_of(cut(tag, {"pattern": small, "centre": "tag"}, order=2, arrange=QUICK))) == 2
    assert len(pieces_of(cut(tag, small, order=2, arrange=QUICK))) == 4


def test_every_copy_stands_the_same_way_with_the_same_fill_whichever_way_it_was_drawn():
    house = np.array([0, 80, 80 + 90j, 40 + 130j, 90j])
    drawn = garment(
        *(
            piece("house", *(house * turn + 400 * place), grain=1j * turn)
            for place, turn in enumerate([1, -1, 1j, np.exp(0.5j)])
        )
    )
    motif = {"pattern": svg(FLAG), "repeat": {"gap": 6}, "fill": "p", "margin": 5}
    output = cut(motif, {"name": "p", "pattern": drawn}, arrange=QUICK)
    scored = shapely.union_all(readers.edges(lines_of(output, BLUE)))
    alone = [
        shapely.transform(
            shapely.GeometryCollection([shape.boundary, scored & shape]), lambda xy, shape=shape: xy - shape.bounds[:2]
        )
        for shape in outlines(output)
    ]
    assert len(alone) == 4 and alone[0].length > 800
    assert max(shapely.hausdorff_distance(alone[0], alone[1:])) < 0.01


@settings(max_examples=20)
@given(st.floats(0, 360), st.booleans(), st.sampled_from([None, 1, 1j, np.exp(1j)]))
def test_a_placement_keeps_the_shape_and_mirrors_across_the_grain(turn, mirrored, grain):
    placement = Placement(piece("ell", 0, 40, 40 + 10j, 10 + 10j, 10 + 30j, 30j, grain=grain), turn, mirrored, 7 + 9j)
    (layer,) = design_of([placement]).drawing.layers
    assert (areas.region(layer.paths) ^ placement.footprint).area < 1e-6
    assert layer.bounds == pytest.approx(placement.bounds)
    assert (placement.affine.determinant < 0) == mirrored
    assert placement.affine.vector(grain or 1j) == pytest.approx((grain or 1j) * np.exp(1j * np.radians(turn)))
