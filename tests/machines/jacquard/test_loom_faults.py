from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.weaving import parse_binding
from tests.machines.jacquard.reading import (
    Woven,
    catches_both_edges,
    colours_of,
    hangs_together,
    loom,
    picture,
    saved,
    weft_colours,
    wif,
)

TWILL = np.tile(parse_binding("twill 2/2"), (2, 2))
IVORY, RED = (255, 255, 240), (176, 30, 40)


@settings(max_examples=25)
@given(st.lists(st.integers(0, 3), min_size=8, max_size=8))
def test_our_selvedge_is_caught_by_every_shuttle_in_any_order_and_round_the_repeat(order):
    woven = Woven(wif(TWILL, order), length=100, formats="tiff")
    assert catches_both_edges(np.tile(woven.lifts[::-1], (2, 1)), np.tile(weft_colours("job.picks.csv"), 2))
    assert not woven.warnings and np.array_equal(woven.lifts[::-1][:8, 8:16], TWILL)


def test_a_design_that_fills_the_loom_has_its_outermost_ends_mended_unless_the_job_wants_no_selvedge():
    pattern = picture([[0, 1]], ["#FF0000", "#0000FF"])
    bare = Woven(pattern, selvedge=0)
    lifts = bare.lifts
    assert bare.codes == ["edge-not-caught"] and not Woven(pattern, loom(insertion="rapier"), selvedge=0).warnings
    mended = Woven(pattern)
    assert catches_both_edges(mended.lifts[::-1], weft_colours("job.picks.csv")) and not mended.warnings
    assert np.array_equal(mended.lifts[:, 1:-1], lifts[:, 1:-1])


@pytest.mark.parametrize(
    ("lifts", "keys", "is_caught"),
    [
        (TWILL, {"selvedge": 0}, True),
        (TWILL[:, [0, 1, 3, 2]], {"selvedge": 0}, False),
        (TWILL, {"selvedge-weave": "satin 5"}, False),
    ],
)
def test_an_edge_of_the_users_is_warned_of_just_when_it_is_not_caught(lifts, keys, is_caught):
    woven = Woven(wif(lifts), **keys)
    assert catches_both_edges(woven.lifts[::-1], weft_colours("job.picks.csv")) == is_caught
    assert woven.codes == ["edge-not-caught"] * (not is_caught)


def test_stripes_that_take_up_unevenly_are_warned_of_with_their_ends():
    stripes = np.hstack([np.tile(parse_binding("plain"), (4, 4)), parse_binding("satin 8")])
    (warning,) = Woven(wif(stripes), length="3 m").warnings
    assert "4 to 1: 72 ends (1 to 16" in warning and "48 ends (17 to 24" in warning


def test_the_warp_side_of_a_backed_satin_takes_up_as_its_weft_side_does():
    assert not Woven(picture([[0, 1, 2]], ["#000000", "#FF0000", "#FFFFFF"]), length="3 m").warnings


@pytest.mark.parametrize("turn", [0, 1])
@pytest.mark.parametrize("kind", ["svg", "png"])
def test_lines_finer_than_a_thread_keep_a_thread(kind, turn):
    lefts = [40 + 83 * line for line in range(10)]
    if kind == "png":
        pixels = np.full((1000, 1000, 3), IVORY)
        pixels[:, np.add.outer(lefts, range(2))] = RED
        pattern = saved(np.rot90(pixels, turn), width=100)
    else:
        bars = "".join(f'<rect x="{left}" width="2" height="1000" fill="#B01E28"/>' for left in lefts)
        Path("bars.svg").write_text(
            '<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="100mm" viewBox="0 0 1000 1000"><rect '
            f'width="1000" height="1000" fill="ivory"/><g transform="rotate({90 * turn} 500 500)">{bars}</g></svg>'
        )
        pattern = {"type": "import", "file": "bars.svg"}
    assert not Woven(pattern).warnings
    assert ((colours_of("job.cells.png") == "#B01E28").sum(axis=1 - turn) == 10).all()


def test_lines_too_close_to_keep_apart_are_warned_of():
    assert "detail-lost" in Woven(saved(np.resize([IVORY] * 3 + [RED] * 3, (300, 900, 3)), width=100)).codes


def test_a_line_is_as_wide_along_the_warp_as_across_it_on_any_sett():
    Path("cross.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="20mm" viewBox="0 0 20 20">'
        '<path d="M0 10H20M10 0V20" stroke="red" stroke-width="4"/></svg>'
    )
    Woven({"type": "import", "file": "cross.svg"}, loom(ends=160, **{"ends-per-cm": 50}))
    red = colours_of("job.cells.png") == "#FF0000"
    assert (red[3].sum() / 5, red[:, 15].sum()) == pytest.approx((4, 4), abs=0.5)


def test_a_twill_runs_the_same_way_in_the_cells_and_the_lifts_however_it_is_woven():
    for keys in ({}, {"weave": "cells"}):
        woven = Woven(wif(TWILL), **keys)
        assert np.array_equal(colours_of("job.cells.png") == "#000000", TWILL[::-1])
        assert keys or np.array_equal(woven.lifts[:, 8:16], TWILL[::-1])


def test_idle_ends_and_blank_picks_are_left_out_of_a_draft_with_a_warning():
    woven = Woven(wif(np.insert(np.insert(TWILL, [4, 8], False, axis=1), 2, False, axis=0)))
    assert len(woven.warnings) == 1 and "2 idle ends (5, 10) and 1 blank pick (3)" in woven.warnings[0]
    assert hangs_together(woven.lifts) and np.array_equal(woven.lifts[::-1, 8:16], TWILL)
