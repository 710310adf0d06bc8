from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from machines.jacquard import Jacquard
from pipeline.base.errors import JobError, MachineError
from pipeline.weaving import parse_binding
from tests.machines.jacquard.reading import Woven, catches_both_edges, longest_float, loom, saved, weft_colours

PLAN = np.tile(parse_binding("twill 2/2"), (10, 30))
PLAN[8:24, 40:80] = np.tile(parse_binding("satin 8"), (2, 5))


def plan(lifts=PLAN, name="plan.png", mode="1", **saving):
    Image.fromarray(~lifts).convert(mode).save(name, **saving)
    return {"type": "import", "file": name}


@pytest.mark.parametrize(
    ("name", "mode"),
    [("a.png", "1"), ("a.png", "L"), ("a.bmp", "RGB"), ("a.tif", "RGBA"), ("a.gif", "P"), ("a.jpg", "RGB")],
)
def test_a_plan_as_wide_as_the_loom_is_recognised_and_kept_pixel_for_pixel(name, mode):
    woven = Woven(plan(name=name, mode=mode, dpi=(300, 300)), wefts=1)
    assert np.array_equal(woven.lifts, PLAN) and not woven.warnings and Jacquard.recognises(Path(name))


def test_artwork_in_black_and_white_is_not_taken_for_a_plan():
    disc = np.hypot(*np.ogrid[-60:60, -60:60]) < 40
    assert Woven(plan(disc, mode="L")).plan.woven.kind == "cells" and not Jacquard.recognises(Path("plan.png"))
    assert Woven(plan(), weave="cells").plan.woven.kind == "cells"
    assert "`weave: lifts`" in Woven(plan(PLAN[:, :80])).warnings[0]


@pytest.mark.parametrize("keys", [{"first-pick": "top", "warp-up": "white"}, {"first-end": "right", "selectors": True}])
def test_our_own_plan_comes_back_the_same_with_its_wefts(keys):
    first = Woven({"type": "automaton", "cells": 17, "steps": 8}, loom(**keys))
    lifts, wefts = first.lifts, weft_colours("job.picks.csv")
    again = Woven({"type": "import", "file": "job.liftplan.tif"}, "loom.yaml", weave="lifts")
    assert np.array_equal(again.lifts, lifts) and np.array_equal(weft_colours("job.picks.csv"), wefts)
    assert again.plan.size == first.plan.size


def test_ties_are_offered_and_marked_and_made_only_when_asked_for():
    lifts = PLAN.copy()
    lifts[30, 20:50] = False
    lifts[:, :4] = lifts[:, -4:] = False
    kept = Woven(plan(lifts), wefts=1)
    assert np.array_equal(kept.lifts, lifts) and kept.codes == ["idle-threads", "long-floats"]
    tied = Woven(plan(lifts), wefts=1, tie_floats=True)
    changed = tied.lifts != lifts
    assert longest_float(tied.lifts[:, 4:-4], "weft") <= 12 and f"the {changed.sum()} crossings" in kept.warnings[1]
    marks = np.asarray(kept.plan.previews()["ties.png"].draw().resize((120, 40), Image.Resampling.NEAREST))
    assert np.array_equal(marks[..., 1] == 0, changed)


def test_a_narrow_plan_is_centred_repeated_or_given_selvedges():
    narrow = plan(PLAN[:, :40])
    centred = Woven(narrow, weave="lifts", wefts=1)
    assert np.array_equal(centred.lifts, np.pad(PLAN[:, :40], ((0, 0), (40, 40)))) and centred.codes == ["wrong-width"]
    assert not Woven(narrow, weave="lifts", wefts=1, warp_ends=40).warnings
    filled = Woven(narrow, weave="lifts", wefts=["red", "blue"], repeat="fill", selvedge=4).lifts
    assert np.array_equal(filled[:, 4:-4], np.tile(PLAN[:, :40], 3)[:, :112])
    assert catches_both_edges(filled[::-1], weft_colours("job.picks.csv"))


def test_what_is_not_a_weavable_plan_is_refused():
    with pytest.raises(JobError, match="neither black nor white"):
        Woven(saved(np.tile(np.arange(120) * 2, (20, 1))), weave="lifts")
    with pytest.raises(JobError, match="without `structure`"):
        Woven(plan(), weave="lifts", structure="plain")
    with pytest.raises(MachineError, match="needs 240 ends"):
        Woven(plan(PLAN.repeat(2, 1)), weave="lifts")
    layers = plan(np.tile(parse_binding("x... xxx. ..x. x.xx"), (4, 30)))
    with pytest.raises(MachineError, match="fall apart"):
        Woven(layers)
    assert "falls-apart" in Woven(layers, double_cloth=True).codes
