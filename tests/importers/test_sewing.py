"""Home-sewing patterns: only the cutting line is cut, and no other drawing is taken for one."""

import pytest

from pipeline.base.errors import JobError
from pipeline.importers.annotated import Caption
from pipeline.importers.sewing.wording import instructions_in
from tests.importers.garment_files import length, ordered
from tests.importers.helpers import dxf, imported, length_of, size_of, svg
from tests.support import reference_file

PAGE = 'width="900mm" height="700mm" viewBox="0 0 900 700"'
OUTER, INNER = '<path d="M20,20 H220 V320 H20 Z"/>', '<path d="M30,30 H210 V310 H30 Z"/>'
ARROW = '<path d="M120,250 V80 M116,90 L120,80 L124,90"/>'
NOTCH = '<path d="M220,100 h-6"/>'
GUESSED = "read as a sewing pattern"


def lines(*parts):
    return svg(f'<g fill="none" stroke="black" stroke-width="0.3">{"".join(parts)}</g>', PAGE)


def text(words, x=80, y=150, size=8):
    return f'<text x="{x}" y="{y}" font-size="{size}" fill="black" stroke="none">{words}</text>'


def sizes_of(drawing):
    return {each.name: (round(each.bounds.width), round(each.bounds.height), *each.hands) for each in drawing.pieces}


def test_of_a_pattern_all_in_black_the_outline_and_notch_are_cut(load):
    drawing, warnings = load(lines(INNER, OUTER, NOTCH, ARROW))
    (piece,) = drawing.pieces
    assert (length_of(drawing), piece.grain, length(piece.sew_line)) == (pytest.approx(1006), 1j, 920)
    assert "a line runs 10 mm inside an outline" in warnings
    assert "`sewing: false`" in warnings


def test_the_guess_can_be_confirmed_or_overruled(load):
    pattern = lines(INNER, OUTER, NOTCH, ARROW)
    assert not load(pattern, sewing=True)[1]
    assert length_of(load(pattern, sewing=False)[0]) > 2000
    assert length_of(load(pattern, colours={"black": "score"})[0]) > 2000
    drawing, _ = load(pattern, layers={"sew lines": "score"})
    assert {each.name: each.operation for each in drawing.layers} == {
        "outline": "cut",
        "notches": "cut",
        "sew lines": "score",
    }
    assert length_of(load(lines(INNER, OUTER), sewing=True)[0]) == 1000


@pytest.mark.parametrize(
    "drawing",
    [
        lines(OUTER, INNER),
        lines(OUTER, INNER, text("Our wedding")),
        lines(OUTER, INNER, '<circle cx="120" cy="25" r="2"/>'),
        lines(OUTER, f'<g stroke="red">{INNER}</g>'),
        lines(f'<g stroke="red">{OUTER}</g>', INNER, ARROW),
        lines(OUTER, f'<g stroke="blue">{INNER}{ARROW}</g>'),
        lines(OUTER, INNER, *(f'<path d="M220,{y} h-6"/>' for y in range(40, 300, 10))),
        lines('<circle cx="120" cy="160" r="110"/><circle cx="120" cy="160" r="100"/>', ARROW),
        lines(OUTER, '<circle cx="120" cy="40" r="4"/>', text("Wool fabric, pocket size")),
        lines(
            '<path d="M0,0 H80 V50 H0 Z"/><path d="M5,5 H75 V45 H5 Z" stroke-dasharray="2"/>', text("Seam allowance")
        ),
        lines(OUTER, ARROW),
    ],
    ids=[
        "frame",
        "frame with words",
        "frame to hang",
        "two colours",
        "sign in red",
        "scored border",
        "ruled frame",
        "dial",
        "tag",
        "small label",
        "arrow sign",
    ],
)
def test_an_ordinary_drawing_is_no_pattern(load, drawing):
    artwork, warnings = load(drawing)
    assert (artwork.pieces, GUESSED in warnings) == ((), False)


def test_titles_name_pieces_and_say_how_many_of_which_fabric(load):
    labels = text("Front", size=14), text("Cut 2 of main fabric", y=170), text("Cut 1 of lining", y=185)
    square = '<path d="M400,20 h50 v50 h-50 z"/>' + text("Test square 5 cm", 402, 40, 4)
    paper = '<rect width="900" height="700" fill="white" stroke="none"/>'
    drawing, warnings = load(lines(paper, OUTER, INNER, ARROW, square, *labels))
    assert [(each.name, each.fabric, each.hands) for each in drawing.pieces] == [
        ("Front", "fabric", (1, 1)),
        ("Front (lining)", "lining", (1, 0)),
    ]
    assert not drawing.pieces[0].solid.intersects(drawing.pieces[1].solid)
    assert "mirrored pair" in warnings
    assert "live text" not in warnings


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Cut 1 on fold", ((1, 0), "", True)),
        ("CUT x2 mirrored from Lining", ((1, 1), "lining", False)),
        ("cut two identical", ((2, 0), "", False)),
        ("Cut 2 pairs, interfacing", ((2, 2), "interfacing", False)),
        ("Cut 2 on the fold from Main Fabric", ((2, 0), "fabric", True)),
        ("notes:cut,4,notes:mirrored,notes:from,notes:canvas,", ((2, 2), "canvas", False)),
        ("1x im Stoffbruch zuschneiden", ((1, 0), "", True)),
        ("Cut 10 mm from the edge", None),
        ("Cut here", None),
    ],
)
def test_cutting_instructions(line, expected):
    assert [each[:3] for each in instructions_in([Caption((line,), 0, 5)])] == [expected] * bool(expected)


def test_a_piece_on_the_fold_is_made_whole_and_clears_its_neighbour(load):
    sewn = '<path d="M20,30 H210 V310 H20 Z"/>'
    second = f'<g transform="translate(210)">{OUTER}{sewn}{text("Back")}{text("Cut 1 on fold", y=170)}</g>'
    drawing, warnings = load(lines(OUTER, sewn, ARROW, text("Front"), second), sewing=True)
    assert sizes_of(drawing) == {"Front": (400, 300, 1, 0), "Back": (400, 300, 1, 0)}
    assert (length_of(drawing), size_of(drawing)) == (pytest.approx(2800), pytest.approx((810, 300)))
    assert "'Front' has one straight side with no seam allowance" in warnings
    drawing, warnings = load(lines(OUTER, sewn, ARROW), unfold=False)
    assert size_of(drawing) == (200, 300)
    assert "Only the half" in warnings


def test_with_no_sew_line_the_fold_is_the_side_that_its_label_stands_by(load):
    drawing, warnings = load(lines('<path d="M20,20 H220 V320 H60 Z"/>', text("Place on fold", 205, 150)))
    assert size_of(drawing) == pytest.approx((400, 300))
    assert "The straight side nearest" in warnings


def test_a_cutting_line_is_followed_through_construction_lines(load):
    guides = '<path d="M20,20 H220 V320 H20 Z M120,20 V320 M20,120 H220"/>'
    edge = '<path d="M20,320 V120 A100,100 0 0 1 220,120 V320"/>'
    sewn = '<path stroke="red" d="M30,320 V120 A90,90 0 0 1 210,120 V320"/>'
    for keys in ({}, {"colours": {"red": "skip"}}):
        drawing, _ = load(lines(guides, edge, sewn), **keys)
        assert length_of(drawing) == pytest.approx(600 + 314.16, abs=0.5)
        assert drawing.pieces[0].name == "artwork"
    assert length_of(load(lines(guides, edge, sewn), colours=["red"])[0]) == pytest.approx(400 + 282.74, abs=0.1)


def test_painted_panels_take_in_their_strips_and_their_fabric_from_a_key(load):
    def patch(x, y, width, height, fill):
        return f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{fill}"/>'

    key = patch(10, 10, 20, 20, "#333") + text("seam allowance", 40, 25) + patch(10, 30, 20, 20, "tan")
    panel = patch(300, 100, 200, 100, "tan") + patch(500, 100, 10, 100, "#333") + patch(320, 150, 25, 120, "green")
    drawing, _ = load(lines(key, text("Canvas", 40, 45), panel, '<path d="M400,150 L600,50"/>', text("Lid", 270, 150)))
    assert (sizes_of(drawing), drawing.pieces[0].fabric) == ({"Lid": (210, 100, 1, 0)}, "Canvas")
    assert length_of(drawing) == pytest.approx(620)


def test_one_size_of_several_is_chosen_by_its_layer(load):
    sizes = (f'<g id="size{n}"><path d="M20,20 h{200 + 10 * n} v300 H20 Z"/></g>' for n in range(4))
    pattern = lines(*sizes, text("Seam allowance included"))
    assert "several sizes" in load(pattern)[1]
    drawing, warnings = load(pattern, sewing=True, layers=["size1"])
    assert (size_of(drawing), warnings) == ((210, 300), "")


def test_a_flat_dxf_of_a_pattern_is_read_alike(load):
    document, model = dxf()
    for inset in (0, 10):
        model.add_lwpolyline(
            [(inset, inset), (200 - inset, inset), (200 - inset, 300 - inset), (inset, 300 - inset)], close=True
        )
    model.add_line((0, 100), (5, 100))
    assert length_of(load(document)[0]) == 1005


def test_what_cannot_be_a_pattern_is_refused_if_the_job_says_it_is_one(load):
    with pytest.raises(JobError, match="no closed outline"):
        load(lines(ARROW), sewing=True)
    with pytest.raises(JobError, match="no garment pieces"):
        load(lines(OUTER), unfold=True)


def test_classes_say_what_each_line_is(tmp_path):
    part = f"""<g id="fs-stack-top.back"><g id="fs-stack-top.back-part-top.back">
      <path class="fabric" d="M0,0 H150 C150,50 170,100 200,100 V300 H0 Z"/>
      <path class="fabric sa" stroke-dasharray="1" d="M200,100 H210 V320 H0 V300"/>
      <path class="contrast help" d="M0,200 H260"/>
      <path class="note" id="fold" marker-end="url(#head)" d="M0,50 H15 V250 H0"/>
      <use x="200" y="150" href="#notch"/>{text("Cut 1 on the fold from Main Fabric")}
    </g></g>"""
    notch = '<defs><g id="notch"><circle r="1.4"/><circle r="2.8"/></g></defs>'
    (tmp_path / "top.svg").write_text(lines(notch, part))
    ((piece, hands),), notices = ordered(tmp_path / "top.svg", 3)
    assert (piece.name, piece.fabric, hands, piece.grain, notices) == ("back", "fabric", (3, 0), 1j, {})
    assert (piece.bounds.width, piece.bounds.height, piece.outline.segment_count) == pytest.approx((420, 320, 12))
    assert [(each.name, len(each.paths)) for each in piece.layers] == [("outline", 1), ("notches", 2)]
    assert sorted(piece.notches.starts.real) == pytest.approx([0, 420])


TEE = {"front": (551, 628, 1, 0), "back": (551, 628, 1, 0), "sleeve": (345, 239, 1, 1)}
PANELS = {
    "Main panel": (240, 170),
    "Organizer panel": (110, 130),
    "Left Pocket": (110, 170),
    "Right Pocket": (110, 170),
}


@pytest.mark.parametrize(
    ("name", "count", "some"),
    [
        ("freesewing_teagan_sa10", 3, TEE),
        ("freesewing_teagan_sa10_plain", 3, TEE),
        ("freesewing_brian_sa10", 3, {"back": (595, 620, 1, 0), "sleeve": (466, 650, 1, 1)}),
        ("freesewing_aaron_sa10", 4, {"front": (526, 686, 1, 0), "armBinding": (60, 629, 1, 1)}),
        ("sewing_mitten", 1, {"sewing_mitten": (230, 390, 1, 0)}),
        ("sewing_half_circle_skirt", 2, {"piece 1": (699, 199, 1, 0), "piece 2": (1240, 619, 1, 0)}),
        ("sewing_note_kit_cut", 4, {name: (*size, 1, 0) for name, size in PANELS.items()}),
        ("sewing_thermal_cloak", 11, {"piece 6": (1100, 2100, 1, 0)}),
        ("sewing_throwline_bag", 5, {"superior section": (376, 198, 1, 0), "inferior panel": (122, 97, 1, 0)}),
        ("sewing_zip_pouch", 5, {"piece 1": (460, 110, 1, 1), "piece 5": (160, 320, 1, 0)}),
    ],
)
def test_real_patterns(name, count, some):
    drawing, _ = imported(reference_file(f"garments/{name}.svg"))
    assert (len(drawing.pieces), sizes_of(drawing)) == (count, sizes_of(drawing) | some)
    assert {each.name for each in drawing.layers} <= {"outline", "notches"}
