"""Sizes: carried over from the sample size's block, or graded by a rule table."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.artwork import Piece
from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.context.surroundings import Ordered
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.importers import read_artwork
from pipeline.importers.garment.drafted import Drafted
from pipeline.importers.garment.grading import completed
from pipeline.importers.garment.notches import Notch
from pipeline.importers.garment.rim import as_lines, as_points
from pipeline.importers.remarks import PieceRemarks
from tests.importers.garment_files import Style, box, corners_of, length, ordered
from tests.importers.helpers import imported, size_of


def nest():
    """Only size M has the labels and the notches: one at a vertex, and one a quarter of the way along a side."""
    style = Style()
    blocks = {
        size: style.piece("Front", size, [(0, 0), (dart, 0), *box(width, 300)[1:]], *texts)
        for size, dart, width, texts in (
            ("S", 30, 160, ()),
            ("M", 50, 200, ("Quantity: 1,1", "FABRIC: Shell")),
            ("L", 90, 240, ()),
        )
    }
    blocks["M"].add_point((50, 0, 4), {"layer": "4"})
    blocks["M"].add_point((50, 300, 6), {"layer": "4", "angle": 270})
    return style, blocks


def test_every_size_has_the_notches_and_labels_of_the_sample_size(load):
    (piece,) = load(nest()[0].document)[0].pieces
    small, large = piece.grades
    assert [(each.size, each.fabric, each.hands) for each in (small, piece, large)] == [
        (size, "Shell", (1, 1)) for size in "SML"
    ]
    assert corners_of(small.notches) == [[(30, 0), (30, 4)], [(40, 300), (40, 294)]]
    assert corners_of(large.notches) == [[(90, 0), (90, 4)], [(60, 300), (60, 294)]]
    assert [ends[0] for ends in corners_of(large.outline)] == [(0, 0), (90, 0), (240, 0), (240, 300), (0, 300)]


def test_a_chosen_size_has_the_others_as_its_grades(load):
    drawing, warnings = load(nest()[0].document, size="l")
    assert (drawing.pieces[0].size, [each.size for each in drawing.pieces[0].grades]) == ("L", ["S", "M"])
    assert (sum(length(layer.paths) for layer in drawing.layers), warnings) == (1090, "")


def test_choices_operations_and_transforms_reach_every_size(load):
    drawing, _ = load(nest()[0].document, layers={"notches": "skip", "grain line": "score"})
    large = drawing.transformed(Affine.scale(2)).with_operation("engrave").pieces[0].grades[1]
    assert [(each.name, each.operation) for each in large.layers] == [("outline", "engrave"), ("grain line", "engrave")]
    assert large.bounds.width == large.layers[0].bounds.width == 480


def test_an_order_of_sizes_draws_no_notice(tmp_path):
    wanted, notices = ordered(nest()[0].saved(tmp_path), {"sizes": {"s": 2, "L": 1}})
    assert [(each.size, hands, length(each.notches)) for each, hands in wanted] == [
        ("S", (2, 2), 10),
        ("L", (1, 1), 10),
    ]
    assert not notices


def test_the_sample_size_is_found_where_no_text_names_it(load):
    style, _ = nest()
    style.document.modelspace().query("TEXT")[1].dxf.text = "Sample Size:"
    assert load(style.document)[0].pieces[0].size == "M"


def test_a_fold_drawn_notches_and_cut_outs_of_the_sample_size_are_carried_too(load):
    style, blocks = nest()
    blocks["M"].add_line((200, 20), (200, 280), {"layer": "6"})
    blocks["M"].add_line((0, 100), (7, 100), {"layer": "4"})
    blocks["M"].add_circle((100, 150), 5, {"layer": "11"})
    drawing, warnings = load(style.document, size="L", unfold=True)
    (piece,) = drawing.pieces
    assert size_of(drawing) == pytest.approx((480, 300))
    assert (length(piece.notches), length(piece.holes)) == (34, pytest.approx(20 * np.pi, abs=0.01))
    assert "Only the sample size of 'Front' has cut-outs" in warnings


@pytest.mark.parametrize("more", [[(280, 100)], []], ids=["more points", "as many, from another corner"])
def test_sizes_with_other_points_get_their_notches_by_proportion_and_say_so(load, more):
    style, _ = nest()
    style.piece("Front", "XL", [(280, 300), *more, (280, 0), (100, 0), (0, 0), (0, 300)])
    drawing, warnings = load(style.document, size="XL")
    assert corners_of(drawing.pieces[0].notches) == [[(70, 0), (70, 4)], [(70, 300), (70, 294)]]
    assert "placed by proportion" in warnings
    assert not load(style.document, size="L")[1]


def test_a_size_keeps_notches_of_its_own_and_is_brought_into_register(load):
    style, _ = nest()
    style.piece("Front", "XL", box(280, 300), at=[(900, 0)]).add_point((10, 0), {"layer": "4"})
    piece = load(style.document)[0].pieces[0]
    assert (length(piece.grades[-1].notches), piece.grades[-1].bounds.centre) == (5, piece.bounds.centre)


def test_a_size_in_the_name_of_a_piece_is_taken_off(load):
    style = Style()
    for size, width in (("M", 200), ("L", 220)):
        style.piece(f"Back-{size}", size, box(width, 300))
    (piece,) = load(style.document)[0].pieces
    assert (piece.name, piece.grades[0].size) == ("Back", "L")


def test_sizes_are_read_from_the_names_of_blocks_if_no_text_gives_them(load):
    style = Style()
    for size, width in (("M", 200), ("L", 220)):
        block = style.document.blocks.new(f"BACK_{size}")
        block.add_polyline2d(box(width, 300), close=True, dxfattribs={"layer": "1"})
    assert size_of(load(style.document, size="L")[0]) == (220, 300)


def test_a_piece_that_lacks_the_size_is_never_passed_over_silently(load):
    style, _ = nest()
    style.piece("Label", "M", box(40, 20, 300))
    for size in "SM":
        style.piece("Tab", size, box(40, 20, 400))
    drawing, warnings = load(style.document, size="L")
    assert {layer.piece.name for layer in drawing.layers} == {"Front", "Label"}
    assert "drawn in one size only, and cut so for size L: 'Label'" in warnings
    assert "not drawn in size L, and left out: 'Tab'" in warnings


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_carried_notches_start_on_the_edge_and_end_in_the_piece(seed):
    random = np.random.default_rng(seed)
    spokes = np.exp(2j * np.pi * np.arange(9) / 9 * random.choice([-1, 1]))
    old, new = (Paths.from_polygons((spokes * random.uniform(100, 160, 9))[None]) for _ in range(2))
    sides, shares = np.arange(9), random.choice([0, 0.3, 0.8], 9)
    places = [paths.points[sides, 0] * (1 - shares) + paths.points[sides, 3] * shares for paths in (old, new)]
    sample = Drafted(Piece("a"), {"outline": old}, tuple(map(Notch, places[0])))
    piece = completed(Drafted(Piece("a"), {"outline": new}), sample, PieceRemarks()).as_piece(PieceRemarks())
    assert piece.notches.starts == pytest.approx(places[1], abs=1e-6)
    assert shapely.dwithin(as_lines(new), as_points(piece.notches.starts), 1e-6).all()
    assert shapely.contains(piece.solid, as_points(piece.notches.ends)).all()


RULES = """version ANSI/AAMA-292-B
UNITS: METRIC
GRADE RULE TABLE:Winter tops
SAMPLE SIZE:M
NUMBER OF SIZES:3
SIZE LIST:S M L
RULE: DELTA 1  0.00, 0.00  0.00, 0.00  0.00, 0.00
RULE: DELTA 2  -10.00, 0.00  0.00, 0.00  20.00, 0.00
RULE: DELTA 3
 -10.00,-15.00 0.00,0.00
 20.00,30.00
RULE: DELTA 4  0.00, -15.00  0.00, 0.00  0.00, 30.00
END
"""


def ruled(folder, rules=RULES, name="style.rul", units="METRIC"):
    """A rule at each corner and at a drill hole. A vertex and a notch on the top side have none."""
    style = Style(f"Units: {units}", "Sample Size: M", "Grade Rule Table: Winter tops")
    block = style.piece("Back", "M", [(0, 0), (200, 0), (200, 300), (50, 310), (0, 300)])
    for rule, place in (*enumerate(box(200, 300), 1), (2, (100, 100))):
        block.add_text(f"# {rule}", dxfattribs={"layer": "2", "insert": place})
    block.add_point((200, 100), {"layer": "4"})
    block.add_point((100, 100), {"layer": "13"})
    if rules:
        (folder / name).write_bytes(rules if isinstance(rules, bytes) else rules.encode())
    return style, block


@pytest.mark.parametrize(
    ("rules", "name"),
    [
        (RULES, "style.rul"),
        (RULES.replace("\n", "\r\n").lower().encode("utf-16"), "STYLE.RUL"),
        (RULES.replace(",", " ").replace(".", ",").replace("M L", "M\n L"), "Winter tops.rul"),
    ],
    ids=["plain", "as Windows saves it", "decimal commas, named after its table"],
)
def test_a_rule_table_gives_the_other_sizes(tmp_path, rules, name):
    drawing, _ = imported(ruled(tmp_path, rules, name)[0].saved(tmp_path), size="L")
    (piece,) = drawing.pieces
    corners = [ends[0] for ends in corners_of(piece.outline)]
    assert corners == [(0, 0), (220, 0), (220, 330), pytest.approx((55, 340), abs=0.1), (0, 330)]
    assert corners_of(piece.notches) == [[(220, 110), (215, 110)]]
    assert piece.drill_marks.points[:, 0].mean() == pytest.approx(120 - 100j)
    assert [each.bounds.width for each in piece.grades] == [190, 200]


@pytest.mark.parametrize(
    ("sizes", "confined", "graded"),
    [("l", False, "LM"), ("m", False, "MS"), ("sl", False, "LMS"), ("x", False, "LMS"), ("l", True, "LMS")],
)
def test_only_the_sizes_that_are_ordered_are_graded_except_in_the_studio(tmp_path, sizes, confined, graded):
    context = Context(tmp_path, confined, ordered=Ordered(frozenset(sizes)))
    (piece,) = read_artwork(ruled(tmp_path)[0].saved(tmp_path), context).pieces
    widths = {each.size: each.bounds.width for each in (piece, *piece.grades)}
    assert widths == {size: {"S": 190, "M": 200, "L": 220}[size] for size in graded}
    assert ["Sizes", "S, M, L"] in context.tables[0].rows


def test_rules_in_inches_move_a_piece_in_millimetres(tmp_path):
    path = ruled(tmp_path, RULES.replace("METRIC", "ENGLISH").replace("10.00", "1.00").replace("15.", "1."))[0]
    assert imported(path.saved(tmp_path), size="S")[0].bounds.width == pytest.approx(174.6)


def test_rules_follow_the_grade_reference_line(tmp_path):
    style, block = ruled(tmp_path)
    block.add_line((100, 50), (100, 250), {"layer": "5"})
    drawing, warnings = imported(style.saved(tmp_path), size="L")
    assert corners_of(drawing.pieces[0].outline)[1] == [(200, 20), (170, 320)]
    assert "measure one size" in warnings


def test_the_job_depends_on_its_rule_table(tmp_path):
    read_artwork(ruled(tmp_path)[0].saved(tmp_path), context := Context())
    assert context.inputs == [tmp_path / "style.rul"]


def test_a_missing_rule_table_is_named_with_the_size_that_there_is(tmp_path):
    path = ruled(tmp_path, None)[0].saved(tmp_path)
    said = "only size M. Its others need the grade rules in 'style.rul', which is missing"
    assert said in imported(path)[1]
    with pytest.raises(JobError, match=said):
        imported(path, size="L")
    with pytest.raises(JobError, match=said):
        ordered(path, {"sizes": {"L": 1}})
    assert "grade-rules-missing" not in ordered(path, {"sizes": {"M": 1}})[1]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        (RULES.replace("  20.00, 0.00", ""), "line 8.*each of the 3 sizes"),
        (RULES.replace("DELTA 4", "DELTA 5"), "no rule 4, which 'Back' uses"),
        (RULES.replace("S M L", "36 38 40"), "sizes 36, 38, 40, but the DXF is in size 'M'"),
        ("Dear cutter,", "no grade rule table"),
    ],
    ids=["short rule", "missing rule", "other sizes", "a letter"],
)
def test_a_faulty_rule_table_stops_only_a_job_that_needs_it(tmp_path, rules, cause):
    path = ruled(tmp_path, rules)[0].saved(tmp_path)
    assert "Its grade rules fail" in imported(path)[1]
    with pytest.raises(JobError, match=cause):
        imported(path, size="L")
