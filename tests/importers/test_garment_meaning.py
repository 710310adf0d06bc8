"""What the maker of a garment file means by its quantities, notches, folds and units."""

import pytest

from pipeline.base.errors import JobError
from tests.importers.garment_files import Style, box, corners_of, length, ordered
from tests.importers.helpers import size_of


def counted(*quantities):
    style = Style()
    for index, quantity in enumerate(quantities):
        style.piece("ABC"[index], "M", box(100, 150, 110 * index), f"Quantity: {quantity}")
    return style


@pytest.mark.parametrize(
    ("text", "hands", "is_guess"),
    [
        ("1,0", (1, 0), False),
        ("1, 1", (1, 1), False),
        ("2,0", (2, 0), False),
        ("0,1", (0, 1), False),
        ("1", (1, 0), False),
        ("3", (3, 0), False),
        ("", (1, 0), False),
        ("2", (1, 1), True),
        ("2.0", (1, 1), True),
        ("4", (2, 2), True),
    ],
)
def test_quantities(load, text, hands, is_guess):
    drawing, warnings = load(counted(text).document)
    assert (drawing.pieces[0].hands, "mirrored pair" in warnings) == (hands, is_guess)


def test_a_piece_of_quantity_zero_waits_to_be_asked_for(load, tmp_path):
    style = counted("1,0", "0,0", "0")
    drawing, warnings = load(style.document)
    assert [piece.hands for piece in drawing.pieces] == [(1, 0), (0, 0), (0, 0)]
    assert {layer.piece.name for layer in drawing.layers} == {"A"}
    assert "'B', 'C' have a quantity of 0" in warnings
    drawing, warnings = load(style.document, pieces="b")
    assert (size_of(drawing), drawing.pieces[0].hands, warnings) == ((100, 150), (1, 0), "")
    wanted, notices = ordered(style.saved(tmp_path), {"pieces": {"b": "1 pair"}})
    assert [(piece.name, hands) for piece, hands in wanted] == [("A", (1, 0)), ("B", (1, 1))]
    assert "'C' has a quantity of 0" in notices["quantity-zero"]


def test_a_file_of_zeros_gives_no_quantities(load):
    drawing, warnings = load(counted("0,0", "0").document)
    assert ([piece.hands for piece in drawing.pieces], warnings) == ([(1, 0), (1, 0)], "")


def test_an_order_that_counts_a_piece_itself_hears_of_no_guess(tmp_path):
    path = counted("2").saved(tmp_path)
    assert "pair-assumed" in ordered(path, 1)[1]
    assert not ordered(path, {"pieces": {"a": 2}})[1]


@pytest.mark.parametrize("text", ["Fabric: Lining", "MATERIAL:Lining", "material : Lining"])
def test_the_fabric(load, text):
    style = Style()
    style.piece("Facing", "M", box(100, 150), "Fabric:", text)
    assert load(style.document)[0].pieces[0].fabric == "Lining"


def test_a_marker_is_taken_as_it_is_placed(load, tmp_path):
    style = Style()
    style.piece("Sleeve", "M", box(100, 150), "Quantity: 1,1", at=[(0, 0), (110, 0)])
    style.piece("Cuff", "M", box(100, 50), "Quantity: 1,1", at=[(0, 160)])
    assert [piece.hands for piece in load(style.document)[0].pieces] == [(1, 0), (1, 0), (1, 1)]
    style.piece("Sleeve", "L", box(110, 160), "Quantity: 1,1", at=[(220, 0), (340, 0)])
    drawing, warnings = load(style.document)
    assert ([(piece.size, piece.hands) for piece in drawing.pieces], warnings) == ([(s, (1, 0)) for s in "MMMLL"], "")
    assert {layer.piece.size for layer in load(style.document, size="L")[0].layers} == {"L"}
    with pytest.raises(JobError, match="This is a marker"):
        ordered(style.saved(tmp_path), {"sizes": {"L": 1}})


def half():
    style = Style()
    block = style.piece("Back", "M", box(120, 250))
    block.add_line((0, 0), (0, 250), {"layer": "6"})
    return style, block


def test_an_order_cuts_whole_pieces_unless_told_not_to(tmp_path):
    path = half()[0].saved(tmp_path)
    wanted, notices = ordered(path, 1)
    assert (wanted[0][0].bounds.width, notices) == (240, {})
    wanted, notices = ordered(path, 1, unfold=False)
    assert (wanted[0][0].bounds.width, list(notices)) == (120, ["half-piece"])


@pytest.mark.parametrize("angle", [{}, {"angle": 45}, {"angle": 180}])
def test_a_notch_at_an_end_of_the_fold_is_cut_once_along_it(load, angle):
    style, block = half()
    block.add_point((0, 0, 6), {"layer": "4", **angle})
    block.add_point((0, 250, 6), {"layer": "4", "thickness": 4, **angle})
    drawing, warnings = load(style.document, unfold=True)
    slit, *vee = corners_of(drawing.pieces[0].notches)
    assert (slit, warnings) == ([(0, 0), (0, 6)], "")
    assert sorted(map(sorted, vee)) == [[(-2, 250), (0, 244)], [(0, 244), (2, 250)]]


def test_a_notch_along_the_fold_makes_no_hole(load):
    style, block = half()
    block.add_point((0, 15, 6), {"layer": "4", "thickness": 4})
    drawing, warnings = load(style.document, unfold=True)
    assert [layer.name for layer in drawing.layers] == ["outline"]
    assert "1 notch was left out" in warnings


def test_unfolding_completes_half_a_hole_and_repeats_no_mark_on_the_fold(load):
    style, block = half()
    block.add_polyline2d(box(10, 20, 0, 100), close=True, dxfattribs={"layer": "11"})
    block.add_point((0, 50), {"layer": "13"})
    block.add_polyline2d([(0, 10), (110, 10), (110, 240), (0, 240)], close=True, dxfattribs={"layer": "14"})
    (piece,) = load(style.document, unfold=True)[0].pieces
    assert (round(piece.region.area), len(piece.drill_marks), length(piece.sew_line)) == (60_000 - 400, 1, 900)


def test_notches_of_the_sew_line_are_cut_from_the_edge_once(load):
    style = Style()
    block = style.piece("Skirt", "M", box(200, 300))
    block.add_polyline2d(box(180, 250, 10, 40), close=True, dxfattribs={"layer": "14"})
    for place in ((30, 40), (30, 0)):  # The side is nearer to the first than the hem is.
        block.add_point(place, {"layer": "4", "angle": 90})
    block.add_point((190, 100), {"layer": "4"})
    block.add_line((10, 200), (16, 200), {"layer": "4"})
    notches = load(style.document)[0].pieces[0].notches
    assert corners_of(notches) == [[(30, 0), (30, 5)], [(200, 100), (195, 100)], [(0, 200), (6, 200)]]


@pytest.mark.parametrize("angle", [0, 180])
def test_an_angle_along_the_edge_is_not_believed(load, angle):
    style = Style()
    style.piece("Cuff", "M", box(200, 80)).add_point((50, 0), {"layer": "4", "angle": angle})
    assert corners_of(load(style.document)[0].pieces[0].notches) == [[(50, 0), (50, 5)]]


def test_a_negative_depth_is_counted(load):
    style = Style()
    style.piece("Cuff", "M", box(200, 80)).add_point((50, 0, -4), {"layer": "4"})
    assert "1 notch has a negative depth" in load(style.document)[1]


def test_nothing_is_scored_outside_a_piece(load):
    style = Style()
    block = style.piece("Yoke", "M", box(200, 80))
    block.add_line((-30, 40), (230, 40), {"layer": "8"})
    block.add_line((0, 120), (200, 120), {"layer": "8"})
    drawing, warnings = load(style.document)
    assert (size_of(drawing), length(drawing.layers[1].paths)) == (pytest.approx((200, 80)), 200)
    assert "layer 8" in warnings
    assert not load(style.document, layers={"internal lines": "skip"})[1]


@pytest.mark.parametrize(("author", "height", "is_doubted"), [("", 70, True), ("CLO 7", 115, True), ("", 115, False)])
def test_a_garment_in_centimetres_that_says_metric(load, author, height, is_doubted):
    style = Style("UNITS: METRIC", f"AUTHOR: {author}")
    style.piece("Leg", "M", box(40, height)).add_point((20, 0), {"layer": "4"})
    assert ("`units: cm`" in load(style.document)[1]) == is_doubted
    drawing, warnings = load(style.document, units="cm")
    assert (size_of(drawing), length(drawing.pieces[0].notches), warnings) == ((400, 10 * height), 5, "")


def test_a_mirror_line_that_misses_the_edge_is_not_passed_over(tmp_path):
    style = Style()
    style.piece("Back", "M", box(120, 250)).add_line((4, 0), (4, 250), {"layer": "6"})
    wanted, notices = ordered(style.saved(tmp_path), 1)
    assert (wanted[0][0].bounds.width, list(notices)) == (120, ["half-piece"])
