import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
from hypothesis import given, settings

import pipeline
from machines.laser import dxf
from pipeline.artwork import Bounds, Layer, Paths, svg
from pipeline.geometry import areas, curves
from tests import readers, strategies
from tests.support import SAMPLES, job

SVG = "{http://www.w3.org/2000/svg}"
SMALL = {"type": "fractal-pied-de-poule", "levels": [1, 1], "width": 100}


def audited(path):
    document = ezdxf.readfile(path)
    auditor = document.audit()
    assert not auditor.errors
    assert not auditor.fixes
    return document


def control_points(entity):
    """With y down. A straight polyline's are at the thirds of its sides."""
    if entity.dxftype() == "SPLINE":
        return np.array(entity.control_points) @ (1, -1j, 0)
    corners = np.array(entity.get_points("xy")) @ (1, -1j)
    return np.interp(np.arange(3 * len(corners) - 2) / 3, np.arange(len(corners)), corners)


def test_the_exhibited_figure_is_one_clear_line_in_both_files(tmp_path):
    (output,) = pipeline.run(SAMPLES / "fractal.yaml", tmp_path)["outputs"]
    svg_file, dxf_file = (tmp_path / name for name in output["files"])
    assert max(len(element.get("d")) for element in ElementTree.parse(svg_file).iter(f"{SVG}path")) < 10e6

    splines = [control_points(entity) for entity in audited(dxf_file).modelspace()]
    points = np.concatenate([splines[0][:1], *(spline[1:] for spline in splines)]) + 1j * output["size_mm"][1]
    nodes = [complex(piece.end) for _, pieces in readers.svg_segments(svg_file) for piece in list(pieces)[1:]]
    assert np.abs(points[3::3] - nodes).max() < 1e-3

    t = np.arange(4)[:, None] / 4
    a, b, c, d = (points[start::3][: len(nodes)] for start in range(4))
    line = (a * (1 - t) ** 3 + 3 * b * t * (1 - t) ** 2 + 3 * c * t**2 * (1 - t) + d * t**3).T.ravel()
    assert shapely.is_simple(shapely.linestrings(line.real, line.imag))
    assert readers.length([line]) == pytest.approx(output["figures"]["operations"]["score"]["length_mm"], rel=0.005)


@settings(max_examples=25)
@given(strategies.paths)
def test_every_format_holds_the_same_curves(tmp_path_factory, paths):
    folder, layer = tmp_path_factory.mktemp("formats"), Layer(paths, "CUT", "#FF0000", stroke_width=0.001)
    with svg.document(folder / "a.svg", 100, 100, "a") as stream:
        svg.write_layer(stream, layer)
    dxf.write_dxf(folder / "a.dxf", [layer], (100, 100))
    dxf.write_r12(folder / "b.dxf", [layer], (100, 100), 0.01)
    vertices, offsets = curves.flatten(paths, 0.002)
    true = np.split(vertices, offsets[1:-1])
    assert readers.furthest(readers.svg_lines(folder / "a.svg", steps=300), true) < 0.02
    for name in ("a.dxf", "b.dxf"):
        audited(folder / name)
        assert readers.furthest(readers.dxf_lines(folder / name), true) < 0.06  # ezdxf draws arcs as Béziers.


def test_the_svg_is_plain_hairlines_in_millimetres(tmp_path):
    pipeline.run(job(SMALL) | {"name": "<b> & 'c'", "operation": "cut"}, tmp_path)
    root = ElementTree.parse(next(tmp_path.glob("*/*.svg"))).getroot()
    assert root.get("viewBox") == f"0 0 {root.get('width')[:-2]} {root.get('height')[:-2]}"
    assert root.get("width").endswith("mm")
    assert {element.tag.removeprefix(SVG) for element in root.iter()} == {"svg", "title", "g", "path"}
    style = root.find(f"{SVG}g/{SVG}path").attrib
    assert style | {"d": ""} == {"fill": "none", "stroke": "#FF0000", "stroke-width": "0.001", "d": ""}


@pytest.mark.parametrize(
    ("stages", "entity", "command"), [([], "LWPOLYLINE", "A"), (["arcs-to-beziers"], "SPLINE", "C")]
)
def test_arcs_are_written_as_arcs_unless_the_stage_runs(stages, entity, command, tmp_path):
    pipeline.run(job(SMALL, stages=stages, formats=["svg", "dxf", "dxf-r12"]), tmp_path)
    folder = tmp_path / "trotec-speedy-300"
    document, plain = audited(folder / "job.dxf"), audited(folder / "job.r12.dxf")
    line = document.modelspace().query(entity).last
    assert bool(document.modelspace().query("SPLINE")) == (entity == "SPLINE")
    assert (line.dxf.layer, line.dxf.color, line.rgb) == ("SCORE", 5, (0, 0, 255))
    assert (document.header["$INSUNITS"], document.header["$EXTMAX"][0]) == (4, pytest.approx(100, abs=0.01))
    assert int(document.header["$HANDSEED"], 16) > int(line.dxf.handle, 16)
    assert set(ElementTree.parse(folder / "job.svg").find(f"{SVG}g/{SVG}path").get("d")) & set("AC") == {command}
    assert (plain.dxfversion, [each.dxftype() for each in plain.modelspace()]) == ("AC1009", ["POLYLINE"])
    assert not any(vertex.dxf.bulge for vertex in plain.modelspace()[0].vertices)


def test_an_engraved_area_is_a_solid_hatch_with_its_hole(tmp_path):
    frame = areas.outlines(shapely.box(0, 0, 9, 9) - shapely.box(3, 3, 6, 6))
    dxf.write_dxf(tmp_path / "a.dxf", [Layer(frame, "ENGRAVE", None, "#000000")], (9, 9))
    (hatch,) = audited(tmp_path / "a.dxf").modelspace()
    assert hatch.dxf.solid_fill
    assert sorted(shapely.Polygon([v[:2] for v in ring.vertices]).area for ring in hatch.paths) == [9, 81]


def test_a_huge_fill_is_split_into_elements_that_keep_their_holes(tmp_path):
    frame = Paths.from_polygons(np.array([Bounds(0, 0, 3, 3).corners, Bounds(1, 1, 2, 2).corners[::-1]]))
    field = frame.copies(np.arange(3000) * 3.5)
    with svg.document(tmp_path / "a.svg", 1, 1, "a") as stream:
        svg.write_layer(
            stream, replace(Layer(field.take(np.argsort(np.arange(6000) % 2))), stroke=None, fill="#000000")
        )
    assert {element.get("d").count("M") for element in ElementTree.parse(tmp_path / "a.svg").iter(f"{SVG}path")} == {2}


def test_separate_runs_give_the_same_bytes():
    for seed in "12":
        command = [sys.executable, "-m", "pipeline", "run", SAMPLES / "job.yaml", "--out", seed]
        command += ["--set", "outputs.0.formats=[svg, dxf, dxf-r12]"]
        subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True)
    first, second = ({path.name: path.read_bytes() for path in Path(seed).rglob("*.*")} for seed in "12")
    assert first == second
