"""The habits of particular pattern programs, each on a piece of our own."""

import io
from itertools import pairwise

import pytest

from tests.importers.garment_files import Style, box, corners_of, length, ordered
from tests.importers.helpers import dxf, imported, svg


def made(piece, kind):
    return sum(length(layer.paths) for layer in piece.layers if layer.name == kind)


def half_front(style, size="M", width=200, *texts):
    block = style.piece("Front", size, box(width, 400), *texts)
    block.add_line((0, 0), (0, 400), {"layer": "6"})
    block.add_polyline2d([(0, 10), (width - 10, 10), (width - 10, 390), (0, 390)], dxfattribs={"layer": "14"})
    return block


def test_what_is_marked_nm_stays_on_one_half_in_every_size(tmp_path):
    style = Style()
    for size, width in (("M", 200), ("L", 220)):
        block = half_front(style, size, width)
        block.add_line((50, 100), (80, 100), {"layer": "8"})
        for layer, corners in (("8", box(40, 40, 100, 300)), ("11", box(10, 10, 100, 50))):
            block.add_polyline2d(corners, close=True, dxfattribs={"layer": layer})
            if size == "M":
                block.add_text("NM", dxfattribs={"layer": layer, "insert": corners[0]})
    wanted, notices = ordered(style.saved(tmp_path), {"sizes": {"M": 1, "L": 1}})
    found = [(piece.bounds.width, made(piece, "internal lines"), len(piece.holes)) for piece, _ in wanted]
    assert (found, notices) == ([(400, 220, 1), (440, 220, 1)], {})


def test_notches_that_are_written_several_times_are_cut_and_counted_once(tmp_path):
    style = Style()
    block = half_front(style)
    block.add_line((0, 380), (60, 370), {"layer": "8"})
    # Twice on the edge, its twin on the sew line a little askew, and one at the end of an internal line.
    for x, y in ((190, 101.5), (200, 100), (200, 100), (0, 380)):
        block.add_point((x, y, -4), {"layer": "4"})
    [(piece, _)], notices = ordered(style.saved(tmp_path), 1)
    assert (len(piece.notches), length(piece.notches), len(set(piece.notches.starts.imag.round(2)))) == (2, 8, 1)
    assert list(notices) == ["negative-notch-depth"]
    assert "2 notches have" in notices["negative-notch-depth"]


def test_a_measuring_line_among_the_cut_outs_does_not_part_the_piece(tmp_path):
    style = Style()
    block = half_front(style)
    for ends in (((0, 250), (190, 250)), ((0, 400), (0, 300)), ((100, 0), (100, 90))):
        block.add_line(*ends, {"layer": "11"})
    [(piece, _)], notices = ordered(style.saved(tmp_path), 1)
    assert (made(piece, "cut-outs"), made(piece, "cuts across"), list(notices)) == (280, 0, ["cut-across-piece"])
    [(piece, _)], notices = ordered(style.saved(tmp_path), 1, layers={"cuts across": "cut"})
    assert (made(piece, "cuts across"), notices) == (380, {})


def test_an_internal_line_along_the_edge_is_not_scored(load):
    style = Style()
    block = style.piece("Band", "M", box(400, 40))
    block.add_line((0, 40), (400, 40), {"layer": "8"})
    assert made(load(style.document)[0].pieces[0], "internal lines") == 0
    block.add_line((400, 40), (370, 0), {"layer": "8"})
    assert made(load(style.document)[0].pieces[0], "internal lines") == 50


@pytest.mark.parametrize("layers", [["8"], ["2", "8"]], ids=["as CLO", "as PolyPattern"])
def test_the_outline_takes_no_rule_from_a_line_that_ends_on_it(tmp_path, layers):
    style = Style()
    block = style.piece("Back", "M", [(0, 0), (200, 0), (200, 150), (200, 300), (0, 300)])
    block.add_line((200, 150), (100, 150), {"layer": "8"})
    block.add_line((200, 300), (100, 200), {"layer": "8"})
    for layer in layers:
        for place in ((200, 150), (200, 300)):
            block.add_text("# 1", dxfattribs={"layer": layer, "insert": place})
    for rule, place in zip((1, 2, 2, 1), box(200, 300), strict=True):
        block.add_text(f"# {rule}", dxfattribs={"layer": "2", "insert": place})
    (tmp_path / "style.rul").write_text("SIZE LIST:M L\nRULE: DELTA 1 0, 0 0, 0\nRULE: DELTA 2 0, 0 20, 0\nEND\n")
    (piece,) = imported(style.saved(tmp_path), size="L")[0].pieces
    assert (piece.region.area, made(piece, "internal lines")) == (220 * 300, pytest.approx(241.42))


def test_grade_points_on_the_layer_of_the_grade_reference_move_the_outline(tmp_path):
    style = Style()
    block = style.piece("Back", "M", box(200, 300))
    for rule, place in zip((0, 2, 2, 0), box(200, 300), strict=True):
        block.add_text(f"# {rule}", dxfattribs={"layer": "5", "insert": place})
    (tmp_path / "style.rul").write_text("SIZE LIST:M L\nRULE: DELTA 2 0, 0 20, 0\nEND\n")
    assert imported(style.saved(tmp_path), size="L")[0].bounds.width == 220


def seamly_dxf(folder, *labels, notch=(((200, 100), (195, 100)),), apart=300):
    """Pieces that are all called Panel, with the sew line on layer 8 and each notch drawn on both lines."""
    document, model = dxf(0, "R12")
    for index, texts in enumerate(labels):
        block, x = document.blocks.new(f"PANEL{index}X"), apart * index
        block.add_polyline2d(box(200, 300 + index, x), close=True, dxfattribs={"layer": "1"})
        block.add_polyline2d(box(190, 280, x, 10), close=True, dxfattribs={"layer": "8"})
        block.add_line((x + 50, 200), (x + 80, 200), {"layer": "8"})
        block.add_line((x + 100, 50), (x + 100, 250), {"layer": "7"})
        for shift in (x, x - 10):
            for start, end in notch:
                block.add_line((start[0] + shift, start[1]), (end[0] + shift, end[1]), {"layer": "4"})
        for text in texts:
            block.add_text(text, dxfattribs={"layer": "1", "insert": (x + 120, 150)})
        model.add_blockref(block.name, (0, 0), dxfattribs={"layer": "1"})
    document.write(stream := io.StringIO())
    text = stream.getvalue().replace("PANEL0X", "Panel").replace("PANEL1X", "Panel")
    (folder / "skirt.dxf").write_text(f"999\ndxfrw 0.6.3\n{text}")
    return folder / "skirt.dxf"


def test_a_dxf_from_seamly_is_read_by_its_labels(tmp_path):
    labels = ["A", "Fabric, cut 1 pair", "Lining, cut 1"], ["Size: 12", "Cut 1 on fold"]
    wanted, notices = ordered(seamly_dxf(tmp_path, *labels, apart=13_000), 1)
    assert [(each.fabric, each.size, hands, each.bounds.width, each.bounds.height) for each, hands in wanted] == [
        ("fabric", "", (1, 1), 200, 300),
        ("lining", "", (1, 0), 200, 300),
        ("fabric", "12", (1, 0), 400, 301),
    ]
    piece = wanted[0][0]
    assert (made(piece, "internal lines"), length(piece.sew_line), piece.grain, notices) == (30, 940, -1j, {})


def test_a_dxf_from_seamly_may_have_the_labels_of_aama(tmp_path):
    path = seamly_dxf(tmp_path, ["Piece Name: Gore", "Quantity: 1,1", "Material: Twill"])
    [(piece, hands)], notices = ordered(path, 1)
    assert (piece.name, piece.fabric, hands, notices) == ("Gore", "Twill", (1, 1), {})


def test_a_plain_drawing_from_the_same_library_has_no_pieces(tmp_path):
    path = seamly_dxf(tmp_path, [])
    path.write_text(path.read_text().replace("ENTITIES\n", "ENTITIES\n0\nCIRCLE\n8\n0\n10\n0\n20\n-50\n40\n5\n"))
    drawing, warnings = imported(path, sewing=False)
    assert (drawing.pieces, "states no units" in warnings) == ((), True)


U = [(200, 97), (197, 97), (195, 99), (195, 101), (197, 103), (200, 103)]


@pytest.mark.parametrize(
    ("notch", "cut"),
    [
        (list(pairwise(U)), 13.66),
        ([((200, 100), (195, 100)), ((195, 98), (195, 102))], 9),
        ([((200, 100), (190, 100))], 10),
    ],
    ids=["U", "T", "as deep as the allowance"],
)
def test_a_notch_of_several_lines_is_cut_whole_and_its_copy_is_not(tmp_path, notch, cut):
    [(piece, _)], notices = ordered(seamly_dxf(tmp_path, ["Cut 1"], notch=notch), 1)
    assert (length(piece.notches), notices) == (cut, {})


PAGE = 'width="900mm" height="700mm" viewBox="0 0 900 700"'
ARROW = "M60,100 L65,98 L65,102 L60,100 L180,100 L175,102 L175,98 L180,100"
LETTERS = " ".join(f"M{x},200 c4,0 4,8 0,8 c-4,0 -4,-8 0,-8" for x in range(60, 160, 10))


def group(path, attributes=""):
    return f'<g {attributes}><path d="{path}"/></g>'


def sheet(*pieces):
    return svg(f'<g fill="none" stroke="black" stroke-width="1">{"".join(pieces)}</g>', PAGE)


def words(x, *lines):
    return "".join(
        f'<text x="{x}" y="{150 + 20 * n}" font-size="{12 - n}">{line}</text>' for n, line in enumerate(lines)
    )


def test_an_svg_from_seamly_with_blue_labels_in_outlines(load):
    u_notch = " ".join(f"M{a + 20},{b} L{c + 20},{d}" for (a, b), (c, d) in pairwise(U))
    parts = [
        group("M20,20 H220 V320 H20 V20"),
        group(f"{u_notch} M100,20 v5 M98,25 h4", 'stroke="#006400"'),
        *(group(path, 'fill="blue" stroke="blue"') for path in (LETTERS, ARROW)),
    ]
    drawing, warnings = load(sheet(f'<g id="Yoke">{"".join(parts)}</g>'))
    (piece,) = drawing.pieces
    assert (piece.name, piece.grain, {each.name for each in drawing.layers}) == ("Yoke", 1, {"outline", "notches"})
    assert sorted(corners_of(piece.notches)) == [[(100, -20), (100, -25)], [(220, -100), (215, -100)]]
    assert "One each is cut of 'Yoke'" in warnings


def test_an_svg_whose_groups_say_what_their_lines_are(load):
    drawing, warnings = load(
        sheet(
            group("M30,30 H210 V310 H30 Z", 'id="seamline_Side_Back" stroke="blue"'),
            group("M20,20 H220 V320 H20 Z", 'id="cutline_Side_Back"'),
            '<g id="notch_1_Side_Back"><circle cx="210" cy="90" r="4"/></g>',
            group("M50,250 h20 v20 h-20 z", 'id="cut_path_1_Side_Back"'),
            group("M150,250 h20 v20 h-20 z", 'id="internal_path_1_Side_Back"'),
        )
    )
    (piece,) = drawing.pieces
    assert (piece.name, length(piece.holes), warnings) == ("Side Back", 80, "")
    assert corners_of(piece.notches) == [[(220, -90), (215, -90)]]


def test_the_name_of_the_pattern_names_no_piece_and_a_notch_on_the_sew_line_is_kept(load):
    pieces = [
        group(f"M{x},20 h200 v300 h-200 z M{x + 10},30 h180 v280 h-180 z M{x + 10},80 h5")
        + words(x + 40, "Summer dress", letter, name)
        for x, letter, name in ((20, "A", "Front"), (300, "B", "Back"))
    ]
    drawing, _ = load(sheet(*pieces), sewing=True)
    assert [(piece.name, length(piece.notches)) for piece in drawing.pieces] == [("Front", 5), ("Back", 5)]


@pytest.mark.parametrize(("end", "codes"), [((190, 250), ["score-across-piece"]), ((120, 250), [])])
def test_a_construction_line_is_not_scored_across_a_garment_without_a_word(end, codes, tmp_path):
    style = Style()
    half_front(style).add_line((0, 250), end, {"layer": "8"})
    assert list(ordered(style.saved(tmp_path), 1)[1]) == codes
    assert not ordered(style.saved(tmp_path), 1, layers={"internal lines": "score"})[1]
