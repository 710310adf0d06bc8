"""Links and hidden travel, judged in the written file."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.artwork import Grid, Paths, StitchLayer
from pipeline.errors import MachineError
from pipeline.geometry import to_xy
from tests.machines.embroidery.helpers import BLUE, GREEN, RED, area, disc, line, net, sew
from tests.machines.embroidery.written import written

KINDS = ["running", "bean", "satin line", "satin", "fill", "cross", "applique", "imported"]
STYLES = [{"layer": kind, "stitch": kind} for kind in ("bean", "fill", "cross", "applique")]
CROSS_MM = 1.5


def work(kind, left, width, top, height, colour):
    """A layer that stays within a box, and the area that its own stitches may take."""
    box = shapely.box(left, top, left + width, top + height)
    ring = shapely.get_coordinates(box) @ [1, 1j]
    if kind in ("running", "bean"):
        return line(*ring, colour=colour, name=kind), box.exterior.buffer(0.3)
    if kind == "satin line":
        middle = left + width / 2 + 1j * top
        return line(middle, middle + 1j * height, colour=colour, stroke_width=1.5), box.buffer(0.3)
    if kind == "imported":
        paths = Paths.from_vertices(left + np.arange(9) % 2 * width + 1j * np.linspace(top, top + height, 9))
        flags = {"is_trimmed": np.ones(1, bool), "is_single": np.zeros(1, bool)}
        return StitchLayer(paths, kind, colour, **flags), box.buffer(0.3)
    return area(box, colour, name=kind), box.buffer({"applique": 2.2, "cross": CROSS_MM / 2 + 0.1}.get(kind, 0.35))


def sewn_in_turn(layers, **output):
    styles = [style for style in STYLES if style["layer"] in {layer.name for layer in layers}]
    return sew(*layers, styles=styles, cross_size=CROSS_MM, **output)


def links_over_finished_work(file, rooms):
    """Where a stitch that leaves the pieces of its colour lies on an earlier one. `rooms` has those of each block."""
    lines, blocks = file.lines, file.blocks[file.is_sewn]
    tree, angles, places = shapely.STRtree(lines), np.angle(file.ends - file.starts), []
    for block, own in enumerate(rooms):
        for link in np.flatnonzero((blocks == block) & ~shapely.covers(own[:, None], lines).any(axis=0)):
            ends = lines[link].boundary
            joined = shapely.union_all([ends.buffer(0.4), *own[shapely.intersects(own, ends)]])
            crossed = tree.query(lines[link], "crosses")
            # The way back lies on the way out.
            crossed = crossed[(crossed < link - 2) & (np.abs(np.sin(angles[crossed] - angles[link])) > 0.15)]
            for place in shapely.intersection(lines[link], lines[crossed]):
                is_hidden = tree.query(place, "dwithin", 0.25).max() > link + 1
                places += [] if is_hidden or joined.intersects(place) else [place]
    return places


@pytest.mark.parametrize("later", ["running", "satin", "fill", "cross"])
@pytest.mark.parametrize("earlier", KINDS)
def test_two_pieces_are_trimmed_apart_if_finished_work_lies_between_them(earlier, later):
    pieces = [work(later, left, 6, 9, 6, RED)[0] for left in (0, 9)]
    between = work(earlier, 6, 3, 0, 24, GREEN)[0] if earlier == "cross" else work(earlier, 7.2, 0.6, 0, 24, GREEN)[0]
    assert written(sewn_in_turn(pieces)).trims == 0
    file = written(sewn_in_turn([between, *pieces]))
    assert file.block(file.blocks[-1]).is_sewn.tolist().count(False) == 2


@settings(max_examples=25)
@given(st.integers(0, 10_000))
def test_no_link_shows_on_finished_work_of_any_kind_or_colour(seed):
    random, left, made = np.random.default_rng(seed), 0.0, []
    usual = random.choice(KINDS[:6])
    for is_barrier in [False, True] * 3 + [False]:
        kind, colour = (random.choice(KINDS), str(random.choice([RED, GREEN]))) if is_barrier else (usual, RED)
        sizes = random.integers([1, 0, 6], [2, 2, 9]) if is_barrier else random.integers([1, 1, 2], [4, 4, 5])
        width, top, height = CROSS_MM * sizes
        made.append((colour, *work(kind, left, width, top, height, colour)))
        left += width + CROSS_MM
    layers = [made[index][1] for index in random.permutation(len(made))]
    sewn = sewn_in_turn(layers, sew_through=8)
    rooms = [np.array([room for colour, _, room in made if colour == each]) for each in sewn.stitches.colours]
    assert not links_over_finished_work(written(sewn), rooms)


def test_a_link_does_not_cross_a_line_of_its_own_thread():
    file = written(sew(line(0, 20), line(20.6 - 200j, 20.6 + 201j), line(21.2, 41)))
    assert not ((file.starts.real - 20.6) * (file.ends.real - 20.6) < -0.01).any()


def test_crosses_are_not_linked_along_the_edges_of_finished_ones():
    grid = Grid(np.array([[0] * 5, [0, 1, 0, 1, 0], [0] * 5], np.uint8), (GREEN, RED), 3, 3, 0j, 0)
    assert written(sew(grid)).trims == 0
    assert written(sew(grid, sew_ground=True)).trims == 1
    assert written(sew(grid, sew_ground=True, link_over_crosses=True)).trims == 0


@pytest.mark.parametrize("side", [4, 14], ids=["satin", "fill"])
def test_travel_bends_with_the_border_that_will_hide_it(side):
    border = disc(0, 0, 33) - disc(0, 0, 30)
    spots = shapely.union_all([disc(x, y, side) for x, y in ((30, 0), (-30, 0), (0, 30))]) & disc(0, 0, 30)
    file = written(sew(area(spots), area(border, BLUE)))
    assert file.trims == 0
    assert shapely.covers((spots | border).buffer(0.35), file.block(0).lines).all()
    travel = file.block(0).points[shapely.distance(spots, shapely.points(to_xy(file.block(0).points))) > 2]
    assert np.abs(travel) == pytest.approx(31.5, abs=1.2)


def test_travel_stops_at_a_break_in_its_cover():
    border = disc(0, 0, 33) - disc(0, 0, 30) - shapely.box(-1, -40, 1, 40)
    spots = (disc(30, 0, 14) | disc(-30, 0, 14)) & disc(0, 0, 30)
    assert np.count_nonzero(~written(sew(area(spots), area(border, BLUE))).block(0).is_sewn) == 2


def test_lines_that_cross_too_often_are_refused():
    ends = np.random.default_rng(0).uniform(0, 250, (2500, 2, 2)) @ [1, 1j]
    with pytest.raises(MachineError, match="cross about"):
        sew(net(ends))
