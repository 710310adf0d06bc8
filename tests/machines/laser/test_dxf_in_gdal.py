"""GDAL shares no code with ezdxf, and draws splines and hatches in its own way, as a laser's software may."""

from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given, settings

import pipeline
from machines.laser import dxf
from pipeline.artwork import CUBIC, Layer
from pipeline.geometry import areas, curves
from tests import readers, strategies
from tests.geometry.routing import judge
from tests.geometry.routing.shapes import box, circle, line, together
from tests.support import job

HEIGHT = 100


def read(path, height=HEIGHT):
    """The shapes in a file, in their order and with y down, and the kind of entity that each is."""
    pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": "0.5"})
    _, _, shapes, (kinds,) = pyogrio.raw.read(path, columns=["SubClasses"], force_2d=True)
    shapes = shapely.transform(shapely.from_wkb(shapes), lambda rows: rows * (1, -1) + (0, height))
    return shapes, [(kind or "").rpartition("AcDb")[2] for kind in kinds]


def written(folder, layer):
    dxf.write_dxf(folder / "a.dxf", [layer], (100, HEIGHT))
    return read(folder / "a.dxf")


def lines_of(shapes):
    return [shapely.get_coordinates(shape) @ (1, 1j) for shape in shapes]


@settings(max_examples=15)
@given(strategies.paths)
def test_any_lines_bulges_and_splines_are_read_within_a_tenth_of_a_millimetre(tmp_path_factory, paths):
    folder, layer = tmp_path_factory.mktemp("gdal"), Layer(paths, "CUT", "#FF0000")
    dxf.write_r12(folder / "b.dxf", [layer], (100, HEIGHT), 0.01)
    for shapes, _ in (written(folder, layer), read(folder / "b.dxf")):
        lines = lines_of(shapes)
        assert readers.furthest(lines, judge.polylines(paths)) < 0.1
        assert (lines[0][0], lines[-1][-1]) == pytest.approx((paths.starts[0], paths.ends[-1]), abs=1e-3)


def test_splines_end_at_corners_and_straight_runs_are_polylines_in_their_turn(tmp_path):
    outline = line(0, 90, 90 + 50j, 45 + 60j, 50j, 0)
    outline.kinds[2:4], outline.points[2:4, 1:3] = CUBIC, outline.points[2:4, 1:3] + 20j
    shapes, kinds = written(tmp_path, Layer(outline, "CUT", "#FF0000"))
    assert kinds == ["Polyline", "Spline", "Spline", "Polyline"]
    assert [points[0] for points in lines_of(shapes)] == pytest.approx([0, 90 + 50j, 45 + 60j, 50j])


def test_a_curve_a_metre_across_is_read_as_closely_as_a_small_one(tmp_path):
    hem = curves.arcs_to_cubics(circle(0, 800), 0.5)
    assert readers.furthest(lines_of(written(tmp_path, Layer(hem, "CUT", "#FF0000"))[0]), judge.polylines(hem)) < 0.1


def test_a_patterns_smooth_line_is_read_as_the_svg_has_it(tmp_path):
    (output,) = pipeline.run(job({"type": "fractal-pied-de-poule", "levels": [1], "width": 400}), tmp_path)["outputs"]
    svg_file, dxf_file = (tmp_path / name for name in output["files"])
    lines = lines_of(read(dxf_file, output["size_mm"][1])[0])
    assert readers.furthest(lines, readers.svg_lines(svg_file, steps=40)) < 0.1


def test_a_hatch_with_several_islands_has_their_area(tmp_path):
    frame = together(box(0, 0, 40), box(5, 5, 30).reversed(), box(10, 10, 5), circle(25 + 25j, 5))
    islands = together(frame, box(50, 0, 10), box(55, 5, 10), line(70, 90 + 20j, 90, 70 + 20j, 70))
    shapes, kinds = written(tmp_path, replace(Layer(islands, "ENGRAVE"), stroke=None, fill="#000000"))
    assert set(kinds) == {"Hatch"}
    assert shapely.area(shapes).sum() == pytest.approx(700 + 25 + 25 * np.pi + 175 + 200, abs=0.2)
    assert (shapely.union_all(shapes) ^ areas.region(islands)).area < 0.1
