"""`fabricate check` refuses what a run would."""

import numpy as np
import pytest

from machines.jacquard import wif as wif_writing
from pipeline import runner
from pipeline.base.errors import FabricateError
from pipeline.job import load_job
from tests.machines.jacquard.reading import loom, picture
from tests.support import job

CHECK = {"type": "pied-de-poule", "n": 1}
AUTOMATON = {"type": "automaton", "cells": 40}
STAR = {"type": "shape", "kind": "star", "width": 50}
SEVEN = ["#FF0000", "#00FF00", "#0000FF", "#FFFF00", "#FF00FF", "#00FFFF", "#FFFFFF"]


@pytest.mark.parametrize(
    ("pattern", "keys", "said"),
    [
        (AUTOMATON, {"structures": {"blue": "plain"}}, "no colour #0000FF"),
        (STAR, {"ground-colour": "blue"}, "no colour #0000FF"),
        (STAR, {"structure": ["x.x.", "x.x."]}, "would fall apart"),
        (STAR, {"longest-float": 1}, "less than 2 threads"),
        (STAR, {"cones": "missing.csv"}, "missing.csv"),
        (STAR, {"structure": "blend satin 20", "wefts": 2}, "floats longer than"),
        (STAR, {"structure": "shaded satin", "wefts": ["black"]}, "colour of the warp"),
        (STAR, {"weave": "lifts"}, "single picture file"),
        ({"type": "colour-and-weave", "binding": ["x...", "xxx.", "..x.", "x.xx"]}, {"weave": "draft"}, "fall apart"),
        (CHECK, {"repeat": [1, 100_000]}, "past the limit"),
        (CHECK, {"warp-ends": 200}, "takes from 4 to 120"),
        (AUTOMATON, {"formats": "wif"}, "As WIF"),
        (None, {}, "7 wefts side by side"),
    ],
)
def test_what_a_run_refuses_is_refused_by_the_check(pattern, keys, said, monkeypatch):
    monkeypatch.setattr(wif_writing, "MAX_SHAFT_PICKS", 1000)
    data = job(pattern or picture([np.arange(7)], SEVEN), loom(), **keys)
    for road in (runner.check, runner.plan):
        with pytest.raises(FabricateError, match=said):
            road(load_job(data))


def test_a_colour_that_only_grows_later_in_an_automaton_is_not_refused():
    assert runner.check(load_job(job(AUTOMATON, loom(), structures={"#14482C": "twill 1/3"}))) == []
