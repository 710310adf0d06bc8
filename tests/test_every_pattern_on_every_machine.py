"""Each pattern type goes to each machine family, and another library reads the file back."""

import ezdxf
import numpy as np
import pystitch
import pytest
from PIL import Image

import pipeline
from pipeline.base import plugins
from tests import readers
from tests.support import SAMPLES, job

ARTWORK = SAMPLES / "artwork"
PATTERNS = {
    "automaton": {"type": "automaton", "cells": 24, "steps": 24},
    "colour-and-weave": {"type": "colour-and-weave"},
    "fractal-pied-de-poule": {"type": "fractal-pied-de-poule", "levels": [1, 1]},
    "pied-de-poule": {"type": "pied-de-poule", "n": 2},
    "pied-de-poule limit": {"type": "pied-de-poule", "limit": True},
    "lsystem": {"type": "lsystem", "preset": "hilbert", "depth": 3},
    "zigzag": {"type": "zigzag", "outline": str(ARTWORK / "zigzag-fish.svg"), "depth": 1},
    "inductive-rotation": {"type": "inductive-rotation", "iterations": 2},
    "tiling": {"type": "tiling", "kind": "penrose-rhombs", "depth": 2},
    "tiling wang": {"type": "tiling", "kind": "wang"},
    "text": {"type": "text", "text": "Zoë"},
    "text single-line": {"type": "text", "text": "Zoë", "font": "single-line"},
    "shape": {"type": "shape", "kind": "star", "corner": 3},
    "import svg": {"type": "import", "file": str(ARTWORK / "logo.svg")},
    "import dxf": {"type": "import", "file": str(ARTWORK / "bodice.dxf")},
    "import picture": {"type": "import", "file": str(ARTWORK / "weave-moonrise.png")},
    "import wif": {"type": "import", "file": str(next(ARTWORK.glob("*.wif")))},
}
WIDTH_MM = 90
# The pairs that are refused at that size, and what the refusal says to add to the output.
REMEDIES = {("import wif", "tc2-1320"): {"weave": "cells"}}


def laser(folder, output):
    assert not ezdxf.readfile(folder / "job.dxf").audit().errors
    assert output["size_mm"][0] == pytest.approx(WIDTH_MM, rel=0.03)
    for operation, colour in (("cut", "#FF0000"), ("score", "#0000FF")):
        length = output["figures"]["operations"].get(operation, {"length_mm": 0})["length_mm"]
        assert readers.length(readers.svg_lines(folder / "job.svg", colour)) == pytest.approx(length, rel=0.01)


def embroidery(folder, output):
    records = np.array(pystitch.read(str(folder / "job.dst")).stitches)
    x = records[records[:, 2].astype(int) & 0xFF == pystitch.STITCH, 0] / 10
    assert len(x) > 50
    assert x.max() + x.min() == pytest.approx(0, abs=0.3)
    assert np.ptp(x) == pytest.approx(WIDTH_MM, rel=0.06)


def jacquard(folder, output):
    with Image.open(folder / "job.liftplan.tif") as plan:
        assert (plan.mode, plan.width) == ("1", 1320)
        lifts = np.array(plan)
    assert all((lifts.any(axis) & ~lifts.all(axis)).all() for axis in (0, 1))
    assert output["figures"]["hangs_together"]


def image(folder, output):
    with Image.open(folder / "job.png") as picture:
        assert picture.width / picture.info["dpi"][0] * 25.4 == pytest.approx(WIDTH_MM, rel=0.03)
        assert np.ptp(np.array(picture.convert("L"))) > 50


FAMILIES = {"trotec-speedy-300": laser, "janome-400e": embroidery, "tc2-1320": jacquard, "image": image}


def test_the_table_leaves_out_no_pattern_and_no_family():
    assert {pattern["type"] for pattern in PATTERNS.values()} == set(plugins.names("pattern"))
    assert {judge.__name__ for judge in FAMILIES.values()} == set(plugins.names("machine"))


@pytest.mark.parametrize("machine", FAMILIES)
@pytest.mark.parametrize("name", PATTERNS)
def test_the_file_is_sound(name, machine, tmp_path):
    pattern, remedy = PATTERNS[name] | {"width": WIDTH_MM}, REMEDIES.get((name, machine), {})
    for key, value in remedy.items():
        with pytest.raises(pipeline.FabricateError, match=f"`{key}: {value}`"):
            pipeline.run(job(pattern, machine), tmp_path)
    (output,) = pipeline.run(job(pattern, machine, **remedy), tmp_path)["outputs"]
    FAMILIES[machine](tmp_path / machine, output)
