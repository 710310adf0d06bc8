"""Adding, ordering, hiding and deleting the parts of a job, with its comments kept."""

import pytest
import yaml

from pipeline.base.errors import JobError
from pipeline.studio.changes import Change, apply_changes
from pipeline.studio.planned import JobText, PlannedJob

TAG = """\
layers:
  # Cut last.
  - name: tag   # felt
    pattern: {type: shape, width: 40}
  # On top - always.
  - {name: dot, pattern: {type: shape, width: 10}, at: [100, 0]}
  - {name: lace, pattern: {type: shape, width: 9}, fill: tag, margin: 2, clear-of: [dot]}
outputs: [trotec-speedy-300]
"""


def changed(text, key, typed=None, kind="any"):
    return apply_changes(text, [Change(key=key, typed=typed, kind=kind)])


def layers_in(text):
    return yaml.safe_load(text)["layers"]


def planned(text, tmp_path):
    return PlannedJob(JobText(tmp_path / "job.yaml", text), lambda activity: None)


def test_a_layer_moves_with_its_comments_and_back():
    moved = changed(TAG, ("layers", 1), kind="up")
    assert [layer["name"] for layer in layers_in(moved)] == ["dot", "tag", "lace"]
    assert "always.\n  - {name: dot" in moved
    assert "last.\n  - name: tag   # felt" in moved
    assert changed(moved, ("layers", 0), kind="down") == TAG == changed(TAG, ("layers", 0), kind="up")
    assert changed("outputs: [a, b]", ("outputs", 1), kind="up") == "outputs: [b, a]"


@pytest.mark.parametrize(
    "text",
    [
        "pattern:   # mine\n  type: shape\noperation: score\noutputs: image\n",
        "operation: score\npattern: {type: shape}   # mine",
        "{pattern: {type: shape}, operation: score}   # mine",
    ],
)
def test_a_lone_pattern_becomes_the_first_layer(text):
    added = changed(text, ("layers",), '{"pattern": "tiling"}', "append")
    assert layers_in(added) == [{"pattern": {"type": "shape"}, "operation": "score"}, {"pattern": "tiling"}]
    assert "# mine" in added


def test_nothing_is_left_naming_a_layer_that_is_deleted_or_renamed():
    assert set(layers_in(changed(TAG, ("layers", 0), kind="remove"))[1]) == {"name", "pattern"}
    assert "clear-of" not in layers_in(changed(TAG, ("layers", 1), kind="remove"))[1]
    assert layers_in(changed(TAG, ("layers", 0, "name"), "label", "text"))[2]["fill"] == "label"
    assert layers_in(changed(TAG, ("layers", 1, "name"), "eye", "text"))[2]["clear-of"] == ["eye"]
    with pytest.raises(JobError, match="at least one output"):
        changed(TAG, ("outputs", 0), kind="remove")


def test_an_import_never_takes_the_size_of_the_pattern_before_it():
    text = changed("pattern: {type: tiling, width: 150 mm}", ("pattern", "type"), "import")
    assert text == "pattern: {type: import}"


def test_sizes_take_the_place_of_a_count_and_the_last_one_takes_the_order_with_it():
    text = changed("name: top\norder: 24\n", ("order", "sizes", "38"), "2")
    assert yaml.safe_load(text)["order"] == {"sizes": {38: 2}}
    assert changed(text, ("order", "sizes", "38"), "0") == "name: top\n"


def test_what_is_hidden_is_not_made(tmp_path):
    text = TAG.replace("[trotec-speedy-300]", "[trotec-speedy-300, image]\nstages: [holding-tabs, optimise-travel]")
    for key in (("layers", 1), ("layers", 2), ("outputs", 1), ("stages", 0, "holding-tabs")):
        text = changed(text, (*key, "hidden"), "true")
    (result,) = planned(text, tmp_path).results
    assert result.plan.size == pytest.approx((40, 40))
    assert [step.name for step in result.output.stages] == ["optimise-travel"]
    assert [notice.code for notice in result.context.all_notices()].count("layer-hidden") == 2
    for key in ("layers", "outputs"):
        with pytest.raises(JobError, match=f"Every {key[:-1]} is hidden"):
            planned(changed(text, (key, 0, "hidden"), "true"), tmp_path)
