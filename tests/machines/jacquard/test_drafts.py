import re
from pathlib import Path

import numpy as np
import pytest

from pipeline.base.errors import JobError, MachineError
from tests.machines.jacquard.reading import Woven, black, colours_of, loom, weft_colours, wif_lifts
from tests.support import SAMPLES, build, fabricate, reference_files

ROSEPATH = {"type": "import", "file": str(SAMPLES / "artwork" / "weave-rosepath.wif")}
TWO_LAYERS = {"type": "colour-and-weave", "binding": ["x...", "xxx.", "..x.", "x.xx"]}


def test_a_wif_is_woven_thread_for_thread_across_the_loom_from_its_first_pick():
    woven = Woven(ROSEPATH)
    assert np.array_equal(woven.lifts[::-1, 8:-8], np.tile(wif_lifts(ROSEPATH["file"]), 13))
    assert np.array_equal(black("job.weft-1.bmp"), ~wif_lifts(ROSEPATH["file"])[::-1])
    assert not woven.warnings


def test_our_own_wif_imports_to_the_same_lift_plan():
    first = Woven({"type": "automaton", "cells": 20, "steps": 8}, formats=["tiff", "wif"])
    lifts, wefts = first.lifts, weft_colours("job.picks.csv")
    Path("job.wif").rename("ours.wif")
    again = Woven({"type": "import", "file": "ours.wif"}, selvedge=0, picks_per_cm=50)
    assert np.array_equal(again.lifts, lifts) and np.array_equal(weft_colours("job.picks.csv"), wefts)


def test_houndstooth_woven_as_a_draft_shows_its_pattern_on_a_striped_warp():
    pattern = {"type": "pied-de-poule", "n": 2}
    woven = Woven(pattern, weave="draft", selvedge=0)
    warp = np.resize(["#000000"] * 4 + ["#FFFFFF"] * 4, 120)
    shown = np.where(woven.lifts, warp, weft_colours("job.picks.csv")[::-1, None])
    grid = build(pattern | {"repeat": [15, 1]})
    assert np.array_equal(shown, np.array(grid.palette)[grid.cells])
    assert np.array_equal(black("job.weft-1.bmp") | black("job.weft-2.bmp"), ~woven.lifts[:, :8])
    assert "dressed" in woven.warnings[0]
    assert "4 × 1, 4 × 2, 4 × 1" in next(table.note for table in woven.plan.tables() if table.title == "Warp")


def test_a_draft_with_a_width_is_refused_in_plain_words_and_both_remedies_work():
    Path("job.yaml").write_text(str({"pattern": ROSEPATH | {"width": "30 cm"}, "outputs": [{"machine": "tc2-1320"}]}))
    result = fabricate("check", "job.yaml")
    said = " ".join(result.stderr.split())
    assert result.exit_code == 2
    assert "makes the draft 300 × 525 mm" in said and "8 ends by 14 picks measure 6.8 × 11.7 mm" in said
    assert "remove the pattern's `width`" in said and "add `weave: cells`" in said

    assert Woven(ROSEPATH, "tc2-1320").figures["panels"][0]["ends_per_cell"] == 1
    as_cells = Woven(ROSEPATH | {"width": "30 cm"}, "tc2-1320", weave="cells")
    assert as_cells.figures["panels"][0]["size_mm"] == pytest.approx([300, 525], rel=0.01)


@pytest.mark.parametrize("width", [2, 100, 2000])
@pytest.mark.parametrize("path", reference_files("wif"))
def test_the_remedy_for_a_width_names_all_that_a_real_draft_needs(path, width):
    pattern = {"type": "import", "file": str(path), "width": width}
    with pytest.raises(JobError) as refusal:
        Woven(pattern)
    remedy = refusal.value.remedy.partition("Or add")[2]
    keys = dict(re.findall(r"`(\w+): (\w+)`", remedy))
    for allowed in re.findall(r"[\d.]+ mm", remedy) or [width]:
        Woven(pattern | {"width": allowed}, **keys)
        assert colours_of("job.cells.png").shape == build(pattern).cells.shape


def test_a_size_that_the_job_overrules_is_warned_of():
    assert "size in the job is not used" in Woven(ROSEPATH | {"width": 300}, weave="draft").warnings[0]


def test_a_draft_in_two_layers_is_refused_unless_it_is_meant_to_be():
    with pytest.raises(MachineError, match=r"fall apart: 2 ends .* `double-cloth: true`"):
        Woven(TWO_LAYERS, weave="draft")
    assert Woven(TWO_LAYERS, weave="draft", double_cloth=True).figures["hangs_together"]


@pytest.mark.parametrize(
    ("pattern", "keys", "error", "said"),
    [
        (ROSEPATH, {"structure": "plain"}, JobError, "without `structure`"),
        (ROSEPATH, {"repeat": 16}, MachineError, "needs 128 ends"),
        ({"type": "automaton", "cells": 8}, {"weave": "draft"}, JobError, "Remove `weave`"),
        ({"type": "colour-and-weave", "weft": "red, blue, lime"}, {"weave": "draft"}, MachineError, "`wefts: 2`"),
    ],
)
def test_what_cannot_be_woven_thread_for_thread_is_refused(pattern, keys, error, said):
    with pytest.raises(error, match=said):
        Woven(pattern, loom(wefts=2), **keys)
