from pathlib import Path

import numpy as np
import pytest
import shapely
import shapely.affinity
import yaml
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.geometry import areas
from pipeline.geometry.plane import to_xy
from pipeline.importers.source import Source
from pipeline.job import load_job
from pipeline.patterns import fractal
from pipeline.patterns.pied_de_poule import tile
from pipeline.patterns.rules.expand import System
from pipeline.patterns.rules.notation import parse_rule
from pipeline.patterns.rules.tessellation import replaceable_steps
from pipeline.patterns.zigzag.outline import read_shape
from tests.support import SAMPLES, build, job

FISH = str(SAMPLES / "artwork" / "zigzag-fish.svg")
DIAMOND = "M 50,0 100,50 50,100 0,50 Z"


def svg(outline):
    """A file with this path or polygon, in millimetres."""
    if not isinstance(outline, str):
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(outline))]
        outline = " ".join("M " + " ".join(f"{x},{y}" for x, y in ring) + " Z" for ring in rings)
    Path("outline.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="200mm" height="200mm" viewBox="0 0 200 200">'
        f'<path fill="none" stroke="black" d="{outline}"/></svg>'
    )
    return "outline.svg"


class Zigzagged:
    """A one-level zigzag in the file's own coordinates, and what its sheet says."""

    def __init__(self, outline, **keys):
        context = Context()
        pattern = load_job(job({"type": "zigzag", "outline": outline, "depth": 1, **keys})).layers[0].pattern
        self.drawing = pattern.generate(context)
        self.paths, self.step = self.drawing.layers[0].paths, self.drawing.layers[0].spacing.pitch
        self.warnings, table = context.warnings, context.tables[-1]
        self.pasted = yaml.safe_load(table.code)["pattern"]
        self.entry, self.exit = (complex(*yaml.safe_load(row[1].removesuffix("(chosen)"))) for row in table.rows[:2])
        starts, ends = replaceable_steps(System({"P": [parse_rule(self.pasted["rules"]["P"])]}))
        self.middles = self.entry + (starts + ends) / 2 * (self.exit - self.entry)

    def assert_is_one_simple_line_on(self, shape):
        [line] = areas.line_strings(self.paths, self.step / 50)
        assert shapely.set_precision(line, self.step / 1000).is_simple
        assert [self.paths.starts[0], self.paths.ends[0]] == pytest.approx([self.entry, self.exit], abs=1e-3)
        middles = shapely.points(to_xy(self.middles))
        assert shapely.distance(middles, shape).max() < self.step / 100
        assert shapely.distance(middles, line).max() < self.step / 100


@st.composite
def simple_outlines(draw):
    """A random tour of random points, with its crossings undone: concave, and seldom a star."""
    points = np.random.default_rng(draw(st.integers(0, 10**6))).uniform(0, 100, (draw(st.integers(3, 14)), 2)).round(2)
    while not shapely.LinearRing(points).is_simple:
        edges = shapely.linestrings(np.stack([points, np.roll(points, -1, axis=0)], axis=1))
        first, last = np.argwhere(shapely.crosses(edges.copy()[:, None], edges))[0]
        points[first + 1 : last + 1] = points[first + 1 : last + 1][::-1]
    assume((shape := shapely.Polygon(points)).area > 500)
    return shape


@given(simple_outlines(), st.integers(8, 25))
def test_a_random_outline_gives_one_simple_line_that_covers_it(shape, lines):
    zigzag = Zigzagged(svg(shape), lines=lines)
    zigzag.assert_is_one_simple_line_on(shape)
    assert len(zigzag.middles) * zigzag.step**2 == pytest.approx(shape.area, abs=shape.length * zigzag.step / 2)


@settings(max_examples=80)
@given(simple_outlines(), st.integers(2, 14), st.floats(20, 160), st.sampled_from([1, -1]), st.booleans(), st.data())
def test_any_ends_and_angle_give_one_simple_line_on_the_shape(shape, lines, angle, side, loops, data):
    corners = shapely.get_coordinates(shape)[:-1].tolist()
    entry, exit = data.draw(st.permutations(corners))[:2]
    assume(np.hypot(*np.subtract(entry, exit)) > 20)
    try:
        zigzag = Zigzagged(svg(shape), entry=entry, exit=exit, angle=side * angle, lines=lines, re_entrant=loops)
    except JobError as error:
        assume("No step" not in error.cause)
        raise
    assert (zigzag.entry, zigzag.exit) == (complex(*entry), complex(*exit))
    zigzag.assert_is_one_simple_line_on(shape)


def classic_tile(n):
    rows, columns = np.nonzero(tile(n))
    return shapely.union_all(shapely.box(10 * columns, 10 * rows, 10 * columns + 10, 10 * rows + 10))


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("ends_given", [True, False])
def test_a_classic_tile_at_45_degrees_is_covered_as_the_paper_covers_it(n, ends_given):
    entry, exit = complex(30 * n, 50 * n - 10), complex(30 * n, 10 * n - 10)
    ends = {"entry": [entry.real, entry.imag], "exit": [exit.real, exit.imag]} if ends_given else {}
    zigzag = Zigzagged(svg(classic_tile(n)), angle=45, lines=4 * n, **ends)

    def cells(middles):
        return sorted(map(tuple, to_xy(middles) // 10))

    papers = entry + np.mean(replaceable_steps(System({"P": [parse_rule(fractal.rule(n))]})), axis=0) * (exit - entry)
    assert cells(zigzag.middles) == cells(papers)
    assert set(cells(papers)) == {(column, row) for row, column in np.argwhere(tile(n))}
    assert zigzag.drawing.lattice == pytest.approx((40 * n, 40j * n))
    assert not zigzag.warnings


def test_what_lies_behind_the_entry_is_reported_or_covered_by_loops():
    shape = shapely.box(0, 0, 100, 60)
    keys = {"entry": [20, 60], "exit": [80, 0], "angle": 45, "lines": 12}
    plain, looped = Zigzagged(svg(shape), **keys), Zigzagged(svg(shape), **keys, re_entrant=True)
    assert "re-entrant: true" in plain.warnings[0]
    assert not looped.warnings
    assert plain.middles.real.min() > 20 - 1e-6 and looped.middles.real.min() < 5
    looped.assert_is_one_simple_line_on(shape)


def test_a_hole_is_crossed_with_plain_steps():
    ring = shapely.Point(50, 50).buffer(50).difference(shapely.Point(50, 50).buffer(25))
    Zigzagged(svg(ring), lines=20).assert_is_one_simple_line_on(ring)


@pytest.mark.parametrize(
    "keys", [{}, {"width": 300}, {"angle": -56, "re-entrant": True, "entry": [12, 130], "exit": [130, 70]}]
)
def test_the_rule_on_the_sheet_draws_the_same_line_when_pasted(keys):
    context = Context()
    zigzag = build({"type": "zigzag", "outline": FISH, "lines": 7, **keys}, context).layers[0]
    pasted = build(yaml.safe_load(context.tables[-1].code)["pattern"]).layers[0]
    np.testing.assert_allclose(pasted.paths.points, zigzag.paths.points, atol=1e-5)


def test_the_ends_chosen_for_a_tile_are_corners_where_tiles_meet():
    fish = Zigzagged(FISH)
    assert (fish.entry, fish.exit) == (10 + 70j, 130 + 70j)
    assert fish.drawing.lattice == pytest.approx((120, 120j))


def test_the_gaps_between_copies_of_the_fish_are_fish_swimming_the_other_way():
    fish = shapely.Polygon(areas.polygons(read_shape(Source(Path(FISH)), Context()))[0].exterior)
    both = [fish, shapely.affinity.rotate(fish, 180, origin=(71, 40))]
    school = [shapely.affinity.translate(each, x, y) for each in both for x in (-120, 0, 120) for y in (-120, 0, 120)]
    parts = shapely.intersection(school, window := shapely.box(10, 10, 130, 130))
    assert shapely.area(parts).sum() == pytest.approx(window.area, rel=1e-3)
    assert shapely.union_all(parts).area == pytest.approx(window.area, rel=1e-3)


def test_the_angle_chosen_for_many_lines_leaves_out_no_tip():
    assert not Zigzagged(FISH, lines=200).warnings


def test_a_shape_that_does_not_tessellate_has_no_lattice():
    assert Zigzagged(svg(shapely.Point(50, 50).buffer(50))).drawing.lattice is None


def test_one_end_may_be_given_and_the_other_chosen():
    zigzag = Zigzagged(svg(DIAMOND), entry={"x": "5 cm", "y": 0})
    assert (zigzag.entry, zigzag.exit) == (50, 50 + 100j)


def test_the_ends_in_a_dxf_file_are_its_own_coordinates():
    import ezdxf

    document = ezdxf.new(units=4)
    document.modelspace().add_lwpolyline([(200, 100), (300, 100), (200, 180)], close=True)
    document.saveas("outline.dxf")
    zigzag = Zigzagged("outline.dxf", entry=[200, 180], exit=[300, 100])
    assert [zigzag.paths.starts[0], zigzag.paths.ends[0]] == pytest.approx([200 - 180j, 300 - 100j])
    assert len(zigzag.middles) * zigzag.step**2 == pytest.approx(4000, rel=0.15)
    assert not zigzag.warnings


@pytest.mark.parametrize(
    ("outline", "keys", "cause"),
    [
        ("M 0,0 100,0 100,100 0,12", {}, "is open: a line ends 12 mm"),
        ("M 0,0 100,0 50,0 Z", {}, "is empty"),
        ("", {}, "no lines or shapes"),
        (DIAMOND, {"entry": [0, 50], "exit": [0, 50]}, "end where it starts"),
        (DIAMOND, {"entry": [378, 189]}, "x runs from 0 to 100"),
        (DIAMOND, {"angle": 0}, "at least 5°"),
        (DIAMOND, {"depth": 9}, "greatest depth that works is 3"),
        (DIAMOND, {"entry": [0, 50], "exit": [0.01, 50]}, "past the limit"),
        (DIAMOND, {"entry": [0, 0], "exit": [-10, 0], "angle": 90, "lines": 2}, "No step"),
    ],
)
def test_bad_input_is_refused_with_the_cause(outline, keys, cause):
    with pytest.raises(JobError, match=cause):
        Zigzagged(svg(outline), **keys)


def test_the_remedy_for_an_open_outline_works():
    with pytest.raises(JobError) as refusal:
        Zigzagged(svg("M 0,0 100,0 100,100 0,100 0,2"))
    assert len(Zigzagged("outline.svg", **yaml.safe_load(refusal.value.remedy.split("`")[1])).paths) == 1


def test_open_lines_beside_the_outline_are_reported():
    assert "1 open line" in Zigzagged(svg(DIAMOND + " M 40,50 60,50")).warnings[0]
