import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from pipeline.base.errors import JobError
from pipeline.weaving.bindings import parse_binding
from tests.machines.jacquard.reading import (
    Woven,
    colours_of,
    hangs_together,
    longest_float,
    loom,
    picture,
    rebuilt_cells,
    weft_colours,
)

FIVE = np.array(["#FF0000", "#00FF00", "#0000FF", "#FFFF00", "#FFFFFF"])
CHECK = {"type": "pied-de-poule", "n": 1, "colours": ["navy", "white"]}


def is_woven_in(lifts, binding):
    """Whether some lifts are a piece of a binding, begun anywhere."""
    binding, (rows, columns) = parse_binding(binding), np.indices(lifts.shape)
    return any(
        np.array_equal(lifts, binding[(rows + down) % binding.shape[0], (columns + across) % binding.shape[1]])
        for down, across in np.ndindex(binding.shape)
    )


@settings(max_examples=25)
@given(
    st.integers(2, 5), st.integers(3, 15), st.sampled_from(["satin 8", "satin 5", "twill 1/5", "twill 2/2", "plain"])
)
def test_the_cells_can_be_rebuilt_from_the_written_lift_plan(wefts, columns, structure):
    cells = np.random.default_rng(columns).permutation(np.arange(6 * columns) % wefts).reshape(6, columns)
    woven = Woven(picture(cells, FIVE), structure=structure)
    each, first = 120 // columns, 120 % columns // 2
    design = woven.lifts[:, first : first + each * columns]
    assert np.array_equal(rebuilt_cells(design, weft_colours("job.picks.csv")[::-1], each, each * wefts), FIVE[cells])
    assert hangs_together(woven.lifts)


def test_weft_backed_satin_is_laid_over_the_whole_cloth_and_not_begun_again_in_each_cell():
    cells = np.random.default_rng(1).integers(0, 5, (8, 40))
    woven = Woven(picture(cells, FIVE), structure="satin 8 move 3", longest_float=40, selvedge=0)
    passes, ends = np.indices((24, 120))
    phase = (ends - 3 * passes) % 8
    shown = FIVE[cells].repeat(3, 0).repeat(3, 1)
    for row, colour in enumerate(weft_colours("job.picks.csv")[::-1]):
        number = row // 5
        assert np.array_equal(
            woven.lifts[row], np.where(shown[number] == colour, phase[number] == 0, phase[number] != 4)
        )
    assert longest_float(woven.lifts, "weft") <= 7


def test_each_colour_may_have_a_structure_of_its_own():
    pattern = picture([[0, 1, 2]], ["#000000", "#808080", "#FFFFFF"])
    structures = {"black": "twill 3/1", "#808080": "plain"}
    lifts = Woven(pattern, structure="shaded satin 5", structures=structures, selvedge=0).lifts
    for third, binding in zip(np.hsplit(lifts, 3), ("twill 3/1", "plain", "satin 5"), strict=True):
        assert is_woven_in(third, binding)


def test_one_weft_weaves_the_colour_of_the_warp_warp_side_up():
    lifts = Woven(picture([[0, 1]], ["#000000", "#FFFFFF"]), wefts=1, structure="twill 1/3", selvedge=0).lifts
    assert is_woven_in(lifts[:, :60], "twill 3/1") and is_woven_in(lifts[:, 60:], "twill 1/3")


@pytest.mark.parametrize(("material", "ups"), [("cotton", range(7, 0, -1)), ("wool-on-white", range(1, 8))])
def test_shaded_satin_shows_more_of_the_light_yarn_in_each_lighter_tone(material, ups):
    greys = [f"#{bytes([round(255 * step / 6)] * 3).hex()}" for step in range(7)]
    woven = Woven(picture([range(7)], greys), loom(ends=112), structure="shaded satin 8", material=material, selvedge=0)
    assert [8 * tone.mean() for tone in np.hsplit(woven.lifts, 7)] == list(ups)
    assert len(woven.figures["wefts"]) == 1


def test_a_grey_photograph_is_woven_in_tones_and_a_coloured_one_in_the_looms_wefts():
    ramp = np.tile(np.arange(256, dtype=np.uint8), (128, 1))
    Image.fromarray(ramp).save("grey.png")
    grey = Woven({"type": "import", "file": "grey.png"})
    assert len(grey.figures["wefts"]) == 1 and grey.lifts[:, 8:16].mean() > 0.8 > 0.2 > grey.lifts[:, -16:-8].mean()

    Image.fromarray(np.dstack([ramp, ramp[:, ::-1], ramp // 2])).save("colour.png")
    coloured = Woven({"type": "import", "file": "colour.png"})
    assert len(coloured.figures["wefts"]) == 5 and "woven in 5" in coloured.warnings[-1]


def test_a_small_photograph_is_enlarged_over_the_ends():
    pixels = np.random.default_rng(0).integers(0, 60, (10, 20, 3), np.uint8)
    pixels[:3, :7, 0] = 255
    Image.fromarray(pixels).save("small.png")
    Woven({"type": "import", "file": "small.png"}, wefts=["red"], structure="satin 8", selvedge=0)
    assert np.array_equal(colours_of("job.cells.png") == "#FF0000", (pixels[..., 0] == 255).repeat(6, 0).repeat(6, 1))


def test_a_single_pixel_of_a_colour_is_not_lost_in_a_large_picture():
    cells = np.zeros((2100, 2000), np.uint8)
    cells[70, 5] = 1
    woven = Woven(picture(cells, FIVE), loom(ends=2000), formats="cells")
    assert woven.figures["wefts"] == FIVE[:2].tolist()
    assert np.array_equal(woven.plan.woven.cell_picture(), cells)


def test_the_design_takes_the_nearest_of_the_wefts_that_the_job_names():
    Woven(picture([[0, 1, 2]], ["#E01010", "#2020C0", "#0A0A0A"]), wefts=["red", "blue"])
    assert colours_of("job.cells.png").tolist() == [["#FF0000", "#0000FF", "#000000"]]


def test_a_drawing_is_woven_at_its_own_size():
    woven = Woven({"type": "pied-de-poule", "limit": True, "width": 100})
    assert woven.figures["panels"][0]["size_mm"] == [100, 100]
    assert (colours_of("job.cells.png") == "#000000").mean() == pytest.approx(8 / 25, abs=0.02)


def test_ends_left_over_become_selvedges_and_ground():
    woven = Woven({"type": "automaton", "rule": 30, "cells": 42}, wefts=1, ground="twill 2/2")
    figures, lifts = woven.figures, woven.lifts
    assert figures["panels"] == [{"cells": [42, 42], "ends_per_cell": 2, "passes_per_cell": 2, "size_mm": [84, 84]}]
    assert (figures["selvedge_ends"], figures["ground_ends"], figures["first_design_end"]) == (8, 20, 19)
    assert is_woven_in(lifts[:, :8], "plain") and is_woven_in(lifts[:, -8:], "plain")
    assert is_woven_in(lifts[:, 8:18], "twill 2/2") and is_woven_in(lifts[:, -18:-8], "twill 2/2")


def test_a_selvedge_that_the_job_asks_for_is_kept_before_the_cells_take_their_ends():
    figures = Woven(CHECK, selvedge=10).figures
    assert (figures["selvedge_ends"], figures["panels"][0]["ends_per_cell"]) == (10, 25)


@pytest.mark.parametrize(("rounding", "passes"), [(None, 100), ("spread", 100), ("whole", 80)])
def test_cells_that_need_a_part_of_a_pass_keep_the_size_true_or_report_what_it_is(rounding, passes):
    pattern = {"type": "automaton", "rule": 30, "cells": 60, "steps": 40}
    woven = Woven(pattern, picks_per_cm=25, rounding=rounding, material={"warp-colour": "red"})
    assert len(woven.lifts) == 2 * passes
    assert woven.plan.size == pytest.approx((120, passes / 1.25))


def test_cells_too_narrow_to_weave_square_are_warned_of():
    assert "2.00 times too long" in Woven({"type": "automaton", "cells": 120}, picks_per_cm=25).warnings[0]


@pytest.mark.parametrize(("repeat", "across", "down"), [([2, 3], 2, 3), ("fill", 3, 1)])
def test_repeats_lie_side_by_side_without_a_seam(repeat, across, down):
    woven = Woven(CHECK, loom(ends=32 * across), repeat=repeat, ends_per_cell=8, selvedge=0)
    cells = rebuilt_cells(woven.lifts, weft_colours("job.picks.csv")[::-1], 8, 16)
    assert np.array_equal(cells, np.tile(colours_of("job.cells.png"), (down, across)))


def test_an_order_gets_enough_repeats_for_the_binding_to_close():
    woven = Woven(CHECK, ends_per_cell=5, wefts=1, structure="satin 8", length="1 m")
    assert (woven.figures["repeat_picks"], len(woven.lifts), woven.figures["picks"]) == (20, 40, 1000)


def test_an_order_shorter_than_the_design_is_warned_of():
    assert "set `length` to 120 mm" in Woven(CHECK, length=50).warnings[0]


def test_panels_share_the_width_each_with_its_own_cells():
    layers = [{"pattern": CHECK}, {"pattern": CHECK | {"n": 2}}]
    woven = Woven(layers, panels={"gap": 8})
    assert [panel["ends_per_cell"] for panel in woven.figures["panels"]] == [14, 7]
    cells = rebuilt_cells(np.delete(woven.lifts, range(56, 64), 1), weft_colours("job.picks.csv")[::-1], 7, 14)
    Woven(CHECK)
    assert np.array_equal(cells[::2, :8:2], colours_of("job.cells.png"))
    Woven(CHECK | {"n": 2})
    assert np.array_equal(cells[:, 8:], colours_of("job.cells.png"))


def test_layers_that_hide_each_other_and_panels_of_unlike_lengths_are_warned_of():
    layers = [{"pattern": CHECK | {"repeat": [8, 8]}}, {"pattern": CHECK | {"repeat": [8, 4]}}]
    assert "`panels: true`" in Woven(layers).warnings[0]
    assert "bar of ground" in Woven(layers, panels=True, length=500).warnings[0]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"structures": {"red": "plain"}}, "no colour #FF0000"),
        ({"structure": {"red": "plain"}}, "Write `structures`"),
        ({"structure": "shaded satin", "wefts": 2}, "one weft"),
        ({"structure": "shaded satin", "wefts": ["black"]}, "colour of the warp"),
        ({"ends-per-cell": [2, 3]}, "2 numbers for 1 panel"),
        ({"wefts": ["red", "red"]}, "same colour"),
        ({"repeat": [1, 100_000]}, "past the limit of 5,000,000"),
    ],
)
def test_keys_that_contradict_each_other_or_the_design_are_refused(keys, said):
    with pytest.raises(JobError, match=said):
        Woven(CHECK, **keys)
