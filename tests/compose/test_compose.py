from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

import pipeline
from pipeline import JobError, MachineError
from pipeline.artwork import ARC, Bounds, Drawing, Grid, Layer, Paths, Picture, Piece
from pipeline.compose.options import Repeat
from pipeline.compose.repeat import repeated
from pipeline.context import Context
from pipeline.geometry import areas, curves
from tests import readers
from tests.support import SAMPLES, composed

FRAME = '<rect width="120" height="80"/><circle cx="60" cy="40" r="15"/>'
ELL = '<path d="M0 0H40V10H10V30H0Z"/>'


def drawn(name, content, style='fill="none" stroke="red"'):
    Path(name).write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="2000mm" height="2000mm" viewBox="0 0 2000 2000">'
        f"<g {style}>{content}</g></svg>"
    )
    return {"type": "import", "file": name}


def fractal(levels=(1, 1), height=40):
    return {"type": "fractal-pied-de-poule", "levels": levels, "height": height}


def job(*layers, output=(), **keys):
    return {
        "name": "job",
        "layers": layers,
        "outputs": [{"machine": "trotec-speedy-300", "formats": "svg", **dict(output)}],
        **keys,
    }


def design(*layers, **keys):
    return composed(job(*layers, **keys))


def written(*layers, **keys):
    output = pipeline.run(job(*layers, **keys), "out")["outputs"][0]
    return Path("out") / output["files"][0], output


def test_a_layer_is_scaled_mirrored_turned_and_placed_in_that_order():
    layer = {"pattern": drawn("a.svg", ELL), "scale": 2, "mirror": "left-right", "turn": 90, "at": [5, "1 cm"]}
    shape = areas.region(design(layer).drawing.layers[0].paths)
    expected = shapely.box(45, 10, 65, 90) | shapely.box(5, 70, 65, 90)
    assert (shape ^ expected).area < 1e-6


def test_a_layer_can_be_centred_on_one_listed_after_it():
    first, second = design(
        {"pattern": fractal(), "centre": "Piece"}, {"name": "piece", "pattern": drawn("a.svg", FRAME)}
    ).drawing.layers
    assert first.bounds.centre == pytest.approx(second.bounds.centre)


@pytest.mark.parametrize(
    ("kind", "corners"),
    [
        ("straight", [0, 45, 35j, 45 + 35j]),
        ("half-drop", [0, 45 + 17.5j, 35j, 45 + 52.5j]),
        ("brick", [0, 45, 22.5 + 35j, 67.5 + 35j]),
    ],
)
def test_repeats_put_copies_where_the_trade_expects(kind, corners):
    paths = (
        design({"pattern": drawn("a.svg", ELL), "repeat": {"kind": kind, "count": [2, 2], "gap": 5}})
        .drawing.layers[0]
        .paths
    )
    assert paths.starts.tolist() == pytest.approx(corners)


@pytest.mark.parametrize("kind", ["straight", "half-drop", "brick"])
def test_cells_and_pixels_repeat_alike_and_wrap_round(kind):
    cells = np.arange(8, dtype=np.uint8).reshape(2, 4)
    grid = Grid(cells, tuple(f"#0{index}0000" for index in range(8)))
    repeat = Repeat.model_validate({"kind": kind, "count": [2, 2]})
    field, picture = repeated(grid, repeat), repeated(grid.as_picture(), repeat)
    assert (picture.paint(picture.view)[..., 0] == field.cells).all()
    assert (field.cells[:2, 4:] == np.roll(cells, kind == "half-drop", axis=0)).all()
    assert (field.cells[2:, :4] == np.roll(cells, 2 * (kind == "brick"), axis=1)).all()


def test_each_column_of_a_fractal_field_is_one_line():
    assert len(design({"pattern": fractal(), "repeat": [3, 4]}).drawing.layers[0].paths) == 3


@pytest.mark.parametrize("levels", [[1], [2], [1, 1], [2, 1], [1, 2]])
def test_a_field_keeps_its_clearance_between_figures_in_the_file(levels):
    path, output = written({"pattern": fractal(levels), "repeat": [2, 2]})
    clearance = output["figures"]["clearance_mm"]
    assert readers.least_gap(readers.svg_lines(path, steps=24), clearance) > 0.98 * clearance > 0


@pytest.mark.parametrize("turn", [0, 30])
def test_a_fill_covers_the_shape_evenly_and_respects_holes_margin_and_curves(turn):
    motif = {"pattern": fractal([1], 12), "fill": "piece", "margin": 4, "turn": turn}
    piece = {"name": "piece", "pattern": drawn("a.svg", FRAME)}
    assert (design(motif, piece).drawing.layers[0].paths.kinds == ARC).sum() > 200
    path, output = written(motif, piece)
    lines = readers.svg_lines(path, "#0000FF")
    room = shapely.box(4, 4, 116, 76) - shapely.Point(60, 40).buffer(19, 64)
    assert shapely.covers(room.buffer(0.03), readers.edges(lines)).all()
    # A type 1 figure is 5.35 times as long as its repeat, whose side is 4 √2 pitches.
    side = output["figures"]["pitch_mm"] * 32**0.5
    assert readers.length(lines) == pytest.approx(5.353 * room.area / side, rel=0.03)
    assert readers.least_gap(lines, output["figures"]["clearance_mm"]) > 0.97 * output["figures"]["clearance_mm"]


def test_scored_shapes_inside_a_cut_piece_are_not_holes():
    piece = drawn("a.svg", '<rect width="50" height="50"/><circle cx="25" cy="25" r="20" stroke="blue"/>')
    field = design({"pattern": fractal([1], 5), "fill": "p"}, {"name": "p", "pattern": piece}).drawing.layers[0]
    assert np.abs(field.paths.points - (25 + 25j)).min() < 1


def test_a_picture_fills_a_shape_and_is_clear_outside_it():
    Image.new("RGB", (8, 8), "navy").save("tile.png")
    tile = {"pattern": {"type": "import", "file": "tile.png", "width": 7}, "fill": "p"}
    picture = design(tile, {"name": "p", "pattern": drawn("a.svg", FRAME)}).parts[0]
    assert isinstance(picture, Picture)
    assert picture.paint(picture.view)[..., 3].mean() / 255 == pytest.approx(1 - np.pi * 225 / 9600, abs=0.002)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fill": "peice"}, r"layers\.0\.fill: .*Did you mean 'piece'"),
        ({"fill": "motif"}, "itself"),
        ({"fill": "piece", "margin": 70}, "leaves nothing"),
        ({"fill": "piece", "scale": 0.001}, "past the limit"),
        ({"repeat": [90_000, 90_000]}, "past the limit"),
        ({"repeat": "brick"}, "has no end"),
        ({"offset": 3}, "no closed outline"),
    ],
)
def test_a_composition_that_cannot_be_made_is_refused(keys, message):
    with pytest.raises(JobError, match=message):
        design({"name": "motif", "pattern": fractal(), **keys}, {"name": "piece", "pattern": drawn("a.svg", FRAME)})


def test_a_seam_allowance_moves_outline_and_notches_but_not_markings():
    outline = Paths.from_polygons(Bounds(0, 0, 100, 50).corners[None])
    notch, dart = Paths.from_vertices(np.array([30, 30 + 4j])), Paths.from_vertices(np.array([60, 65 + 9j, 70]))
    drawing = Drawing((Layer(Paths.concatenate([outline, notch]), operation="cut"), Layer(dart, operation="score")))
    cut, notches, scored = design({"pattern": drawing, "offset": 10}).drawing.layers
    assert cut.bounds == pytest.approx((-10, -10, 110, 60))
    assert notches.paths.points[0, ::3] == pytest.approx([30 - 10j, 30 - 6j])
    assert (scored.paths.points == dart.points).all()


def test_a_hole_too_small_for_the_allowance_is_kept_and_reported():
    context = Context()
    drawing = Drawing((Layer(areas.outlines(shapely.box(0, 0, 50, 50) - shapely.box(20, 20, 23, 23))),))
    assert len(composed(job({"pattern": drawing, "offset": 10}), context).drawing.layers[0].paths) == 2
    assert "1 hole" in context.warnings[0]


def test_pieces_that_an_allowance_pushes_together_draw_a_warning_until_they_are_arranged():
    pieces = {"pattern": {"type": "import", "file": str(SAMPLES / "artwork" / "bodice.dxf")}, "offset": 15}
    for keys, overlaps in (({}, True), ({"arrange": True}, False)):
        assert ("pieces-overlap" in [notice.code for notice in pipeline.check(job(pieces, **keys))]) == overlaps


def test_arranged_pieces_have_parallel_grains_and_carry_their_markings():
    def piece(name, grain, width):
        outline = Paths.from_polygons(Bounds(0, 0, width, 40).corners[None])
        marking = Paths.from_vertices(width / 2 + 20j + np.array([0, 10 * grain]))
        return [
            Layer(outline, operation="cut", piece=Piece(name, grain)),
            Layer(marking, operation="score", piece=Piece(name, grain)),
        ]

    layers = (*piece("front", 1, 100), *piece("yoke", 1j, 60), *piece("band", np.exp(0.7j), 50))
    arranged = job({"pattern": Drawing(layers)}, arrange={"width": 120})
    drawing = composed(arranged).drawing
    outlines = [areas.region(layer.paths) for layer in drawing.layers[::2]]
    for outline, marking in zip(outlines, drawing.layers[1::2], strict=True):
        assert outline.covers(areas.line_strings(marking.paths)[0])
        assert marking.bounds.height == pytest.approx(0, abs=1e-6)
    assert shapely.union_all(outlines).area == pytest.approx(210 * 40)
    assert 0.4 < pipeline.estimate(arranged)["outputs"][0]["figures"]["cloth"]["efficiency"] < 1


def test_plain_shapes_are_arranged_with_their_holes_and_fill():
    pieces = {"name": "p", "pattern": drawn("a.svg", FRAME), "repeat": {"count": [3, 1], "gap": 400}}
    path, output = written({"pattern": fractal([1], 12), "fill": "p"}, pieces, arrange=True)
    assert output["figures"]["cloth"]["efficiency"] > 0.95
    assert output["figures"]["cloth"]["pieces"] == 3
    assert readers.length(readers.svg_lines(path, "#FF0000")) == pytest.approx(3 * (400 + 30 * np.pi), rel=1e-3)


def test_a_piece_wider_than_the_cloth_is_refused():
    with pytest.raises(MachineError, match="80 mm across a cloth 50 mm wide"):
        design({"pattern": drawn("a.svg", FRAME)}, arrange={"width": 50})


def test_panels_fit_the_bed_and_together_hold_every_line_once():
    # The middle line lies exactly where an even split would put a seam.
    piece = drawn(
        "a.svg", '<rect width="1000" height="600"/><path d="M500 100V500"/><circle cx="450" cy="280" r="200"/>'
    )
    layers = {"pattern": fractal([1], 200), "at": [400, 200]}, {"pattern": piece}
    _, output = written(*layers, output={"panels": True}, stages=[])
    assert [Path(name).name for name in output["files"]] == [f"job.panel-{number}.svg" for number in (1, 2, 3, 4)]
    assert "trotec-speedy-300/assembly.png" in output["previews"]

    whole = [
        np.split(v, o[1:-1]) for v, o in (curves.flatten(layer.paths, 0.01) for layer in design(*layers).drawing.layers)
    ]
    corners = [0, 500, 300j, 500 + 300j]
    for colour, lines in zip(("#0000FF", "#FF0000", "#00FF00"), [*whole, None], strict=True):
        parts = [readers.svg_lines(Path("out") / name, colour, 64) for name in output["files"]]
        assert all(line.real.max() <= 726 and line.imag.max() <= 432 for part in parts for line in part)
        joined = [line + corner - (3 + 3j) for part, corner in zip(parts, corners, strict=True) for line in part]
        if lines is None:
            crosses = [complex(np.round(line.mean(), 1)) for line in joined]
            assert all(crosses.count(cross) >= 4 for cross in crosses)
            assert len(set(crosses)) == 5
        else:
            assert readers.length(joined) == pytest.approx(readers.length(lines), rel=1e-3)
            assert readers.furthest(joined, lines) < 0.1


def test_a_wide_allowance_round_a_traced_picture_has_the_asked_width():
    Image.fromarray(np.random.default_rng(0).random((80, 120)) < 0.3).save("speckles.png")
    picture = {"type": "import", "file": "speckles.png", "width": 90}
    plain, grown = (
        composed({"layers": [{"pattern": picture, "offset": offset}], "outputs": "image"}).bounds for offset in (0, 40)
    )
    assert tuple(grown) == pytest.approx(tuple(plain.grown(40)), abs=0.3)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (FRAME * 2, {}),
        ('<rect width="120" height="80" fill="#DDD"/><circle cx="60" cy="40" r="15" fill="white"/>', {"#DDD": "cut"}),
    ],
    ids=["drawn twice", "filled and outlined"],
)
def test_a_hole_stays_empty_however_the_piece_is_drawn(content, keys):
    piece = drawn("piece.svg", content) | ({"colours": keys} if keys else {})
    motif = design({"pattern": fractal(), "fill": "piece"}, {"name": "piece", "pattern": piece}).drawing.layers[0]
    assert motif.bounds.width == pytest.approx(120, abs=1)
    assert np.abs(motif.paths.points[:, ::3] - (60 + 40j)).min() == pytest.approx(15, abs=0.02)


def test_a_piece_without_a_grain_that_is_too_tall_is_told_to_turn():
    piece = {"pattern": drawn("piece.svg", '<rect width="100" height="600"/>')}
    with pytest.raises(MachineError, match="`turn: 90`"):
        design(piece, arrange=True)
    assert design(piece | {"turn": 90}, arrange=True).bounds.width == pytest.approx(600)
