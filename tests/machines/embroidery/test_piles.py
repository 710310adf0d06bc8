from pathlib import Path

import numpy as np
import pytest

import pipeline
from machines.embroidery import stacking
from tests.support import job


@pytest.mark.parametrize("seed", range(4))
def test_the_deepest_pile_is_never_more_than_the_blocks_that_are_sewn(seed, monkeypatch):
    random, piles, deepest_pile = np.random.default_rng(seed), [], stacking.deepest_pile
    monkeypatch.setattr(stacking, "_SHALLOW_PILE", 0)
    monkeypatch.setattr(stacking, "deepest_pile", lambda elements: piles.append(deepest_pile(elements)) or 1)
    shapes = "".join(
        f'<rect fill="{random.choice(["red", "blue", "green"])}" x="{x}" y="{y}" width="{width}" height="9"/>'
        for x, y, width in random.uniform(0.5, 14, (12, 3))
    )
    Path("a.svg").write_text(f'<svg width="30mm" height="30mm" viewBox="0 0 30 30">{shapes}</svg>')
    (plan,) = pipeline.plan(job({"type": "import", "file": "a.svg"}, "tajima-300")).values()
    assert 1 < piles[0] <= len(plan.stitches.colours)
