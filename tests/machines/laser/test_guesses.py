"""What the laser makes of a customer's drawing, and that each remedy which it offers does what it says."""

import re
from pathlib import Path

import pytest
import yaml

import pipeline
from machines.laser.operations import assign
from machines.laser.options import OperationColours
from pipeline.artwork import Design
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.patterns.imported import Import
from tests.importers.helpers import svg
from tests.support import job


def rectangle(width, height, fill="none", stroke="none", at=10):
    return (
        f'<rect x="{at}" y="{at}" width="{width}" height="{height}" fill="{fill}" stroke="{stroke}" stroke-width=".2"/>'
    )


def made(body, **keys):
    """Millimetres cut and scored and square millimetres engraved, and the notices by their codes."""
    Path("art.svg").write_text(svg(body))
    context = Context()
    drawing = Import.model_validate({"file": "art.svg", **keys}).build(context)
    layers = assign(Design((drawing,)), OperationColours(), context).drawing.layers
    lengths = [
        sum(curves.lengths(each.paths).sum() for each in layers if each.operation == way) for way in ("cut", "score")
    ]
    burnt = sum(areas.region(layer.paths).area for layer in layers if layer.fill)
    return pytest.approx((*lengths, burnt), abs=0.5), {notice.code: notice for notice in context.notices}


RED, GUIDE = rectangle(80, 60, stroke="red"), '<path d="M0 40H99" stroke="#00A000" stroke-width=".2"/>'
BAND = '<path d="M20 20H80" stroke="black" stroke-width="10"/>'
DOUBTS = [
    (
        "blue-holes-scored",
        rectangle(80, 60, stroke="black") + rectangle(9, 3, stroke="blue", at=20),
        (280, 24, 0),
        (304, 0, 0),
    ),
    ("several-colours-cut", GUIDE + RED, (379, 0, 0), (280, 0, 0)),
    ("several-colours-cut", rectangle(80, 60, stroke="black") + GUIDE, (379, 0, 0), (280, 0, 0)),
    ("guide-cut", f'{RED}<g id="Grain line">{GUIDE}</g>', (379, 0, 0), (280, 0, 0)),
    ("piece-engraved", rectangle(80, 60, "#4A4536"), (0, 0, 4800), (280, 0, 0)),
    ("piece-engraved", rectangle(80, 60, "#DDB892"), (0, 0, 4800), (280, 0, 0)),
    ("piece-fill-left-bare", rectangle(80, 60, "#4A4536", "black"), (280, 0, 0), (280, 0, 4800)),
    ("piece-fill-left-bare", rectangle(80, 60, "#4A4536") + RED, (280, 0, 0), (280, 0, 4800)),
    (
        "light-fill-left-bare",
        rectangle(9, 9, "black") + rectangle(5, 5, "gold", at=40) + rectangle(5, 5, "pink", at=60),
        (0, 0, 81),
        (0, 0, 131),
    ),
    ("wide-strokes-cut", BAND, (60, 0, 0), (0, 0, 600)),
    ("dashed-outline", RED.replace("/>", ' stroke-dasharray="5"/>'), (140, 0, 0), (280, 0, 0)),
    ("off-the-page", RED + rectangle(9, 9, stroke="red", at=120), (316, 0, 0), (280, 0, 0)),
    (
        "outline-gap",
        '<path d="M10 10H90V70H10V11" fill="none" stroke="red" stroke-width=".2"/>',
        (279, 0, 0),
        (280, 0, 0),
    ),
]


@pytest.mark.parametrize(("code", "body", "before", "after"), DOUBTS, ids=[doubt[0] for doubt in DOUBTS])
def test_following_a_remedy_gives_what_it_promises_and_ends_the_notice(code, body, before, after):
    amounts, notices = made(body)
    assert (before, list(notices)) == (amounts, [code])
    amounts, notices = made(body, **yaml.safe_load(re.search("`(.*?)`", notices[code].remedy)[1]))
    assert (after, notices) == (amounts, {})


PLAIN = {
    "a logo of a middle tone": (rectangle(30, 30, "#3D9BE0"), (0, 0, 900)),
    "the same in an outline": (RED + rectangle(30, 30, "#3D9BE0", at=20), (280, 0, 900)),
    "a pale logo alone": (rectangle(30, 30, "yellow"), (0, 0, 900)),
    "blue marks beside red": (RED + rectangle(9, 3, stroke="blue", at=20), (280, 24, 0)),
    "white on a dark plate": (rectangle(80, 60, "black", "red") + rectangle(9, 9, "white", at=20), (280, 0, 4719)),
    "a white page behind": (rectangle(99, 99, "white", at=0) + RED, (280, 0, 0)),
    "a perforation": ('<path d="M9 9v40" stroke="red" stroke-width=".2" stroke-dasharray="3 2"/>', (24, 0, 0)),
}


@pytest.mark.parametrize(("body", "expected"), PLAIN.values(), ids=PLAIN)
def test_what_is_plainly_meant_needs_no_word(body, expected):
    assert (expected, {}) == made(body)


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        ('d="M20 20H80" stroke-linecap="square"', 700),
        ('d="M20 20H80V80"', 1200),
        ('d="M20 20H80V80" stroke-linejoin="bevel"', 1187.5),
        ('d="M20 20H80V80H20z"', 2400),
    ],
)
def test_a_wide_stroke_is_engraved_as_it_is_drawn(shape, area):
    assert ((0, 0, area), {}) == made(f'<path {shape} fill="none" stroke="black" stroke-width="10"/>', others="engrave")


def test_a_sheet_says_once_what_concerns_several_outputs(tmp_path):
    Path("art.svg").write_text(svg(RED + '<image href="photo.png"/>'))
    both = job({"type": "import", "file": "art.svg"}, "image")
    both["outputs"].append({"machine": "image", "name": "second"})
    report = pipeline.run(both, tmp_path / "out")
    assert [len(output["warnings"]) for output in report["outputs"]] == [1, 1]
    assert (tmp_path / "out" / "report.html").read_text("utf-8").count("linked image") == 1
