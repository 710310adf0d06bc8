from pathlib import Path

import dtx_to_wif
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from machines.jacquard.bitmaps import LiftBitmap, read_bitmap
from tests.machines.jacquard.reading import Woven, black, colours_of, loom, weft_colours, wif_lifts
from tests.support import build

AUTOMATON = {"type": "automaton", "cells": 17, "steps": 12}
EVERYTHING = ["cells", "wefts", "tiff", "bmp", "wif"]


@given(st.integers(1, 140), st.sampled_from([1, 2, 254, 255, 256, 600]), st.integers(0, 99))
def test_any_bitmap_is_read_back_by_pillow_from_both_formats(columns, rows, seed):
    pixels = np.random.default_rng(seed).random((rows, columns)) < 0.5
    bitmap = LiftBitmap(columns, rows, np.packbits(pixels, axis=1).__getitem__)
    for path, write in ((Path("a.tif"), bitmap.write_tiff), (Path("a.bmp"), bitmap.write_bmp)):
        write(path)
        assert np.array_equal(black(path), pixels)
        assert np.array_equal(read_bitmap(path).pixels(slice(None)), pixels)


def test_the_default_files_are_cells_wefts_lift_plan_and_picks():
    wefts = [f"job.weft-{weft}.bmp" for weft in range(1, 6)]
    assert list(Woven(AUTOMATON).files) == ["job.cells.png", *wefts, "job.liftplan.tif", "job.picks.csv"]


@pytest.mark.parametrize(("machine", "ends"), [("tc2-1320", 1320), ("tc2-2640", 2640), ("jacquard-150", 9600)])
def test_the_tiff_is_one_bit_uncompressed_white_is_zero_and_as_wide_as_the_loom(machine, ends):
    Woven(AUTOMATON | {"steps": 2}, machine, formats="tiff")
    with Image.open("job.liftplan.tif") as image:
        assert (image.mode, image.width, image.tag_v2[259], image.tag_v2[262]) == ("1", ends, 1, 0)
    with tifffile.TiffFile("job.liftplan.tif") as tiff:
        assert len(tiff.pages) == 1 and not tiff.is_bigtiff


def test_the_cell_picture_is_the_pattern_and_each_weft_has_its_own_cells():
    wefts, grid = Woven(AUTOMATON).figures["wefts"], build(AUTOMATON)
    cells = colours_of("job.cells.png")
    assert np.array_equal(cells, np.array(grid.palette)[grid.cells])
    for number, colour in enumerate(wefts, 1):
        assert np.array_equal(black(f"job.weft-{number}.bmp"), cells == colour)


def test_tiff_bmp_and_wif_hold_the_same_lifts_and_wefts():
    woven = Woven(AUTOMATON, formats=EVERYTHING)
    assert np.array_equal(black("job.liftplan.bmp"), woven.lifts)
    assert np.array_equal(wif_lifts("job.wif"), woven.lifts[::-1])

    draft = dtx_to_wif.read_pattern_file("job.wif")
    rgb = [draft.color_table[draft.weft_colors.get(pick + 1, draft.weft.color)] for pick in range(draft.weft.threads)]
    assert [f"#{bytes(each).hex().upper()}" for each in rgb] == weft_colours("job.picks.csv").tolist()
    assert (draft.warp.spacing, draft.weft.spacing) == pytest.approx((0.1, 0.02))
    assert draft.num_treadles > 0 and "Rising Shed=true" in Path("job.wif").read_text()


def test_ends_that_lift_alike_share_a_shaft_and_too_many_shafts_are_warned_of():
    twill = Woven({"type": "colour-and-weave", "binding": "twill 2/2"}, weave="draft", selvedge=0, formats="wif")
    assert dtx_to_wif.read_pattern_file("job.wif").num_shafts == 4 and not twill.warnings
    noise = Woven({"type": "automaton", "rule": 30, "cells": 120, "start": "random"}, formats="wif")
    assert "stop at 99" in noise.warnings[-1]


def test_an_awkward_name_stays_text_in_the_wif():
    Woven(AUTOMATON, formats="wif").plan.files("x")["x.wif"](Path("100% wool; [WARP].wif"))
    assert dtx_to_wif.read_pattern_file("100% wool; [WARP].wif").name == "100 per cent wool, [WARP]"


@pytest.mark.parametrize(
    ("keys", "change"),
    [({"first-end": "right"}, np.fliplr), ({"first-pick": "top"}, np.flipud), ({"warp-up": "white"}, np.invert)],
)
def test_a_profile_says_which_way_round_its_loom_reads_the_file(keys, change):
    usual = Woven(AUTOMATON).lifts
    assert np.array_equal(Woven(AUTOMATON, loom(**keys)).lifts, change(usual))


@pytest.mark.parametrize(
    ("selectors", "width", "columns"),
    [(True, 125, slice(5)), ("right", 125, slice(120, None)), ({"columns": 8, "take-ends": "yes"}, 120, slice(8))],
)
def test_selector_columns_call_the_weft_of_each_pick(selectors, width, columns):
    woven = Woven(AUTOMATON, loom(selectors=selectors))
    called = woven.lifts[::-1, columns]
    assert woven.lifts.shape[1] == width and (called.sum(axis=1) == 1).all()
    assert np.array_equal(np.array(woven.figures["wefts"])[called.argmax(axis=1)], weft_colours("job.picks.csv"))


def test_the_same_job_gives_the_same_bytes():
    pattern = AUTOMATON | {"start": "random", "mutations": 35}
    first, second = (
        [Path(name).read_bytes() for name in Woven(pattern, formats=EVERYTHING, structure="satin 16").files]
        for _ in range(2)
    )
    assert first == second
