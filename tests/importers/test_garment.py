import io

import numpy as np
import pytest
import shapely

from pipeline.base.errors import JobError
from pipeline.geometry import areas, curves
from tests.importers.helpers import area_of, dxf, imported, size_of
from tests.support import SAMPLES


def garment(units="Units: METRIC", pieces=(("Front", "M", 100),), inserted=True):
    """Rectangles 60 high, each of two polylines, with all that a CAD program puts beside them."""
    document, model = dxf(0, "R12")
    model.add_text(units)
    model.add_text("Sample Size: M")
    for index, (name, size, width) in enumerate(pieces):
        block = document.blocks.new(f"P{index}")
        for text in (f"PIECE NAME: {name}", f"Size: {size}"):
            block.add_text(text, dxfattribs={"layer": "1"})
        for layer in ("1", "84"):
            block.add_polyline2d([(0, 0), (width, 0), (width, 60)], dxfattribs={"layer": layer})
            block.add_polyline2d([(width, 60), (0, 60), (0, 0)], dxfattribs={"layer": layer})
        block.add_point((0, 0), {"layer": "2"})
        block.add_line((50, 10), (50, 50), {"layer": "7"})
        block.add_line((10, 30), (30, 30), {"layer": "8"})
        if inserted:
            model.add_blockref(block.name, (200 * index, 0))
    return document, document.blocks["P0"]


def layer(drawing, name):
    (found,) = (each for each in drawing.layers if each.name == name)
    return found


def test_a_piece_has_its_name_grain_and_operations(load):
    drawing, warnings = load(garment()[0])
    assert [(each.name, each.operation, len(each.paths)) for each in drawing.layers] == [
        ("outline", "cut", 1),
        ("internal lines", "score", 1),
    ]
    assert {(each.piece.name, each.piece.grain) for each in drawing.layers} == {("Front", -1j)}
    assert layer(drawing, "outline").paths.closed.all()
    assert (size_of(drawing), warnings) == ((100, 60), "")


@pytest.mark.parametrize("text", ["Units: ENGLISH", "UNITS:English", " units : english "])
def test_english_units_are_inches(load, text):
    assert size_of(load(garment(text)[0])[0]) == pytest.approx((2540, 1524))


def test_pieces_without_a_units_text_draw_a_warning(load):
    drawing, warnings = load(garment("Author: nobody")[0])
    assert drawing.layers[0].piece.name == "Front"
    assert "states no units" in warnings


def test_an_array_of_a_piece_gives_every_copy(load):
    document, _ = garment(inserted=False)
    document.modelspace().add_blockref("P0", (0, 0)).grid(size=(2, 3), spacing=(70, 110))
    drawing, _ = load(document)
    assert len({each.piece.name for each in drawing.layers}) == 6
    assert size_of(drawing) == (320, 130)


def test_pieces_that_are_never_inserted_still_load(load):
    assert size_of(load(garment(inserted=False)[0])[0]) == (100, 60)


def test_blocks_with_one_name_and_no_end_marks_all_load(load):
    garment(pieces=[("Front", "M", 100), ("Back", "M", 90)], inserted=False)[0].write(stream := io.StringIO())
    text = stream.getvalue().replace("P1", "P0").replace("ENDBLK", "POINT")
    assert {each.piece.name for each in load(text)[0].layers} == {"Front", "Back"}


@pytest.mark.parametrize(
    ("number", "attributes", "depth", "length"),
    [
        ("4", {"angle": 90}, 6, 6),
        ("4", {"angle": 270}, 6, 6),
        ("4", {}, 0, 5),
        ("4", {"angle": 90, "thickness": 6}, 4, 10),
        ("80", {"angle": 90, "thickness": 4}, 6, 10),
        ("81", {"angle": 90, "thickness": 4}, 6, 16),
        ("82", {"angle": 90, "thickness": 3}, 4, 9),
        ("83", {"angle": 90, "thickness": 4}, 6, 8 + 2 * np.pi),
    ],
)
def test_notches_are_cut_into_the_piece(load, number, attributes, depth, length):
    document, block = garment()
    block.add_point((40, 0, depth), {"layer": number, **attributes})
    notches = layer(load(document)[0], "notches")
    assert notches.operation == "cut"
    assert (notches.bounds.top, notches.bounds.bottom) == pytest.approx((-(depth or 5), 0))
    assert curves.lengths(notches.paths).sum() == pytest.approx(length)


def test_a_notch_at_no_place_is_refused(load):
    document, block = garment()
    block.add_point((np.inf, 0), {"layer": "81"})
    with pytest.raises(JobError, match="no place at all"):
        load(document)


def test_sew_lines_and_drill_holes_wait_to_be_asked_for(load):
    document, block = garment()
    block.add_line((5, 5), (95, 5), {"layer": "14"})
    block.add_point((20, 20), {"layer": "13"})
    block.add_circle((70, 30), 5, {"layer": "11"})
    drawing, warnings = load(document)
    assert {each.name: each.operation for each in drawing.layers} == {
        "outline": "cut",
        "cut-outs": "cut",
        "internal lines": "score",
    }
    assert "set `layers: {sew lines: score}`" in warnings
    assert "1 line on the layer 'drill holes'" in warnings
    drawing, warnings = load(document, layers={"sew lines": "score", 13: "cut"})
    assert (layer(drawing, "sew lines").operation, layer(drawing, "drill holes").operation) == ("score", "cut")
    assert (len(drawing.layers), warnings) == (5, "")
    assert not load(document, layers={"sew lines": "skip", "drill holes": "skip"})[1]


def test_a_graded_file_gives_one_size(load):
    document, _ = garment(pieces=[("Front", "S", 90), ("Front", "M", 100), ("Front", "L", 110)])
    drawing, warnings = load(document)
    assert size_of(drawing) == (100, 60)
    assert "2 other sizes were left out. Size M is used" in warnings
    assert size_of(load(document, size="l")[0]) == (110, 60)
    with pytest.raises(JobError, match=r"no size 'XL'. It has: S, M, L"):
        load(document, size="XL")


def test_half_a_piece_is_unfolded_on_request(load):
    document, block = garment()
    block.add_line((0, 0), (0, 60), {"layer": "6"})
    assert "`unfold: true`" in load(document)[1]
    drawing, warnings = load(document, unfold=True)
    outline = layer(drawing, "outline")
    assert (len(outline.paths), area_of(outline), warnings) == (1, pytest.approx(12_000), "")
    assert curves.lengths(outline.paths).sum() == pytest.approx(520)
    assert len(layer(drawing, "internal lines").paths) == 2


def test_a_whole_piece_is_not_unfolded(load):
    document, block = garment()
    block.add_line((50, 0), (50, 60), {"layer": "6"})
    assert size_of(load(document, unfold=True)[0]) == (100, 60)


def test_warnings_speak_only_of_the_chosen_pieces(load):
    document, block = garment(pieces=[("Front", "M", 100), ("Back", "M", 90)])
    block.add_line((0, 0), (0, 60), {"layer": "6"})
    assert "'Front' has a mirror line" in load(document)[1]
    assert not load(document, pieces="back")[1]


def test_the_sample_bodice_has_three_separate_pieces_with_notches_inside():
    drawing, warnings = imported(SAMPLES / "artwork" / "bodice.dxf")
    shapes = {each.piece.name: areas.region(each.paths) for each in drawing.layers if each.name == "outline"}
    assert (list(shapes), warnings) == (["front", "back", "pocket"], "")
    assert shapes["pocket"].distance(shapes["front"] | shapes["back"]) > 3
    for each in drawing.layers:
        assert shapely.covers(shapes[each.piece.name].buffer(0.05), areas.line_strings(each.paths)).all()
