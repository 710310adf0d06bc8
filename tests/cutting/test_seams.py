"""A fill runs on across seams. Each is judged from the written file alone: where do lines reach the two edges?"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image

import pipeline
from pipeline import JobError
from pipeline.artwork import Affine, Hands, Paths
from pipeline.cutting.seams.landmarks import SewLine
from tests import readers
from tests.cutting.helpers import BLUE, codes, cut, garment, job, piece, svg

QUICK = {"gap": 8, "effort": 0, "grain": "vertical", "turns": [0, 180]}
ARC = np.linspace(0, 1, 25)


def slants():
    """Unbroken slanting lines of two slopes, in a repeat of 20."""
    return {"pattern": svg('<path d="M0 3L20 23M0 11L20 -9" stroke="blue"/>'), "repeat": {"step": [20, 20]}}


def fractal():
    return {"pattern": {"type": "fractal-pied-de-poule", "levels": [1, 1], "height": 60}}


def box(name, width, height=120, at=0, **keys):
    return piece(name, 0, width, complex(width, height), 1j * height, **keys).transformed(Affine.move(at))


def seam(one, here, other, there, **keys):
    sides = (one, here), (other, there)
    return [{"piece": name, "from": _point(start), "to": _point(end), **keys} for name, (start, end) in sides]


def _point(point):
    return point if isinstance(point, str) else [point.real, point.imag]


def made(pieces, seams, motif=None, layer=(), **keys):
    layers = (motif or slants()) | {"fill": "p"}, {"name": "p", "pattern": garment(*pieces), **dict(layer)}
    return cut(*layers, seams=seams, **{"arrange": QUICK} | keys)


def scored(output, drawn, mirrored=False, allowance=0):
    """The score lines on a piece, brought back to its own coordinates by what the report says of it."""
    sheet, entry = next(
        (sheet, each)
        for sheet in output["sheets"]
        for each in sheet["pieces"]
        if (each["name"], each["size"] or "", each["mirrored"]) == (drawn.name, drawn.size, mirrored)
    )
    own = drawn.outline.points[:, 0] - drawn.bounds.origin
    turned = Affine.turn(entry["turn"]) @ Affine.scale(-1 if mirrored else 1, 1)
    corner = complex(turned(own).real.min(), turned(own).imag.min()) - allowance * (1 + 1j)
    back = (Affine.move(complex(*entry["at_mm"]) - corner) @ turned).inverse()
    lines = shapely.multilinestrings(
        readers.edges([back(line) for line in readers.svg_lines(Path("out") / sheet["files"][0], BLUE, 12)])
    )
    return lines & shapely.Polygon(np.c_[own.real, own.imag]).buffer(allowance + 1, join_style="mitre")


def crossings(lines, edge):
    """The shares of an edge's length at which lines reach it, its very ends aside."""
    edge = shapely.LineString(np.c_[np.real(edge), np.imag(edge)])
    parts = shapely.get_parts(shapely.line_merge(lines & edge.buffer(0.02)))
    shares = edge.project(shapely.centroid(parts[shapely.length(parts) < 0.12]), normalized=True)
    return np.sort(shares), edge.length


def miss(lines, edge, other_lines, other_edge):
    (here, length), (there, _) = crossings(lines, edge), crossings(other_lines, other_edge)
    assert min(len(here), len(there)) >= 4
    apart = np.abs(here[:, None] - there) * length
    inner = [(shares > 0.03) & (shares < 0.97) for shares in (here, there)]
    # A line that only grazes one side is counted on neither, so the worst few are left out for a winding line.
    share = 1 if len(here) < 20 else 0.9
    return max(np.quantile(apart.min(axis=1)[inner[0]], share), np.quantile(apart.min(axis=0)[inner[1]], share))


@pytest.mark.parametrize("keys", [{}, {"arrange": None}])
def test_lines_meet_on_a_straight_sew_line_through_the_allowance_and_the_margin(keys):
    front, back = box("front", 113), box("back", 87, at=200 + 7j)
    seams = [seam("Front", (113, 113 + 120j), "back", ("corner 1", "Corner 4"))]
    output = made([front, back], seams, slants() | {"margin": 14}, {"offset": 10}, **keys)
    one, other = (scored(output, each, allowance=10) for each in (front, back))
    assert miss(one, [113 + 5j, 113 + 115j], other, [5j, 115j]) < 0.05
    assert (one & shapely.box(-9, -9, 105, 200)).bounds == pytest.approx((4, 4, 105, 116), abs=0.01)
    assert one.bounds[2] == pytest.approx(123)
    assert (codes(output), output["previews"][-1]) == ([], "trotec-speedy-300/as-sewn.png")


def test_a_curved_and_eased_seam_is_bent_to_meet_and_the_fractal_keeps_its_clearance():
    convex, concave = 150 + 14 * np.sin(np.pi * ARC) + 160j * ARC, 4 * np.sin(np.pi * ARC) + 155j * ARC
    front, side = (
        piece("front", 0, *convex, 160j),
        piece("side", *concave[::-1], 90, 90 + 155j).transformed(Affine.move(300)),
    )
    seams = [seam("front", (150, 150 + 160j), "side", (0j, 155j))]
    output = made([front, side], seams, fractal(), stages=[{"avoid-touch": {"clearance": 0.4}}])
    assert codes(output) == []
    assert miss(scored(output, front), convex, scored(output, side), concave) < 0.3
    lines = readers.svg_lines(Path("out") / output["files"][0], BLUE, 8)
    inner = [line[8:-8] for line in lines if len(line) > 20]
    assert readers.least_gap(inner, 0.4) > 0.39


def test_far_from_a_curved_seam_the_pattern_is_as_it_was():
    convex = 300 + 5 * np.sin(np.pi * ARC) + 120j * ARC
    front, side = piece("front", 0, *convex, 120j), box("side", 60, at=400)
    far = shapely.box(0, 0, 200, 120)
    bent, plain = (
        scored(made([front, side], seams), front) & far
        for seams in ([seam("front", (300, 300 + 120j), "side", (0j, 120j))], None)
    )
    assert shapely.hausdorff_distance(bent, plain) < 0.001


@pytest.mark.parametrize(("back_width", "expected"), [(95, []), (97, ["seam-misses"])])
def test_a_ring_is_closed_by_a_small_stretch_or_else_its_miss_is_told(back_width, expected):
    front, back = box("front", 110), box("back", back_width, at=200)
    right, left, far = [110, 110 + 120j], [0j, 120j], [back_width, back_width + 120j]
    output = made([front, back], [seam("front", right, "back", left), seam("back", far, "front", left)])
    one, other = scored(output, front), scored(output, back)
    assert codes(output) == expected
    assert miss(one, right, other, left) < 0.05
    if expected:
        assert "misses by up to 7 mm" in output["warnings"][0] and output["notices"][0]["key"] == "seams.1"
    else:
        assert miss(other, far, one, left) < 0.05


def test_it_holds_on_both_sides_of_the_body_in_every_size_with_a_pocket():
    def graded(name, width, at, **keys):
        return replace(
            box(name, width, 120, at, size="M", **keys), grades=(box(name, width + 9, 134, at, size="L", **keys),)
        )

    front, back, pocket = (
        graded("front", 63, 0, hands=Hands(1, 1)),
        graded("back", 107, 100),
        box("pocket", 30, 50, 300),
    )
    seams = [
        seam("back", (107, 107 + 120j), "front", (0j, 120j)),
        {"piece": "pocket", "onto": "front", "at": [16.5, 35]},
    ]
    output = made([front, back, pocket], seams, order={"sizes": {"L": 1}})
    front, back = front.grades[0], back.grades[0]
    as_drawn, mirrored, whole = scored(output, front), scored(output, front, mirrored=True), scored(output, back)
    assert miss(whole, [116, 116 + 134j], as_drawn, [0j, 134j]) < 0.05
    assert miss(whole, [0j, 134j], mirrored, [0j, 134j]) < 0.05
    under = shapely.transform(as_drawn & shapely.box(21, 42, 51, 92), lambda xy: xy - (21, 42))
    assert shapely.hausdorff_distance(under, scored(output, pocket)) < 0.01
    assert codes(output) == []


def test_two_halves_that_face_the_same_way_are_sewn_left_to_right():
    front, back = (
        box(name, width, at=at, hands=Hands(1, 1)) for name, width, at in (("front", 63, 0), ("back", 71, 100))
    )
    edges = [63, 63 + 120j], [71, 71 + 120j]
    output = made(
        [front, back], [seam("front", edges[0], "back", edges[1]), seam("back", (0j, 120j), "back", (0j, 120j))]
    )
    for hand in (False, True):
        assert miss(scored(output, front, hand), edges[0], scored(output, back, not hand), edges[1]) < 0.05
    assert miss(scored(output, back), [0j, 120j], scored(output, back, True), [0j, 120j]) < 0.05
    single = made([replace(each, hands=Hands()) for each in (front, back)], [seam("front", edges[0], "back", edges[1])])
    assert codes(single) == ["seam-turns-piece-over"]
    assert miss(scored(single, front), edges[0], scored(single, back), edges[1]) < 0.05


def test_a_picture_runs_on_too():
    Image.fromarray(np.tile(np.repeat(np.uint8([0, 255]), 10), (20, 1)).T).save("bars.png")
    motif = {"pattern": {"type": "import", "file": "bars.png", "width": 20}, "fill": "p"}
    pieces = {"name": "p", "pattern": garment(box("front", 50), box("back", 50, 113, at=60))}
    report = pipeline.run(
        job(
            motif,
            pieces,
            seams=[seam("front", (50 + 5j, 50 + 120j), "back", (0j, 113j))],
            outputs=[{"machine": "image", "dpi": 127}],
        ),
        "out",
    )
    pixels = np.asarray(Image.open(Path("out") / report["outputs"][0]["files"][0]).convert("RGBA").convert("LA"))
    here, there = (np.flatnonzero(np.diff(pixels[10:-60, column, 0] < 128)) + 10 for column in (246, 304))
    assert (there[:6] + 0.5) / 113 == pytest.approx((here[:6] + 0.5 - 25) / 115, abs=0.02)


def test_corners_and_notches_are_numbered_clockwise_from_the_top_left_however_they_are_drawn():
    notches = Paths.concatenate(
        [Paths.from_vertices(np.array(each)) for each in ([80j, 5 + 80j], [28, 30 + 4j, 32], [100 + 9j, 95 + 9j])]
    )
    for corners in ([0, 100, 100 + 120j, 120j], [100 + 120j, 100, 50, 0, 120j]):
        line = SewLine(piece("front", *corners, notches=notches))
        assert line.at(line.corners) == pytest.approx([0, 100, 100 + 120j, 120j])
        assert line.at(line.notches) == pytest.approx([30, 100 + 9j, 80j])


@pytest.mark.parametrize(
    ("seams", "message"),
    [
        ([seam("frnt", (0j, 120j), "back", (0j, 120j))], r"seams\.0\.0\.piece: .*There are: front, back"),
        (
            [seam("front", ("corner 1", "corner 4"), "back", ("notch 1", 120j))],
            r"seams\.0\.1\.from: .*no notch 1.*none",
        ),
        ([seam("front", (0j, 900j), "back", (0j, 120j))], r"\[0, 900\] is not on the piece 'front'"),
        ([seam("front", (0j, 100j), "back", (80, 80 + 120j))], "100 mm on 'front' and 120 mm on 'back'.*`ease: 20`"),
        ([seam("front", (0j, 0j), "back", (0j, 120j))], "same place"),
        ([seam("front", (0j, 120j), "front", (0j, 120j))], "sewn to itself"),
        ([seam("front", ("top", 120j), "back", (0j, 120j))], "like corner 2"),
        ([seam("front", (0j, 120j), "back", (0j, 120j))[:1]], "two edges"),
        ([{"piece": "back", "onto": "front", "at": [300, 0]}], "would not lie on"),
        ([{"piece": "back", "onto": "front"}], r"seams\.0\.at: .*missing"),
    ],
)
def test_a_seam_that_cannot_be_is_refused_by_check(seams, message):
    pieces = {"name": "p", "pattern": garment(box("front", 100), box("back", 80, at=200))}
    with pytest.raises(JobError, match=message):
        pipeline.check(job(slants() | {"fill": "p"}, pieces, seams=seams))
