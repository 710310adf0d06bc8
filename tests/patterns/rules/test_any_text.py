"""Whatever is typed as a rule gives a drawing or a message, and never a traceback."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeline
from pipeline.base.errors import JobError
from pipeline.patterns.rules import expand
from tests.support import build, job

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

NUMBERS = st.sampled_from(["0", "1", "2", "3", "0.5", "90", "180", "360", "0.000000001", "999999999"])
POWERS = st.sampled_from(["", "", "^0", "^2", "^-1", "⁻³", "^7", "^999999999"])

words = st.recursive(
    st.text("FFPPXGRLf++--|", min_size=1, max_size=4) | st.builds("{}({})".format, st.sampled_from("FPXRf+-"), NUMBERS),
    lambda inner: (
        st.lists(inner, max_size=5).map("".join)
        | st.builds("({}){}".format, inner, POWERS)
        | st.builds("[{}]{}".format, inner, POWERS)
    ),
    max_leaves=8,
)
scraps = st.lists(st.sampled_from([*"FPXRf+-−|()[]^{}_⁻²₃019.,;:=°½é \n", "->", "→"]), max_size=12).map("".join)
texts = st.one_of(words, scraps, st.text(max_size=8), st.tuples(words, scraps, words).map("".join))
names = st.sampled_from(["F", "P", "X", "f", "R", "1", "Fl"])
values = st.recursive(
    texts | st.none() | st.booleans() | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(names | texts | st.integers(), inner, max_size=2),
    max_leaves=3,
)
well_formed = st.fixed_dictionaries(
    {
        "rules": st.dictionaries(names, words | st.lists(words, min_size=1, max_size=3), min_size=1, max_size=3),
        "depth": st.sampled_from([0, 1, 2, 3, 5, 40, 100]),
    },
    optional={"axiom": words, "angle": st.sampled_from([0, 1e-7, 60, 90, 179.9999, 180]), "fit": st.booleans()},
)
malformed = st.fixed_dictionaries(
    {"rules": values | st.dictionaries(names, texts) | st.builds("{} -> {}".format, names, texts)},
    optional={"axiom": texts, "draw": texts | st.lists(texts, max_size=2)},
)


@pytest.fixture(autouse=True)
def _small_figures(monkeypatch):
    monkeypatch.setattr(expand, "MAX_SEGMENTS", 2000)


@settings(max_examples=300)
@given(well_formed | malformed)
def test_any_rules_draw_finite_lines_or_are_refused_with_a_cause(keys):
    try:
        [layer] = build({"type": "lsystem", **keys}).layers
    except JobError as error:
        assert error.cause
    else:
        assert len(layer.paths) and np.isfinite(layer.paths.points).all()
        assert 0 < layer.spacing.pitch < np.inf


@settings(max_examples=40)
@given(well_formed)
def test_any_rules_reach_the_laser_or_are_refused_with_a_cause(keys):
    try:
        report = pipeline.run(job({"type": "lsystem", "width": 200, "height": 200, **keys}), out="out")
    except (JobError, pipeline.MachineError) as error:
        assert error.cause
    else:
        assert 0 < report["outputs"][0]["time_s"] < np.inf
