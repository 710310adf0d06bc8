"""Pieces on beds, rolls and offcuts, judged from the written files."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely

import pipeline
from pipeline import JobError, MachineError
from tests import readers
from tests.support import SAMPLES, reference_file

ELL = '<path d="M0 0H120V30H30V90H0Z"/>'
RING = '<circle cx="100" cy="100" r="100"/><circle cx="100" cy="100" r="80"/>'


def svg(content, name="pieces.svg", style='fill="none" stroke="red"'):
    Path(name).write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="4000mm" height="4000mm" viewBox="0 0 4000 4000">'
        f"<g {style}>{content}</g></svg>"
    )
    return name


def rectangles(*sizes):
    lefts = np.cumsum([0, *(width + 10 for width, _ in sizes)])
    return "".join(f'<rect x="{x}" width="{w}" height="{h}"/>' for x, (w, h) in zip(lefts, sizes, strict=False))


def job(content, output=(), **keys):
    output = {"machine": "trotec-speedy-300", "formats": "svg", **dict(output)}
    return {"name": "job", "pattern": {"type": "import", "file": svg(content)}, "outputs": [output], **keys}


def made(data):
    return pipeline.run(data, "out")["outputs"][0]


def cut_outlines(sheet):
    """Every line that is cut must be closed."""
    lines = readers.svg_lines(Path("out") / next(name for name in sheet["files"] if name.endswith(".svg")), "#FF0000")
    assert all(abs(line[0] - line[-1]) < 1e-3 for line in lines)
    return [shapely.Polygon(np.column_stack([line.real, line.imag])) for line in lines]


def least_gap(shapes):
    return min(one.distance(other) for one, other in combinations(shapes, 2))


def counts(output):
    return [len(sheet["pieces"]) for sheet in output["sheets"]]


def codes(output):
    return [notice["code"] for notice in output["notices"]]


def case(name):
    return made(reference_file(f"../cases/cutting/{name}.yaml"))


def test_pieces_that_are_drawn_touching_are_parted():
    shapes = cut_outlines(case("09a-touching-pieces")["sheets"][0])
    assert [round(shape.length, 3) for shape in shapes] == [360] * 3
    assert least_gap(shapes) >= 5 - 1e-3


def test_each_copy_of_a_repeat_is_a_piece():
    assert counts(case("09b-repeat-then-arrange")) == [10]


def test_panels_leave_arranged_pieces_whole():
    output = case("10-panels-slice-pieces")
    assert [[round(shape.length) for shape in cut_outlines(sheet)] for sheet in output["sheets"]] == [
        [1400] * 2,
        [1400],
    ]


@pytest.mark.parametrize("name", ["11a-grain-direction", "11b-twins-motif"])
def test_like_pieces_lie_the_same_way_with_the_same_motif(name):
    (sheet,) = case(name)["sheets"]
    scores = readers.svg_lines(Path("out") / sheet["files"][0], "#0000FF")
    seen = []
    for shape in cut_outlines(sheet):
        own = [line for line in scores if shape.contains(shapely.Point(line[0].real, line[0].imag))]
        points = np.concatenate([*own, np.array(shape.exterior.coords) @ [1, 1j]]) - complex(*shape.bounds[:2])
        seen.append(shapely.multipoints(np.column_stack([points.real, points.imag])))
    assert len(seen) > 1
    assert max(shapely.hausdorff_distance(seen[0], seen[1:])) < 0.01


def test_an_outline_with_a_gap_keeps_its_holes_and_its_room():
    output = case("27-open-outline-arranged")
    lines = readers.svg_lines(Path("out") / output["sheets"][0]["files"][0])
    lines = [shapely.LineString(np.column_stack([line.real, line.imag])) for line in lines]
    holes = [line.centroid for line in lines if line.length < 60]
    assert holes[0].distance(holes[1]) == pytest.approx(50, abs=0.01)
    assert least_gap(lines) >= 3 - 1e-3
    assert "12 mm" in output["warnings"][0]


def test_full_beds_are_alike_and_a_roll_takes_any_length():
    output = made(job(rectangles((90, 90)), order=60))
    assert counts(output) == [28, 28, 4]
    first, second = (cut_outlines(sheet) for sheet in output["sheets"][:2])
    assert first == second

    output = made(job(rectangles((700, 500)), {"machine": "conveyor-1600"}, order=30))
    assert output["files"] == ["conveyor-1600/job.svg"]
    assert output["sheets"][0]["size_mm"] == [10 * 703 - 3, 1600]
    assert output["figures"]["bed_loads"] == 1


def test_rectangles_that_fit_exactly_fill_the_bed():
    assert counts(made(job(rectangles((240, 142)), order=9))) == [9]


def test_a_margin_is_left_bare_and_charged():
    output = made(job(rectangles((100, 90)), order=4, arrange={"width": 200, "margin": 10, "gap": 0}))
    assert output["sheets"][0]["size_mm"] == [220, 200]


def test_the_bed_keeps_room_for_the_kerf():
    output = made(job(rectangles((240, 142)), {"stages": ["compensate-kerf", "optimise-travel"]}, order=9))
    assert sum(counts(output)) == 9
    assert all(shapely.box(0, 0, 726, 432).covers(shape) for each in output["sheets"] for shape in cut_outlines(each))


def test_a_hoop_keeps_room_for_the_stitches():
    pattern = {"type": "import", "file": svg('<rect width="48.5" height="10"/>', style='fill="blue"')}
    output = pipeline.estimate({"pattern": pattern, "order": 8, "outputs": "brother-se400"})["outputs"][0]
    assert counts(output) == [7, 1]


def test_cloth_wider_than_the_bed_is_cut_into_sheets():
    output = made(job(rectangles((300, 400)), {"panels": True}, order=3, arrange={"width": "150 cm"}))
    assert (counts(output), codes(output)) == ([2, 1], ["cloth-wider-than-machine"])


def test_only_a_piece_larger_than_the_bed_is_made_in_panels():
    hole = '<rect x="400" y="20" width="200" height="200"/>'
    content = rectangles((1000, 300), (300, 400), (150, 150)) + hole
    with pytest.raises(MachineError, match="panels: true"):
        pipeline.check(job(content, arrange=True))
    output = made(job(content, {"panels": True}, arrange=True))
    assert [Path(name).name for name in output["files"]] == [
        "job.sheet-1.svg",
        "job.sheet-2.panel-1.svg",
        "job.sheet-2.panel-2.svg",
    ]
    assert len(cut_outlines(output["sheets"][0])) == 2


def test_panels_alone_keep_pieces_whole_unless_the_drawing_is_more_than_pieces():
    content = rectangles(*[(300, 400)] * 3)
    output = made(job(content, {"panels": True}))
    assert ([len(cut_outlines(sheet)) for sheet in output["sheets"]], codes(output)) == ([2, 1], ["pieces-kept-whole"])

    stencil = {"panels": True, "stages": [{"compensate-kerf": {"keep": "sheet"}}, "optimise-travel"]}
    line_between = '<path d="M305 0V400" stroke="blue"/>'
    for more, keys in (("", {"panels": {"whole-pieces": False}}), ("", stencil), (line_between, {"panels": True})):
        assert [Path(name).name for name in made(job(content + more, keys))["files"]] == [
            "job.panel-1.svg",
            "job.panel-2.svg",
        ]


def test_a_piece_turns_only_as_it_may():
    tall = rectangles((100, 600))
    with pytest.raises(MachineError, match="turns"):
        pipeline.check(job(tall, order=2))
    for turns in ([0, 90], "any", "0, 90"):
        (sheet,) = made(job(tall, order=2, arrange={"turns": turns}))["sheets"]
        assert {piece["turn"] % 180 for piece in sheet["pieces"]} == {90}


def test_small_pieces_lie_in_holes_and_are_cut_first():
    output = made(job(RING + '<rect x="300" width="50" height="50"/><rect x="400" width="50" height="50"/>', order=1))
    assert output["sheets"][0]["size_mm"] == pytest.approx([200, 200], abs=0.01)
    shapes = cut_outlines(output["sheets"][0])
    assert [round(shape.bounds[2] - shape.bounds[0]) for shape in shapes] == [50, 50, 160, 200]
    assert least_gap([shape.exterior for shape in shapes]) >= 3 - 0.01


def test_a_hole_with_something_drawn_in_it_stays_empty():
    content = RING + '<path d="M90 100H110" stroke="blue"/><rect x="300" width="50" height="50"/>'
    assert max(made(job(content, order=1))["sheets"][0]["size_mm"]) > 230


@pytest.mark.parametrize("style", ['fill="none" stroke="black"', 'fill="tan" stroke="black"'])
def test_offcuts_are_used_first_and_their_flaws_avoided(style):
    outline = '<path d="M500 500H900V650H700V800H500Z"/><circle cx="600" cy="580" r="20"/><path d="M550 700H650"/>'
    stock = [svg(outline, "offcut.svg", style), "10 x 20 cm"]
    output = made(job(rectangles((60, 60)), order=30, arrange={"stock": stock, "effort": 0}))
    assert [sheet["size_mm"] for sheet in output["sheets"][:2]] == [[400, 300], [100, 200]]
    assert sum(counts(output)) == 30
    assert counts(output)[0] >= 12
    flaws = shapely.Point(100, 80).buffer(20) | shapely.LineString([(50, 200), (150, 200)]).buffer(0.1)
    sound = shapely.box(0, 0, 400, 300) - shapely.box(200, 150, 400, 300) - flaws
    assert all(sound.buffer(1e-3).covers(shape) for shape in cut_outlines(output["sheets"][0]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stock": "300"}, "not a size"),
        ({"stock": "lost.svg"}, "lost.svg"),
        ({"stock": "line.svg"}, "no closed outline"),
        ({"stock": [{"count": 2}]}, "`size` or a `file`"),
        ({"turns": "some"}, "some"),
        ({"effort": -1}, "effort"),
    ],
)
def test_faulty_keys_are_explained(keys, words):
    svg('<path d="M0 0H90"/>', "line.svg")
    with pytest.raises(JobError, match=words):
        pipeline.check(job(ELL, arrange=keys))


def test_each_fabric_has_its_own_width_and_offcuts():
    def sheets(**keys):
        pattern = {"type": "import", "file": SAMPLES / "artwork" / "graded-top.dxf"}
        data = {"pattern": pattern, "order": 1, "arrange": {"effort": 0, **keys}, "outputs": "conveyor-1600"}
        return pipeline.estimate(data)["outputs"][0]

    output = sheets(widths={"RIB": "60 cm"}, stock=[{"size": "2 x 2 cm", "fabric": "rib"}])
    assert [(sheet["fabric"], sheet["size_mm"][1]) for sheet in output["sheets"]] == [("Shell", 1600), ("Rib", 600)]
    assert codes(output) == ["offcut-unused"]
    with pytest.raises(JobError, match="There are: Shell, Rib"):
        sheets(widths={"lining": 900})
    with pytest.raises(JobError, match="names none: Shell, Rib"):
        sheets(stock=[400, 300])


def test_an_outline_of_thousands_of_corners_keeps_its_gap():
    angles = np.linspace(0, 2 * np.pi, 4000, endpoint=False)
    points = 60 + 60j + (50 + 3 * np.sin(150 * angles) + 5 * np.sin(3 * angles)) * np.exp(1j * angles)
    frill = '<polygon points="' + " ".join(f"{point.real:.4f},{point.imag:.4f}" for point in points) + '"/>'
    shapes = cut_outlines(made(job(frill, order=3, arrange={"effort": 0}, stages=[]))["sheets"][0])
    shapely.prepare(shapes)
    assert not any(shapely.dwithin(one, other, 2.99) for one, other in combinations(shapes, 2))
