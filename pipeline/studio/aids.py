"""What the studio knows of particular patterns, beyond the options that they declare."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from pipeline.artwork import Design
from pipeline.base.errors import FabricateError
from pipeline.context import Context
from pipeline.geometry.plane import Affine, Bounds
from pipeline.job import Job, JobLayer
from pipeline.patterns.automaton import Automaton
from pipeline.patterns.inductive_rotation import InductiveRotation
from pipeline.patterns.inductive_rotation.placed import PlacedRotation
from pipeline.patterns.lsystem import LSystem

_TRACE_COLOUR = "#D6205A"
_TRACE_STEP = 10.0


def tracing(layer: JobLayer) -> Callable[[], Design] | None:
    """For a layer that can be traced over a picture, what makes its figure."""
    return partial(_as_walked, layer.pattern) if isinstance(layer.pattern, LSystem) else None


def _as_walked(pattern: LSystem) -> Design:
    """The figure with its start at the origin and a step of fixed length.

    A finished pattern is moved and scaled to its box, so each edit would shift it off the picture being traced.
    """
    drawing = pattern.generate(Context())
    if not pattern.system.fits and (spacing := drawing.layers[0].spacing):
        drawing = drawing.transformed(Affine.scale(_TRACE_STEP / spacing.pitch))
    return Design((drawing.with_layers(replace(layer, stroke=_TRACE_COLOUR) for layer in drawing.layers),))


def implied(layer: JobLayer, job: Job, design: Design) -> dict[str, Any]:
    """The values that a pattern chose for options left out, for their controls to step from."""
    pattern = layer.pattern
    if isinstance(pattern, LSystem):
        return {"depth": pattern.rewritings, "angle": pattern.angle, "axiom": pattern.axiom}
    if isinstance(pattern, Automaton):
        grid = pattern.sketch(Context(job.folder, job.confined))
        return {"cells": grid.columns, "steps": grid.rows}
    if isinstance(pattern, InductiveRotation) and len(rotations := _rotations(design)) == 1:
        scene = rotations[0].scene
        return {"iterations": scene.growth.iterations, "mode": "grid" if pattern.layer else "sprite"}
    return {}


def _rotations(design: Design) -> list[PlacedRotation]:
    return [part for part in design.parts if isinstance(part, PlacedRotation)]


def tile_size(design: Design) -> float | None:
    """Of the finest Inductive Rotation in the design, if there is one."""
    return min((part.tile_width for part in _rotations(design)), default=None)


def window_of(design: Design, box: Bounds) -> list[float]:
    """The `window` with which an Inductive Rotation shows just this part of the design."""
    rotations = _rotations(design)
    if len(rotations) != 1:
        raise FabricateError(
            "A window can be taken only from one Inductive Rotation that is not repeated, offset or used as a fill.",
            "Type the `window` instead.",
        )
    scene = rotations[0].scene
    seen = Bounds.of(rotations[0].placement.inverse()(box.corners))
    corner = seen.origin + scene.method.place(*scene.growth.anchor)
    digits = max(0, 2 - math.floor(math.log10(min(seen.width, seen.height))))
    rounded = (round(float(units), digits) for units in (corner.real, corner.imag, seen.width, seen.height))
    return [int(units) if units.is_integer() else units for units in rounded]
