import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines.jacquard.cloth import Cloth, pack
from machines.jacquard.cohesion import loose_threads
from machines.jacquard.floats import check_floats
from pipeline.base.errors import MachineError
from tests.machines.jacquard.reading import Woven, floats, hangs_together, longest_float, loom, picture
from tests.support import fabricate

HOUNDSTOOTH = {"type": "pied-de-poule", "n": 1, "repeat": [3, 2]}
SEVEN = ["#000000", "#FF0000", "#00FF00", "#0000FF", "#FFFF00", "#808080", "#FFFFFF"]


def cloth_of(lifts):
    """With a millimetre to each thread."""
    picks, ends = lifts.shape
    return Cloth(pack(lifts), np.zeros(ends, np.uint8), ("#000000",), np.zeros(picks, np.uint8), ("#FFFFFF",), 1, 1)


@st.composite
def blotchy_lifts(draw):
    """Random blocks, in sizes that fall on both sides of a word of bits and of a band of picks."""
    picks = draw(st.sampled_from([2, 3, 9, 40, 530]))
    ends = draw(st.sampled_from([2, 7, 63, 64, 65, 130]))
    high, wide, random = (
        draw(st.integers(1, 30)),
        draw(st.integers(1, 80)),
        np.random.default_rng(draw(st.integers(0, 99))),
    )
    blocks = random.random((picks, ends)) < draw(st.sampled_from([0.1, 0.5, 0.9]))
    return blocks[np.arange(picks) // high][:, np.arange(ends) // wide] ^ (random.random((picks, ends)) < 0.02)


@given(blotchy_lifts(), st.integers(2, 70))
def test_floats_are_measured_on_face_and_back_and_across_the_repeat(lifts, limit):
    lifts[0] = ~lifts[1]
    cloth = cloth_of(lifts)
    measured, true = check_floats(cloth, limit, tie=False), floats(lifts)
    for yarn, found in measured.items():
        assert (found.face_mm, found.back_mm) == tuple(max(true[yarn, side], default=0) for side in ("face", "back"))
        assert found.too_long == sum(length > limit for length in true[yarn, "face"] + true[yarn, "back"])
    assert np.array_equal(cloth.lifts(slice(None)), lifts)


@settings(max_examples=60)
@given(blotchy_lifts(), st.integers(3, 70))
def test_tying_leaves_no_long_float_either_way_and_counts_its_ties(lifts, limit):
    cloth = cloth_of(lifts)
    try:
        measured = check_floats(cloth, limit, tie=True)
    except MachineError:
        assert len(lifts) < 9 or limit == 3, "only a very short repeat, or the tightest limit, leaves no room for ties"
        return
    tied = cloth.lifts(slice(None))
    for yarn, found in measured.items():
        assert max(found.face_mm, found.back_mm) == longest_float(tied, yarn) <= limit
    changed, ties = (tied != lifts).sum(), sum(found.ties for found in measured.values())
    assert changed <= ties and changed % 2 == ties % 2
    assert (tied.any(axis=0) & ~tied.all(axis=0)).all()


def test_a_float_that_is_long_only_across_the_repeat_is_tied():
    lifts = np.indices((20, 8)).sum(axis=0) % 2 == 0
    lifts[:4, 2] = lifts[-4:, 2] = True
    cloth = cloth_of(lifts)
    assert check_floats(cloth, 6, tie=True)["warp"].too_long == 1
    assert set(np.nonzero(cloth.lifts(slice(None)) != lifts)[1]) == {2}


def test_a_bare_area_gets_few_ties_and_scatters_them():
    cloth = cloth_of(np.zeros((96, 96), bool))
    check_floats(cloth, 11, tie=True)
    ties = cloth.lifts(slice(None))
    assert ties.mean() < 1.3 / 12
    assert (ties[1:] & ties[:-1]).sum() < 0.02 * ties.sum()


@settings(max_examples=300)
@given(st.integers(1, 7), st.integers(1, 7), st.sampled_from([0.2, 0.5, 0.8]), st.booleans(), st.integers(0, 9999))
def test_cloth_hangs_together_just_when_its_graph_is_strongly_connected(picks, ends, share, layered, seed):
    random = np.random.default_rng(seed)
    lifts = random.random((picks, ends)) < share
    if layered:
        lifts = np.block([[lifts, np.ones_like(lifts)], [np.zeros_like(lifts), ~lifts]])
        lifts = random.permutation(random.permutation(lifts), axis=1)
    assert (loose_threads(pack(lifts), lifts.shape[1]) is None) == hangs_together(lifts)


def test_long_floats_in_a_job_are_tied_down_and_counted_or_else_reported():
    free = Woven(HOUNDSTOOTH, structure="satin 16", wefts=1, tie_floats=False)
    before = free.lifts
    assert longest_float(before, "weft") > 12 and "may snag" in free.warnings[0]

    tied = Woven(HOUNDSTOOTH, structure="satin 16", wefts=1)
    ties = sum(each["ties"] for each in tied.figures["floats"].values())
    assert max(longest_float(tied.lifts, yarn) for yarn in ("warp", "weft")) <= 12
    assert (tied.lifts != before).sum() == ties and f"with {ties:,} ties" in tied.warnings[0]


@pytest.mark.parametrize(
    ("pattern", "keys", "said", "remedy"),
    [
        (HOUNDSTOOTH, {"structure": ["x.x.", "x.x."]}, "would fall apart.*twill or a satin", {"structure": "twill"}),
        (HOUNDSTOOTH, {"ends-per-cell": 11}, "needs 132 ends.*`ends-per-cell` to 10", {"ends-per-cell": 10}),
        (HOUNDSTOOTH, {"wefts": 6}, "6 wefts.*at most 5", {"wefts": 5}),
        (
            HOUNDSTOOTH,
            {"longest-float": 1},
            "`longest-float` to 2 mm",
            {"longest-float": 2, "structure": "plain", "wefts": 1},
        ),
    ],
)
def test_a_refusal_gives_a_remedy_that_works(pattern, keys, said, remedy):
    with pytest.raises(MachineError, match=said):
        Woven(pattern, **keys)
    assert hangs_together(Woven(pattern, **keys | remedy).lifts)


@pytest.mark.parametrize(
    ("keys", "said", "remedy"),
    [
        ({"cells": 121}, "at most 120 cells", {"cells": 120}),
        ({"cells": 40, "width": 130}, "at most 120 mm wide", {"width": 120}),
        ({"cells": 40, "width": 30}, "at least 40 mm wide", {"width": 40}),
    ],
)
def test_a_design_that_does_not_suit_the_ends_is_refused_and_never_rescaled(keys, said, remedy):
    pattern = {"type": "automaton", "steps": 24, **keys}
    with pytest.raises(MachineError, match=said):
        Woven(pattern)
    assert Woven(pattern | remedy).lifts.shape[1] == 120


@pytest.mark.parametrize(("remedy", "wefts"), [({"wefts": 5}, 5), ({"structure": "shaded satin"}, 1)])
def test_more_colours_than_wefts_are_refused_until_the_job_says_how_to_reduce_them(remedy, wefts):
    pattern = picture(np.arange(49).reshape(7, 7) % 7, SEVEN)
    with pytest.raises(
        MachineError, match=r"6 wefts side by side, and the loom takes 5.*`wefts: 5`.*`structure: shaded satin`"
    ):
        Woven(pattern)
    assert len(Woven(pattern, **remedy).figures["wefts"]) == wefts


def test_a_plan_too_short_to_hold_together_is_refused():
    pattern = {"type": "automaton", "rule": 204, "cells": 60, "steps": 1}
    keys = {"wefts": 1, "passes-per-cell": 2, "tie-floats": False}
    with pytest.raises(MachineError, match=r"The cloth would fall apart.*`repeat`"):
        Woven(pattern, **keys)
    assert hangs_together(Woven(pattern, repeat=[1, 4], **keys).lifts)


def test_the_quick_check_refuses_too_many_ends_with_the_line_of_the_job(tmp_path):
    (tmp_path / "job.yaml").write_text(f"pattern: {{type: automaton, cells: 200}}\noutputs:\n  - machine: {loom()}\n")
    result = fabricate("check", "job.yaml")
    assert result.exit_code == 3 and "line 3" in result.stderr and "needs 200 ends" in result.stderr
