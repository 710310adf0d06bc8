import html
import math
from pathlib import Path

import numpy as np
import pytest
import yaml

import pipeline
from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.patterns.automaton.palettes import FIVE_COLOURS
from pipeline.patterns.automaton.presets import PRESETS
from tests.support import build, job

TRIANGLE = """
    ........R........
    .......GgG.......
    ......rrrRr......
    .....gGgggGg.....
    ....RRRrRRRrR....
    ...GgGGGgGGGgG...
    ..rrrRrrrRrrrRr..
    .gGgggGgggGgggGg.
"""


def colours(context=None, **keys):
    grid = build({"type": "automaton", **keys}, context)
    return np.array(grid.palette)[grid.cells]


def states(**keys):
    grid = build({"type": "automaton", "palette": "five-colour", **keys})
    state_of = {colour: state for state, colour in FIVE_COLOURS.items()}
    return np.array([state_of[colour] for colour in grid.palette], np.int8)[grid.cells]


def dark(**keys):
    rows = colours(palette="black-and-white", **keys) == "#000000"
    return " ".join("".join(".#"[int(cell)] for cell in row) for row in rows)


def test_one_seed_grows_the_triangle_of_puppytooth():
    assert ["".join(".RGgr"[state] for state in row) for row in states(cells=17, steps=8)] == TRIANGLE.split()


def test_once_the_ring_has_closed_it_is_the_classic_type_1():
    grown = states(cells=32, steps=40)[-8:] > 0
    classic = build({"type": "pied-de-poule", "n": 1, "repeat": [8, 2]}).cells == 0
    assert any(np.array_equal(np.roll(grown, shift, (0, 1)), classic) for shift in np.ndindex(4, 4))


def test_a_random_start_has_each_dark_seed_in_one_cell_of_24():
    row = states(cells=240_000, steps=1, start="random")[0]
    assert np.bincount(row) / len(row) == pytest.approx([22 / 24, 1 / 24, 1 / 24], abs=0.002)


@pytest.mark.parametrize("seed", range(3))
def test_drip_stripes_drift_left_by_about_five_degrees(seed):
    empty = states(cells=2048, steps=2048, start="random", seed=seed) == 0
    lag = 256
    spectra = np.fft.rfft(empty[256:] - empty[256:].mean(), axis=1)
    likeness = np.fft.irfft((spectra[:-lag] * spectra[lag:].conj()).sum(axis=0))
    assert math.degrees(math.atan(likeness.argmax() / lag)) == pytest.approx(5, abs=0.6)


def test_the_seed_alone_decides_the_start_and_the_mutations():
    keys = {"cells": 96, "start": "random", "mutations": 35}
    assert np.array_equal(states(seed=1, **keys), states(seed=1, **keys))
    assert not np.array_equal(states(seed=1, **keys), states(seed=2, **keys))


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ({"rule": 90, "cells": 7, "steps": 3}, "...#... ..#.#.. .#...#."),
        ({"rule": "Rule 90", "start": [1, 0, 0, 0], "steps": 2}, "#... .#.#"),
        ({"rule": {"0,1,0": 1, "1,0,0": 1}, "cells": 5, "steps": 2}, "..#.. ..##."),
        ({"rule": ["1,0,0,0,0:1"], "cells": 7, "steps": 3}, "...#... .....#. #......"),
        ({"rule": 204, "start": [1, 1, 0], "repeat-start": True, "cells": 6, "steps": 1}, "##.##."),
        ({"rule": "horizontal-stripes", "cells": 3, "steps": 3}, "### ... ###"),
        ({"rule": "vertical-stripes", "cells": 4, "steps": 2}, "#.#. #.#."),
        ({"rule": "small-blocks", "cells": 7, "steps": 3}, "...#... ..#.#.. .#.#.#."),
        ({"rule": "diagonals", "cells": 8, "steps": 5}, "....#... ...#.#.. ..#...#. .#.....# #......."),
        ({"rule": "faux-zebra", "cells": 2, "steps": 6}, "## ## .. .. ## ##"),
    ],
)
def test_numbers_maplets_presets_and_given_starts_draw_what_they_should(keys, rows):
    assert dark(**keys) == rows


def test_large_blocks_grow_from_one_seed():
    middle = states(rule="large-blocks", cells=64, steps=24)[-8:, 24:40] > 0
    assert (middle != np.roll(middle, 2, 0)).all() and (middle != np.roll(middle, 2, 1)).all()


def test_every_faux_pied_de_poule_keeps_itself_up_and_is_a_cloth_of_its_own():
    def is_shift_of(one, other):
        return any(np.array_equal(np.roll(one, shift, (0, 1)), other) for shift in np.ndindex(8, 24))

    cloths = [states(rule=name, cells=24, steps=24) for name in PRESETS if name.startswith("faux")]
    cloths.append(states(cells=24, steps=64)[-24:])
    assert len(cloths) == 8 and all(cloth.all() for cloth in cloths)
    assert not any(is_shift_of(one > 0, other > 0) for i, one in enumerate(cloths) for other in cloths[:i])


def test_the_users_palette_replaces_only_the_states_that_it_names():
    assert colours(cells=3, steps=2, palette={1: "navy"})[:, 1].tolist() == ["#000080", FIVE_COLOURS[-2]]


@pytest.mark.parametrize(
    "keys",
    [
        {"start": "random", "mutations": 35, "seed": 7},
        {"rule": "faux-mixed"},
        {"rule": "diagonals"},
        {"rule": 1234567, "states": 3, "start": "random"},
        {"grow": {"binding": "herringbone", "warp": "red"}, "palette": {0: "teal"}},
    ],
)
def test_the_rule_on_the_sheet_can_be_pasted_back_to_make_the_same_cells(keys):
    context = Context()
    made = colours(context, steps=40, **keys)
    kept = {key: value for key, value in keys.items() if key not in ("grow", "mutations", "states", "radius")}
    assert np.array_equal(colours(steps=40, **kept | yaml.safe_load(context.tables[0].code)), made)


def test_the_job_sheet_lists_the_maplets():
    pipeline.run(job({"type": "automaton", "cells": 16}, "image"), out="out")
    assert "2,2,-2:-1" in html.unescape(Path("out/report.html").read_text("utf-8"))


def test_a_ring_that_breaks_the_repeat_is_warned_of():
    context = Context()
    colours(context, rule="faux-mixed", cells=20)
    assert "Set `cells: 24`" in context.warnings[0]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"rule": "pupytooth"}, "Did you mean 'puppytooth'"),
        ({"rule": 256}, "from 0 to 255"),
        ({"rule": 1, "states": 64, "radius": 8}, "smaller radius"),
        ({"mutations": 91}, "at most 90"),
        ({"rule": 30, "mutations": 1}, "Remove `mutations`"),
        ({"start": [0, 3]}, "state 3"),
        ({"start": [1, 1, 1], "cells": 2}, "3 or more"),
        ({"palette": {5: "red"}}, "no state 5"),
        ({"radius": 2}, "Remove `radius`"),
        ({"rule": 30, "grow": "plain"}, "either `rule` or `grow`"),
        ({"cells": 1_000_000}, "fewer cells or steps"),
        ({"grow": {"binding": "plain", "warp": ["9999 red", "blue"], "weft": "lime"}}, "fewer steps"),
    ],
)
def test_impossible_options_are_refused_with_a_remedy(keys, said):
    with pytest.raises(JobError, match=said):
        colours(**keys)
