import json
import re

import numpy as np
import pytest

import pipeline
from machines.laser.options import LaserMaterial
from machines.laser.slivers import MOST_MARKS, narrow_places, warn_of_slivers
from pipeline import runner
from pipeline.context import Context
from pipeline.job import load_job
from pipeline.stages.holding_tabs import HoldingTabs
from tests.geometry.routing.shapes import box, circle, cut, line, squares, together
from tests.support import SAMPLES, job

MATERIAL = LaserMaterial(kerf=0.2, thinnest_bridge=1)


def warnings_of(drawing):
    context = Context()
    warn_of_slivers(drawing, MATERIAL, context)
    return context.warnings


def test_a_thin_bridge_is_found_where_it_is_and_measured_without_the_kerf():
    drawing, context = cut(box(0, 0, 40), line(20 + 0.7j, 30 + 9j, 10 + 9j, 20 + 0.7j)), Context()
    assert warn_of_slivers(drawing, MATERIAL, context) == pytest.approx([20 + 0.35j], abs=0.01)
    assert "1 place" in context.warnings[0]
    assert "0.5 mm wide" in context.warnings[0]


@pytest.mark.parametrize(
    "parts",
    [
        [box(0, 0, 40, 0.6)],
        [line(0, 10 + 4.7j, 20, 20 + 10j, 10 + 5.3j, 10j, 0)],
        [box(0, 0, 20), box(20.5, 0, 20)],
        [box(0, 0, 40), line(20 + 0.5j, 20 + 9j)],
        [line(0, 60, 60 + 1.5j, 0)],
    ],
    ids=["strip", "waist", "between pieces", "slit short of the edge", "needle"],
)
def test_thin_material_is_warned_of(parts):
    assert len(warnings_of(cut(*parts))) == 1


@pytest.mark.parametrize(
    "parts",
    [
        [box(0, 0, 40), circle(20 + 6.25j, 5)],
        [squares(3, 3)],
        [line(0, 30, 30 + 20j, 0)],
        [box(0, 0, 40), line(20 - 0.5j, 20 + 5j)],
        [box(0, 0, 40), box(10, 10, 20, 0.5)],
        [box(0, 0, 40), circle(20 + 20j, 0.4)],
    ],
    ids=["wide enough", "shared edges", "corners", "notch", "slot", "pinhole"],
)
def test_cuts_that_leave_nothing_thin_are_not(parts):
    assert warnings_of(cut(*parts)) == []


def test_scored_lines_and_tabs_are_no_slivers():
    assert warnings_of(cut(box(0, 0, 40, 0.6)).with_operation("score")) == []
    assert warnings_of(HoldingTabs(width=0.3).apply(cut(box(0, 0, 40)), Context())) == []


def test_the_remedy_for_an_upright_line_gives_its_height():
    upright = {"type": "lsystem", "axiom": "F^5000|F", "heading": "up", "height": 200}
    (warning,) = map(str, runner.check(load_job(job(upright))))
    assert "a design 1000 mm tall" in warning


def test_the_search_stops_when_it_has_found_plenty():
    pair = together(line(0, 3), line(0.5j, 3 + 0.5j))
    assert len(narrow_places(pair.copies(10.0 * np.arange(500)), 1.2)[0]) == MOST_MARKS


def test_a_line_pattern_that_is_cut_is_judged_by_its_pitch():
    fractal = {"type": "fractal-pied-de-poule", "levels": [2, 1], "width": 40}
    (output,) = pipeline.run(job(fractal, material="felt") | {"operation": "cut"}, out="out")["outputs"]
    assert any("The pattern's cuts leave strips" in warning for warning in output["warnings"])


@pytest.mark.parametrize(
    "pattern",
    [
        {"type": "fractal-pied-de-poule", "levels": [3, 2, 1], "width": 40},
        {"type": "lsystem", "axiom": "F", "rules": {"F": "F+F--F+F"}, "angle": 60, "depth": 6, "width": 50},
        {"type": "zigzag", "outline": str(SAMPLES / "artwork" / "zigzag-fish.svg"), "depth": 2, "width": 20},
    ],
    ids=lambda pattern: pattern["type"],
)
def test_both_remedies_for_lines_closer_than_the_beam_work(pattern):
    def too_close(**changes):
        return [
            str(each) for each in runner.check(load_job(job(pattern | changes))) if each.code == "lines-run-together"
        ]

    (warning,) = too_close()
    assert too_close(width=re.search(r"a design (.+?) wide", warning)[1]) == []
    key, value = re.search(r"`(\w+): (.+?)`", warning).groups()
    assert too_close(**{key: json.loads(value)}) == []
