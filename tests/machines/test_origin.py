"""An output's `origin` puts the design at a place on the bed or in the hoop, in every format."""

import struct
from pathlib import Path

import numpy as np
import pyembroidery
import pytest

import pipeline
from pipeline.errors import MachineError
from tests.readers import dxf_lines, svg_lines

SQUARE = {"type": "shape", "kind": "rectangle", "width": 20, "height": 10}


def job(at, **output):
    return {"name": "job", "layers": [{"pattern": SQUARE, "at": at}], "outputs": [{"name": "m", **output}]}


def box_of(points):
    return points.real.min(), points.imag.min(), points.real.max(), points.imag.max()


@pytest.mark.parametrize("machine", ["trotec-speedy-300", "conveyor-1600"])
def test_a_laser_cuts_where_the_design_lies_and_takes_no_more_cloth(machine):
    moved = pipeline.run(job([110, 45], machine=machine, origin=[10, 5]), "out")["outputs"][0]
    for lines in (svg_lines("out/m/job.svg"), dxf_lines("out/m/job.dxf")):
        assert box_of(np.concatenate(lines)) == pytest.approx((100, 40, 120, 50), abs=0.01)
    plain = pipeline.estimate(job([110, 45], machine=machine))["outputs"][0]
    assert moved["size_mm"] == plain["size_mm"]
    assert moved["cost"]["items"][-1] == plain["cost"]["items"][-1]


def test_stitches_lie_where_the_design_does_in_the_hoop():
    kinds = ["dst", "pes", "jef", "exp", "vp3"]
    report = pipeline.run(job([45, -30], machine="brother-pr600", origin=[0, 0], formats=kinds), "out")["outputs"][0]
    assert [notice["code"] for notice in report["notices"] if notice["key"].endswith("origin")] == ["off-centre"]
    assert report["figures"]["hoop_mm"][0] >= 130
    for kind in kinds:
        rows = pyembroidery.read(f"out/m/job.{kind}").stitches
        sewn = np.array([complex(x, y) for x, y, command in rows if command & 0xFF == pyembroidery.STITCH])
        start = complex(*rows[0][:2]) if kind == "pes" else 0  # The reader takes the origin field for a jump.
        assert box_of((sewn - start) / 10) == pytest.approx((45, -30, 65, -20), abs=0.3), kind
    assert struct.unpack_from("<4i", Path("out/m/job.jef").read_bytes(), 36) == pytest.approx((0, 300, 650, 0), abs=3)


@pytest.mark.parametrize(
    ("machine", "at"), [("trotec-speedy-300", [720, 0]), ("trotec-speedy-300", [-5, 0]), ("brother-pr600", [160, 0])]
)
def test_a_design_over_the_edge_is_refused_before_planning(machine, at):
    with pytest.raises(MachineError, match=r"over the .*edge.*remove `origin`"):
        pipeline.check(job(at, machine=machine, origin=[0, 0]))
