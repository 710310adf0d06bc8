"""Bringing lines that a stage has moved back to the size that the job asked for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from pipeline.artwork import Layer
from pipeline.geometry import curves
from pipeline.geometry.clip import clip_lines
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds

HELD_WITHIN_MM = 0.05
Corrections = dict[int, list[Affine]]
"""By the number of a layer: for each of its copies, the even scaling and the move that restore its size."""


def corrections(asked: Mapping[int, Layer], made: Sequence[Layer]) -> Corrections:
    """What `made` needs, to measure what the layers with the same numbers did. Their paths must be as many."""
    patterns: dict[object, list[int]] = defaultdict(list)
    for index, layer in asked.items():
        if layer.sizing and layer.sizing.directions and made[index].paths is not layer.paths:
            patterns[layer.sizing.pattern, layer.placements].append(index)
    found: Corrections = {}
    for indices in patterns.values():
        first = asked[indices[0]]
        assert first.sizing
        frames = [placement.affine for placement in first.placements] or [Affine()]
        each = [
            _correction(
                Paths.concatenate(_copy(asked[index].paths, number, len(frames)) for index in indices),
                Paths.concatenate(_copy(made[index].paths, number, len(frames)) for index in indices),
                [frame.vector(direction) for direction in first.sizing.directions],
            )
            for number, frame in enumerate(frames)
        ]
        if any(affine != Affine() for affine in each):
            found |= dict.fromkeys(indices, each)
    return found


def corrected(layers: Sequence[Layer], needed: Corrections) -> list[Layer]:
    """The layers with their corrections made."""
    return [
        layer.reshaped(partial(_moved, affines=needed[index]), min(affine.factor for affine in needed[index]))
        if index in needed
        else layer
        for index, layer in enumerate(layers)
    ]


def trimmed(layer: Layer, box: Bounds) -> Layer:
    """A fill that was pushed out of the design's box, cut back to it. Any other layer is left as it is."""
    if not (layer.sizing and layer.sizing.is_fill) or shapely.box(*box.grown(HELD_WITHIN_MM)).covers(
        shapely.box(*layer.bounds)
    ):
        return layer
    return layer.with_paths(clip_lines(layer.paths, shapely.box(*box.grown(HELD_WITHIN_MM / 5))))


def _correction(asked: Paths, made: Paths, directions: list[complex]) -> Affine:
    """Given two directions, the paths fit inside both measures, as they did."""
    options = []
    for direction in directions:
        upright = Affine(abs(direction) / direction, 1j * abs(direction) / direction)
        was, now = (curves.bounds(p if upright == Affine() else curves.transform(p, upright)) for p in (asked, made))
        if min(was.width, now.width) > HELD_WITHIN_MM:
            options.append((abs(direction) * was.width / now.width, was, now, upright))
    if not options:
        return Affine()
    factor, was, now, upright = min(options, key=lambda option: option[0])
    if abs(factor - 1) * now.width <= HELD_WITHIN_MM:
        return Affine()
    back = Affine.move(was.centre) @ Affine.scale(factor) @ Affine.move(-now.centre)
    return upright.inverse() @ back @ upright


def _copy(paths: Paths, number: int, count: int) -> Paths:
    each = len(paths) // count
    return paths if count == 1 else paths.take(np.arange(number * each, (number + 1) * each))


def _moved(paths: Paths, affines: list[Affine]) -> Paths:
    if len(affines) == 1:
        return curves.transform(paths, affines[0])
    copy = paths.owners // (len(paths) // len(affines))
    factors, shifts = np.array([(affine.across, affine.shift) for affine in affines], complex)[copy].T[..., None]
    return replace(paths, points=paths.points * factors + shifts)
