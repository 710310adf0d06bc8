"""LightBurn projects, read back by a reader that is first shown to read a real one."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from pipeline.artwork import Drawing, Layer, Paths
from tests import readers
from tests.support import SAMPLES, job, reference_file

NUMBER = r"(-?[\d.]+)"
VERTEX = re.compile(rf"V{NUMBER} {NUMBER}c0x(?:{NUMBER}c0y{NUMBER}|1)c1x(?:{NUMBER}c1y{NUMBER}|1)")
T = np.linspace(0, 1, 25)


def project(path):
    """Its root, its settings by index, and each shape as its index and its points, with y up."""
    root, shapes = ElementTree.parse(path).getroot(), []
    for shape in root.iter("Shape"):
        text, primitives = shape.findtext("VertList"), shape.findtext("PrimList")
        assert not VERTEX.sub("", text)
        nodes = [
            [complex(float(x), float(y)) if x else None for x, y in zip(row[::2], row[1::2], strict=True)]
            for row in VERTEX.findall(text)
        ]
        if primitives == "LineClosed":
            primitives = "".join(f"L{i} {(i + 1) % len(nodes)}" for i in range(len(nodes)))
        points = []
        for kind, start, end in re.findall(r"([LB])(\d+) (\d+)", primitives):
            (a, b, _), (d, _, c) = nodes[int(start)], nodes[int(end)]
            points += (
                [a, d] if kind == "L" else list(a * (1 - T) ** 3 + 3 * T * (1 - T) * (b * (1 - T) + c * T) + d * T**3)
            )
        shapes.append((shape.get("CutIndex"), np.array(points)))
    layers = [
        {"type": each.get("type")} | {child.tag: child.get("Value") for child in each}
        for each in root.iter("CutSetting")
    ]
    return root, {layer["index"]: layer for layer in layers}, shapes


def written(pattern, **output):
    (result,) = pipeline.run(job(pattern, formats=["svg", "lbrn2"], **output), "out")["outputs"]
    return *project(Path("out") / result["files"][1]), result


def test_ours_is_built_as_a_real_project_is():
    real, real_layers, real_shapes = project(reference_file("lightburn/LockingJig_Fence.lbrn2"))
    ours, layers, _, _ = written({"type": "shape", "kind": "circle", "width": 40})
    assert real_shapes[0][1][0] == real_shapes[0][1][-1] == 245 + 45j
    assert (ours.tag, list(ours.attrib)) == (real.tag, list(real.attrib))
    assert {each.tag for each in ours.find("UIPrefs")} <= {each.tag for each in real.find("UIPrefs")}
    assert [each.tag for each in ours.find("Shape")] == [each.tag for each in real.find("Shape")]
    assert {"index", "name", "maxPower", "speed", "priority"} <= set(layers["2"]) & set(real_layers["1"])


def test_settings_and_order_are_those_of_the_plan():
    material = {"extends": "felt", "cut": {"power": 40, "speed": 5, "passes": 2}}
    root, layers, shapes, result = written(
        {"type": "import", "file": SAMPLES / "artwork" / "cut-tags.svg"}, material=material
    )
    assert [(each["name"], each["type"], each["priority"]) for each in layers.values()] == [
        ("Engrave", "Scan", "0"),
        ("Score", "Cut", "1"),
        ("Cut", "Cut", "2"),
    ]
    assert [layers["2"][key] for key in ("maxPower", "speed", "numPasses")] == ["40", "50", "2"]
    assert {root.find(f"UIPrefs/Optimize_{name}").get("Value") for name in ("ReduceTravel", "InnerToOuter")} == {"0"}
    cuts = [points.conj() + 1j * result["size_mm"][1] for index, points in shapes if index == "2"]
    lines = readers.svg_lines(Path("out") / result["files"][0], "#FF0000", 24)
    assert [cut[0] for cut in cuts] == pytest.approx([line[0] for line in lines], abs=1e-3)
    assert readers.length(cuts) == pytest.approx(readers.length(lines), rel=1e-3)


def test_engraved_shapes_that_overlap_do_not_cancel():
    squares = Paths.from_polygons(np.array([0, 20, 20 + 20j, 20j]) + np.array([[0], [10 + 10j]]))
    _, _, ((_, outline),), _ = written(Drawing((Layer(squares, stroke=None, fill="#000000"),)))
    assert shapely.Polygon(np.c_[outline.real, outline.imag]).area == pytest.approx(700)


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.integers(0, 9), st.integers(0, 9), st.sampled_from([0, 0.4, -1])),
        min_size=3,
        max_size=6,
        unique_by=lambda node: node[:2],
    ),
    st.booleans(),
)
def test_any_line_of_arcs_and_straights_is_the_one_in_the_svg(nodes, is_closed):
    points = np.array([complex(x, y) for x, y, _ in nodes])  # Handles at x = 1 look like the mark for no handle.
    count = len(points) - (not is_closed)
    paths = Paths.from_segments(
        points[:count], np.roll(points, -1)[:count], [node[2] for node in nodes][:count], np.array([0, count])
    )
    *_, shapes, result = written(Drawing((Layer(paths, operation="score"),)), stages=[])
    ours = [each.conj() + 1j * result["size_mm"][1] for _, each in shapes]
    lines = readers.svg_lines(Path("out") / result["files"][0], "#0000FF", 64)
    assert max(readers.furthest(ours, lines), readers.furthest(lines, ours)) < 0.02
