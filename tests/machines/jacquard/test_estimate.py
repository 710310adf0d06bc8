import math

import numpy as np
import pytest

from machines.jacquard.counts import parse_count
from pipeline.base.errors import JobError
from pipeline.job import load_job
from pipeline.runner import estimate
from tests.machines.jacquard.reading import Woven, loom
from tests.support import job

CHECK = {"type": "pied-de-poule", "n": 1, "colours": ["navy", "white"]}
YARNS = {
    "warp-count": "50 tex",
    "warp-price-per-kg": 10,
    "warp-crimp": 10,
    "warp-waste": "50 cm",
    "weft-count": "Nm 10",
    "weft-price-per-kg": 20,
    "weft-crimp": 5,
    "weft-waste": "24 mm",
    "wefts": {"white": {"name": "Silk", "count": "200 dtex", "price-per-kg": 100}},
}


def test_picks_time_yarn_and_cost_follow_the_ordered_length():
    timing = {"picks-per-minute": 20, "weft-change-s": 1, "stops-s-per-m": 100}
    machine = loom(timing=timing, rates={"machine-per-hour": 36, "labour-per-hour": 10}, **{"setup-minutes": 30})
    (output,) = estimate(load_job(job(CHECK, machine, length="5 m", material=YARNS)))["outputs"]
    assert output["figures"]["picks"] == 10_000
    assert output["time_s"] == pytest.approx(30_000 + 9_999 + 500)
    assert [(yarn["name"], yarn["metres"], yarn["grams"]) for yarn in output["figures"]["yarns"]] == [
        ("Warp", 720, 36),
        ("Weft 1", 750, 75),
        ("Weft 2: Silk", 750, 15),
    ]
    assert output["cost"]["total"] == pytest.approx(404.99 + 5 + 0.36 + 1.5 + 1.5, abs=0.01)


def test_without_a_length_the_estimate_is_for_the_picks_in_the_file():
    woven = Woven(CHECK)
    assert woven.figures["picks"] == len(woven.lifts) == 240
    assert woven.plan.size == pytest.approx((120, 120))


@pytest.mark.parametrize(
    ("written", "tex"),
    [(40, 40), ("167 dtex", 16.7), ("Nm 30/2", 66.67), ("2/30 Nm", 66.67), ("Ne 10/2", 118.1), ("150 den", 16.67)],
)
def test_yarn_counts_are_read_as_the_label_gives_them(written, tex):
    assert parse_count(written) == pytest.approx(tex, rel=1e-3)


@pytest.mark.parametrize("written", ["10/2", "Nm 0", "thick", "Nm 30 tex"])
def test_a_count_that_could_mean_several_things_or_nothing_is_refused(written):
    with pytest.raises(JobError, match="not a yarn count"):
        parse_count(written)


@pytest.mark.parametrize("machine", ["tc2-1320", "jacquard-150"])
def test_the_calibration_trials_can_be_woven_and_differ_in_what_takes_their_time(machine):
    trials = load_job(job(CHECK, machine)).outputs[0].machine.trials()
    plans = [Woven(trial.artwork, machine, **trial.output).plan for trial in trials]
    assert len({(plan.picks, plan.weft_changes, plan.size) for plan in plans}) >= 5


def test_the_yarn_to_order_has_the_loom_waste_the_catch_ends_and_some_to_spare():
    machine = loom(**{"loom-waste": "1 m", "catch-ends": 3})
    warp, weft, _ = Woven(CHECK, machine, length="5 m", material=YARNS | {"spare": 10}).figures["yarns"]
    assert (warp["metres"], warp["order_metres"]) == (126 * 6, math.ceil(126 * 7 * 1.1))
    assert weft["order_metres"] == math.ceil(5000 * (0.126 * 1.05 + 0.024) * 1.1)


def test_items_woven_one_after_another_lose_the_warps_waste_once():
    plan = Woven(CHECK, length="5 m", material=YARNS).plan
    assert plan.supplies_for(3)[0].amount == pytest.approx(120 * (3 * 5.5 + 0.5) * 50e-6)


@pytest.mark.parametrize(("keys", "first"), [({"warp-ends": 60}, 30), ({"warp-width": "6 cm", "warp-from": 11}, 10)])
def test_a_narrower_warp_is_woven_and_costed_at_its_own_width_in_a_file_as_wide_as_the_loom(keys, first):
    on_narrow_loom = Woven(CHECK, loom(ends=60), length=60, material=YARNS, new_warp=True)
    lifts = on_narrow_loom.lifts
    woven = Woven(CHECK, length=60, material=YARNS, **keys)
    assert np.array_equal(woven.lifts, np.pad(lifts, ((0, 0), (first, 60 - first)))) and not woven.warnings
    assert woven.figures["yarns"] == on_narrow_loom.figures["yarns"] and woven.plan.size == (60, 60)
    assert woven.figures["yarns"][0]["metres"] == pytest.approx(60 * (0.066 + 0.5 + 0.9))
