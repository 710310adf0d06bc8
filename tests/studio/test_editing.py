import re

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.base.errors import JobError
from pipeline.studio.editing import data_of, edit, value_at
from tests.support import SAMPLES

TEXTS = [path.read_text(encoding="utf-8") for path in sorted(SAMPLES.glob("*.yaml"))]


@pytest.mark.parametrize(
    ("text", "key", "value", "expected"),
    [
        ("a: 1   # one\nb: 2\n", "a", "20 cm", "a: 20 cm   # one\nb: 2\n"),
        ("a: {b: 1, c: 2}  # x\n", "a.c", [3, 2], "a: {b: 1, c: [3, 2]}  # x\n"),
        ("a: {b: 1}\n", "a.c", True, "a: {b: 1, c: true}\n"),
        ("a: {}\n", "a.c", 1, "a: {c: 1}\n"),
        ("a:\n  b: 1  # x\n\n# next\nd: 2\n", "a.c", 5, "a:\n  b: 1  # x\n  c: 5\n\n# next\nd: 2\n"),
        ("a:\n  b: 1", "a.c.d", 5, "a:\n  b: 1\n  c: {d: 5}"),
        ("a:\n  b:   # later\n", "a.b", 5, "a:\n  b: 5   # later\n"),
        ("Tile_Size: 1\n", "tile-size", 2, "Tile_Size: 2\n"),
        ("colors: [a]\n", "colours", ["#FF0000", "007"], "colors: ['#FF0000', 007]\n"),
        ("a: {w: 12,5cm, b: 1}\n", "a.w", 3, "a: {w: 3, b: 1}\n"),
        ("a: {w: 12,5cm}\n", "a.b", 3, "a: {w: 12,5cm, b: 3}\n"),
        ("a:\u00a01\n", "a", 2, "a:\u00a02\n"),
        ("a:\n- x\n- y\n", "a.2", "z", "a:\n- x\n- y\n- z\n"),
        ("a: |\n  one\n  two\nb: 1\n", "a", "x", "a: x\nb: 1\n"),
        ("# nothing yet\n", "a.b", 1, "# nothing yet\n\na: {b: 1}\n"),
        ("a: {b: 1, c: 2, d: 3}\n", "a.b", None, "a: {c: 2, d: 3}\n"),
        ("a: {b: 1, c: 2, d: 3}\n", "a.d", None, "a: {b: 1, c: 2}\n"),
        ("a:\n  b: 1  # why\n  c: 2\n", "a.b", None, "a:\n  # why\n  c: 2\n"),
        ("- b: 1\n  c: 2\n", "0.b", None, "- c: 2\n"),
        ("a:\n  - x # first\n  - '#y'\nb: 1\n", "a", [1], "# first\na: [1]\nb: 1\n"),
        ("a: 1\n", "b.c", None, "a: 1\n"),
    ],
)
def test_only_the_value_changes(text, key, value, expected):
    assert edit(text, tuple(int(part) if part.isdigit() else part for part in key.split(".")), value) == expected


def test_a_value_shared_through_an_alias_is_refused_rather_than_changed_twice():
    with pytest.raises(JobError, match="alias"):
        edit("a: &size {w: 1}\nb: *size\n", ("b", "w"), 2)


def keys_in(data, key=()):
    if isinstance(data, dict | list):
        for part, item in data.items() if isinstance(data, dict) else enumerate(data):
            yield (*key, part)
            yield from keys_in(item, (*key, part))
        yield (*key, "added" if isinstance(data, dict) else len(data))


def comments_in(text):
    return sorted(re.findall(r"(?:^|\s)(# .*)", text))


scalars = st.integers(-99, 99) | st.booleans() | st.text(st.sampled_from("aé1 -+:,'\"[]{}*&|\\\n\t.%"), max_size=6)
values = st.none() | scalars | st.lists(scalars, max_size=3) | st.dictionaries(st.sampled_from("xy"), scalars)


@settings(max_examples=150)
@given(st.sampled_from(TEXTS), st.data(), values)
def test_any_change_to_a_sample_reads_back_and_keeps_every_comment(text, data, value):
    before = data_of(text)
    key = data.draw(st.sampled_from(list(keys_in(before))))
    edited = edit(text, key, value)
    assert comments_in(edited) == comments_in(text)
    assert set(yaml.load(edited, yaml.BaseLoader)) - {key[0]} == set(before) - {key[0]}
    if value is not None:
        assert value_at(data_of(edited), key) == value
    elif isinstance(key[-1], str):
        assert value_at(data_of(edited), key) is None
