import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw

from pipeline.base.errors import MachineError
from pipeline.weaving import parse_binding
from tests.machines.jacquard.reading import (
    Woven,
    catches_both_edges,
    hangs_together,
    loom,
    picture,
    rebuilt_cells,
    weft_colours,
    wif,
)

NINE = np.array([f"#{red:02X}{green:02X}60" for red in (40, 140, 250) for green in (30, 130, 240)])
TWILL = np.tile(parse_binding("twill 2/2"), (6, 1))


@pytest.mark.parametrize(
    ("material", "like_warp"), [("cotton", "#000000"), ("cotton", "#231F20"), ("wool-on-white", "#FEFEFE")]
)
def test_a_colour_that_the_warp_can_show_gets_no_shuttle(material, like_warp):
    cells = np.random.default_rng(0).integers(0, 3, (30, 52))
    woven = Woven(picture(cells, [like_warp, *NINE[:2]]), material=material)
    assert sorted(woven.figures["wefts"]) == list(NINE[:2]) and not woven.warnings
    is_bare = woven.lifts[:, 8:-8].reshape(-1, 2, 104).all(axis=1)
    assert is_bare[cells.repeat(2, 0).repeat(2, 1) == 0].mean() == pytest.approx(7 / 8, abs=0.03)


def test_wefts_that_the_job_names_are_kept_and_the_needless_are_warned_of():
    pattern = picture([[0, 1]], ["#000000", "#FFFFFF"])
    woven = Woven(pattern, wefts=["black", "white", "red"])
    assert len(woven.figures["wefts"]) == 3 and woven.codes == ["weft-not-shown", "warp-could-show"]
    assert not Woven(pattern, wefts=["black", "white"], structure="satin 8").warnings


def test_two_whites_share_a_shuttle_and_the_sheet_says_so():
    woven = Woven(picture([[0, 1, 2]], ["#FEFEFE", "#FFFFFF", "#B01E28"]))
    assert sorted(woven.figures["wefts"]) == ["#B01E28", "#FFFFFF"]
    assert ["#FEFEFE", "#FFFFFF"] in [[cell.text for cell in row] for row in woven.tables["Colours changed"].rows]


@pytest.mark.parametrize("name", ["logo.png", "logo.jpg"])
def test_a_soft_edge_gets_no_shuttle(name):
    logo = Image.new("RGB", (400, 400), "white")
    ImageDraw.Draw(logo).circle((200, 200), 150, "gold", "navy", 40)
    logo.reduce(4).save(name)
    woven = Woven({"type": "import", "file": name})
    assert len(woven.figures["wefts"]) == 3 and not woven.warnings


@settings(max_examples=12)
@given(st.integers(1, 3), st.integers(0, 99), st.sampled_from([13, 15]))
def test_only_the_wefts_in_use_at_once_count(at_once, seed, columns):
    random = np.random.default_rng(seed)
    cells = np.array([np.resize([(row + n) % 9 for n in random.permutation(at_once)], columns) for row in range(9)])
    woven = Woven(picture(cells, NINE), loom(wefts=3), ends_per_cell=7, passes_per_cell=8)
    first, wefts = woven.figures["first_design_end"] - 1, weft_colours("job.picks.csv")
    assert len(woven.lifts) == 72 * at_once and hangs_together(woven.lifts)
    assert np.array_equal(
        rebuilt_cells(woven.lifts[:, first : first + 7 * columns], wefts[::-1], 7, 8 * at_once), NINE[cells]
    )
    assert catches_both_edges(woven.lifts[::-1], wefts)


def test_a_ground_colour_that_the_job_names_keeps_a_shuttle():
    woven = Woven(picture(np.arange(6)[:, None], NINE), ends_per_cell=24, ground_colour=NINE[0])
    beside = rebuilt_cells(woven.lifts[:, 16:40], weft_colours("job.picks.csv")[::-1], 24, 48)
    assert woven.figures["wefts_at_once"] == 2 and set(beside.ravel()) == {NINE[0]}


def test_a_draft_may_have_many_stripes_but_not_many_wefts_in_turn():
    woven = Woven(wif(TWILL, np.arange(24) // 4), loom(selectors=True))
    assert (woven.lifts[:, :5].sum(axis=1) == 1).all() and len(woven.tables["Changing yarn"].rows) == 6
    assert woven.codes == ["feeders-rethreaded"]
    with pytest.raises(MachineError, match="6 weft colours in turn"):
        Woven(wif(TWILL, np.arange(24) % 6))
