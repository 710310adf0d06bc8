import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from machines.jacquard import Jacquard
from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.job import load_job
from tests.machines.jacquard.reading import Woven, longest_float, loom
from tests.support import fabricate, job, reference_files

AUTOMATON = {"type": "automaton", "cells": 17, "steps": 8}
ALL_PLANS = ["tiff", "bmp", "wif"]


def inspect(*arguments):
    result = fabricate("inspect", *arguments, "--out", "out", "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def read(path, machine, **keys):
    context = Context()
    return load_job(job(AUTOMATON, machine, **keys)).outputs[0].machine.read(Path(path), context), context.warnings


@pytest.mark.parametrize("name", ["job.liftplan.tif", "job.liftplan.bmp", "job.wif"])
def test_a_lift_plan_is_described_without_a_machine_and_costed_as_its_job_was_with_one(name):
    woven = Woven(AUTOMATON, formats=ALL_PLANS)
    content = dict(inspect(name)["content"])
    assert (content["Ends"], content["Picks"], content["Hangs together"]) == ("120", str(len(woven.lifts)), "yes")
    assert content["Longest warp float"] == f"{longest_float(woven.lifts, 'warp')} picks"
    assert content["Longest weft float"] == f"{longest_float(woven.lifts, 'weft')} ends"
    assert Path("out/preview.png").exists()

    (output,) = inspect(name, "--machine", "loom.yaml")["outputs"]
    assert output["time_s"] == pytest.approx(sum(woven.plan.times(woven.plan.profile.timing).values()), abs=0.1)
    assert output["figures"]["yarns"] == woven.figures["yarns"]
    assert output["files"] == output["warnings"] == []


@pytest.mark.parametrize(
    "keys", [{"first-end": "right", "selectors": "right"}, {"first-pick": "top", "warp-up": "white", "selectors": True}]
)
def test_a_bitmap_is_read_as_the_named_loom_would_read_it(keys):
    cloth = Woven(AUTOMATON, loom(**keys)).plan.cloth
    Path("job.picks.csv").unlink()
    plan, warnings = read("job.liftplan.tif", "loom.yaml")
    assert np.array_equal(plan.cloth.bits, cloth.bits) and np.array_equal(plan.cloth.weft_of_pick, cloth.weft_of_pick)
    assert not warnings


def test_a_bitmap_without_its_picks_file_has_the_wefts_that_it_is_told_of():
    Woven(AUTOMATON)
    Path("job.picks.csv").write_text("pick,weft,colour\n1,1,#FFFFFF\n")
    with pytest.raises(JobError, match="each of the lift plan's 280 picks"):
        read("job.liftplan.tif", "loom.yaml")
    (output,) = inspect("job.liftplan.tif", "--machine", "loom.yaml", "--set", "outputs.0.wefts=5")["outputs"]
    assert len(output["figures"]["wefts"]) == 5 and output["size_mm"] == [120, 56]
    Path("job.picks.csv").unlink()
    assert "one is assumed" in read("job.liftplan.tif", "loom.yaml")[1][0]


def test_the_faults_of_a_ready_made_plan_are_reported_and_not_mended():
    lifts = np.indices((40, 100)).sum(axis=0) % 2 == 0
    lifts[:, 6] = lifts[:15, 20] = True
    Image.fromarray(~lifts).save("theirs.png")
    content = dict(inspect("theirs.png")["content"])
    assert (content["Hangs together"], content["Not woven in"]) == ("yes", "1 idle end (7)")
    assert content["Longest warp float"] == "15 picks"

    plan, warnings = read("theirs.png", loom(), wefts=1)
    assert np.array_equal(plan.cloth.lifts(slice(None)), lifts[::-1])
    for warning, said in zip(warnings, ("100 ends, and the loom has 120", "1 idle end", "1 float longer"), strict=True):
        assert said in warning


def test_a_plan_wider_than_the_loom_is_refused():
    Image.new("1", (121, 8)).save("wide.bmp")
    result = fabricate("inspect", "wide.bmp", "--machine", loom())
    assert result.exit_code == 3 and "121 ends" in result.stderr


@pytest.mark.parametrize("path", reference_files("wif"))
def test_drafts_from_other_programs_can_be_inspected_on_a_loom(path):
    (output,) = inspect(path, "--machine", "tc2-1320")["outputs"]
    content = dict(inspect(path)["content"])
    assert output["figures"]["hangs_together"] == (content["Hangs together"] == "yes")
    assert output["figures"]["picks"] == int(content["Picks"])


@given(st.sampled_from(["tif", "bmp"]), st.integers(0, 200), st.binary(max_size=3), st.integers(0, 150))
def test_a_damaged_bitmap_ends_in_no_traceback(suffix, place, stray, lost):
    path = Path(f"plan.{suffix}")
    Image.fromarray(np.indices((24, 24)).sum(axis=0) % 2 == 0).save(path)
    data = path.read_bytes()
    path.write_bytes((data[:place] + stray + data[place + len(stray) :])[: len(data) - lost % 3 * lost // 2])
    if Jacquard.recognises(path):
        try:
            assert Jacquard.describe(path, Context()).preview.draw().width
        except JobError as error:
            assert error.remedy
