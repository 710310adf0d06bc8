import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.base.errors import JobError
from pipeline.context import Context
from pipeline.patterns import pied_de_poule
from pipeline.patterns.automaton.derive import derive, smallest_repeat
from pipeline.patterns.automaton.presets import PRESETS
from tests.support import SAMPLES, build

GREYS = ("#000000", "#808080", "#FFFFFF")
ROSEPATH = str(SAMPLES / "artwork" / "weave-rosepath.wif")


def is_cloth_of(shown, repeat):
    rows, columns = np.indices(shown.shape)
    return any(
        np.array_equal(shown, repeat[(rows + down) % repeat.shape[0], (columns + across) % repeat.shape[1]])
        for down, across in np.argwhere(repeat == shown[0, 0])
    )


def test_the_rule_derived_for_type_1_is_the_papers_35_maplets():
    draft = pied_de_poule.draft(1)
    derived = derive(draft.drawdown(), draft.palette, ring=32)
    assert sorted(derived.rule.written()) == sorted(PRESETS["puppytooth"].maplets.split())
    assert len(derived.rule) == 35


def test_a_job_that_grows_type_1_gets_those_maplets_too():
    context = Context()
    build({"type": "automaton", "grow": {"pied-de-poule": 1}}, context)
    assert set(PRESETS["puppytooth"].maplets.split()) == {
        w for w in context.tables[0].code.split() if w.count(",") == 2
    }


@pytest.mark.parametrize(
    ("grow", "weave"),
    [
        *(({"pied-de-poule": n}, {"type": "pied-de-poule", "n": n}) for n in (1, 2, 3)),
        *((name, {"type": "colour-and-weave", "binding": name}) for name in ("basket", "herringbone", "satin 5")),
        ({"file": ROSEPATH}, {"type": "import", "file": ROSEPATH}),
    ],
)
def test_one_seed_grows_into_the_weave_and_closes_without_a_seam(grow, weave):
    context = Context()
    grown, wanted = build({"type": "automaton", "grow": grow, "palette": {0: "red"}}, context), build(weave)
    shown = np.array(grown.palette)[grown.cells]
    assert (shown[0] != "#FF0000").sum() == 1 and not context.warnings
    assert is_cloth_of(shown[grown.columns // 2 :], np.array(wanted.palette)[wanted.cells])


@settings(max_examples=80)
@given(st.integers(1, 6), st.integers(1, 6), st.integers(1, 30), st.integers(1, 2), st.integers(0, 999))
def test_any_repeat_grows_on_any_ring_of_whole_repeats(rows, columns, repeats, radius, seed):
    repeat = smallest_repeat(np.random.default_rng(seed).integers(0, 3, (rows, columns)))
    ring = repeats * repeat.shape[1]
    derived = derive(repeat, GREYS, ring, radius)
    shown = np.array([GREYS.index(derived.colours[state]) if state else 9 for state in derived.rule.states])
    cells = derived.rule.run((np.arange(ring) == ring // 2).astype(int), ring // 2 + 2 * rows, shown)
    assert is_cloth_of(cells[ring // 2 :], repeat)


def test_a_repeat_too_large_for_a_rule_is_refused():
    with pytest.raises(JobError, match="smaller repeat"):
        derive(np.zeros((300, 300), int), GREYS, 300)
