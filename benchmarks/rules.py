"""Expanding rules against a plain Python turtle, and the contact search against shapely's STRtree."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
import shapely

from benchmarks.harness import show, timed
from pipeline.artwork import Paths
from pipeline.geometry.contact.ease import ease
from pipeline.geometry.contact.mesh import Mesh
from pipeline.geometry.contact.search import Line, Pairs, near_pairs
from pipeline.geometry.plane import to_xy
from pipeline.patterns.lsystem import LSystem
from pipeline.patterns.rules.figure import Trail, draw_figure
from pipeline.patterns.rules.presets import PRESETS

CLEARANCE = 0.25
"""In steps, as `avoid-touch` has it by default."""


def turtle(axiom: str, rules: Mapping[str, str], angle: float, depth: int) -> list[tuple[float, float]]:
    """The textbook way, written well: rewrite the text, then walk it."""
    word, table = axiom, str.maketrans(dict(rules))
    for _ in range(depth):
        word = word.translate(table)
    x = y = heading = 0.0
    turn, points = math.radians(angle), [(x, y)]
    for letter in word:
        if letter == "+":
            heading += turn
        elif letter == "-":
            heading -= turn
        else:
            x += math.cos(heading)
            y += math.sin(heading)
            points.append((x, y))
    return points


def expanded(keys: Mapping[str, object]) -> Trail:
    """From the text of the rules to every point, as the turtle goes."""
    pattern = LSystem.model_validate(keys)
    return draw_figure(pattern.figure)


def compare_expansion(name: str, keys: dict) -> None:
    points, trail = turtle(**keys), expanded(keys)
    assert np.allclose(points, to_xy(trail.vertices), atol=1e-3), "the two must draw the same line"
    steps = len(points) - 1
    del points, trail
    plain, ours = timed(lambda: turtle(**keys)), timed(lambda: expanded(keys), 10)
    detail = f"{plain:.2f} s against {ours * 1000:.1f} ms"
    show(f"{name}, {steps:,} steps: times as fast as a turtle", plain / ours, detail, at_least=50)
    as_paths = timed(lambda: expanded(keys).paths())
    show(
        "  the same, if we go on to build paths and the turtle does not", plain / as_paths, f"{as_paths * 1000:.0f} ms"
    )


def contacts(paths: Paths) -> Pairs:
    return near_pairs(Line.of(Mesh.of(paths, CLEARANCE)), CLEARANCE)


def compare_search() -> None:
    """The dragon is a hard case: nearly every corner touches another."""
    lines = {depth: expanded({"preset": "dragon", "depth": depth}).paths() for depth in (16, 18, 20)}
    seconds = {depth: timed(partial(contacts, paths)) for depth, paths in lines.items()}
    paths = lines[20]
    segments = shapely.linestrings(to_xy(paths.points[:, ::3]))
    tree = shapely.STRtree(segments)
    found = []
    theirs = timed(lambda: found.append(tree.query(segments, "dwithin", CLEARANCE)), 1)
    first, second = found[0]
    assert len(contacts(paths).gaps) == np.count_nonzero(second > first + 1), "the two must find the same pairs"

    what = f"Contact search, {paths.segment_count:,} segments: times as fast as STRtree"
    detail = f"{theirs:.2f} s for its query alone against {seconds[20]:.2f} s in all"
    show(what, theirs / seconds[20], detail, at_least=2)
    boxes_only = timed(lambda: shapely.STRtree(segments).query(segments), 1)
    show(
        "  the same, against building the tree and comparing only boxes",
        boxes_only / seconds[20],
        f"{boxes_only:.2f} s",
    )
    for depth in (16, 18):
        growth = math.log(seconds[20] / seconds[depth]) / math.log(2 ** (20 - depth))
        show(f"  power by which its time grows, from {lines[depth].segment_count:,} segments", growth, at_most=1.2)
    show(f"Seconds to ease {lines[16].segment_count:,} segments apart", timed(lambda: ease(lines[16], CLEARANCE), 2))


def main() -> None:
    compare_expansion("Dragon", {**PRESETS["dragon"], "depth": 21})
    compare_expansion("Two Koch curves", {**PRESETS["koch"], "axiom": "F++F", "depth": 10})
    compare_search()


if __name__ == "__main__":
    main()
