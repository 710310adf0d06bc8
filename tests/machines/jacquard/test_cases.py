"""Jobs that once went wrong."""

import json

import numpy as np
import pytest

from pipeline import runner
from pipeline.job import load_job
from tests.support import REFERENCE_DATA, fabricate

CASES = REFERENCE_DATA.parent / "cases" / "loom"
pytestmark = pytest.mark.skipif(not CASES.exists(), reason="no cases in ../shared/cases/loom")


@pytest.mark.parametrize(
    ("name", "picks", "wefts", "codes"),
    [
        ("13-lift-plan", 48, 1, ["wefts-assumed", "edge-not-caught"]),
        ("14a-gradient", 120, 2, []),
        ("14b-nearest-yarn", 639, 3, ["weft-not-shown"]),
        ("15a-soft-edges", 480, 2, []),
        ("15b-soft-logo", 760, 4, []),
        ("15c-two-whites", 480, 2, []),
        ("16a-thin-shapes", 240, 2, []),
        ("16b-thin-lines", 240, 2, []),
        ("17-twill-direction", 8, 1, []),
        ("18a-selvedge", 8, 1, ["edge-not-caught"]),
        ("18b-take-up", 3600, 1, ["uneven-take-up"]),
        ("19-black-on-black", 240, 1, []),
        ("20a-idle-ends", 8, 1, ["idle-threads"]),
        ("20b-blank-pick", 8, 1, ["idle-threads"]),
        ("21a-six-stripes", 240, 6, []),
        ("21b-six-stripes-draft", 24, 6, []),
        ("21c-satin-6", 480, 2, []),
        ("21d-repeated-key", 8, 1, []),
        ("22-pixel-a-cell", 192, 2, []),
    ],
)
def test_a_case_has_its_picks_wefts_and_warnings(name, picks, wefts, codes):
    (result,) = runner.plan(load_job(CASES / f"{name}.yaml"))
    figures = result.plan.figures()
    assert (figures["picks"], len(figures["wefts"]), figures["hangs_together"]) == (picks, wefts, True)
    assert [notice.code for notice in result.context.notices] == codes
    if name.startswith("14b"):
        assert (result.plan.woven.cell_picture() == figures["wefts"].index("#0000FF")).sum() == 144
    if name.startswith("16"):
        assert np.count_nonzero(np.diff(result.plan.woven.cell_picture()[60])) == 22


@pytest.mark.parametrize(
    "name", ["plan-1bit.png", "plan-8bit.png", "plan-rgb.png", "plan.jpg", "plan-idle-margins.png"]
)
def test_a_lift_plan_is_inspected_as_one_however_it_was_saved(name):
    report = json.loads(fabricate("inspect", CASES / name, "--machine", "tc2-1320", "--out", "out", "--json").stdout)
    content, (output,) = dict(report["content"]), report["outputs"]
    assert (content["Ends"], content["Picks"], content["Hangs together"]) == ("1,320", "48", "yes")
    assert round(output["time_s"]) == 202 and output["figures"]["idle_ends"] == 120 * ("idle" in name)
    assert not any(each["too_long"] for each in output["figures"]["floats"].values())
