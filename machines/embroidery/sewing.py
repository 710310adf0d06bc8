"""From batches of elements to one sequence of stitches, with its locks and trims."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import shapely

from machines.embroidery import cross, fill, lines, running, runs
from machines.embroidery.elements import Element, as_cells
from machines.embroidery.options import EmbroideryTiming
from machines.embroidery.recipe import Recipe
from machines.embroidery.remarks import Remarks
from machines.embroidery.runs import Runs
from machines.embroidery.stitches import CHANGE, JUMP, SEW, TRIM, Stitches, snap
from pipeline.artwork import Paths
from pipeline.errors import MachineError
from pipeline.geometry import Array, Points, curves, offsets_of, order_ends

MAX_STITCHES = 3_000_000
LOCK_STITCHES = 4
_LOCK_MM = 0.7


def sew(batches: list[list[Element]], timing: EmbroideryTiming, remarks: Remarks) -> Stitches:
    _require_few_enough([element for batch in batches for element in batch])
    blocks: list[tuple[str, Runs]] = []
    needle = 0j
    for colour, block in groupby(batches, lambda batch: batch[0].colour):
        if parts := list(_sew_block(list(block), needle, timing, remarks)):
            if blocks and blocks[-1][0] == colour:  # What lay between them came to nothing.
                parts.insert(0, blocks.pop()[1])
            blocks.append((colour, runs.concatenate(parts)))
            needle = parts[-1].vertices[-1]
    if not blocks:
        raise MachineError("There is nothing to sew.", "Check that the artwork is visible, and larger than a stitch.")

    limits = batches[0][0].recipe
    points: list[Array] = []
    moves: list[Array] = []
    for _, sewn in blocks:
        sewn = runs.sewn_through(Runs(snap(sewn.vertices), sewn.offsets), limits.sew_through)
        sewn = _locked(running.within_limits(sewn, limits.shortest, limits.longest))
        own = np.full(len(sewn.vertices), SEW, np.uint8)
        own[sewn.offsets[:-1]] = TRIM
        own[0] = CHANGE if moves else JUMP
        points.append(sewn.vertices)
        moves.append(own)
    return Stitches(np.concatenate(points), np.concatenate(moves), tuple(colour for colour, _ in blocks))


def _sew_block(
    block: list[list[Element]], needle: complex, timing: EmbroideryTiming, remarks: Remarks
) -> Iterator[Runs]:
    is_threaded = False
    for batch, following in zip(block, [*block[1:], []], strict=True):
        first, recipe = batch[0], batch[0].recipe
        if first.lines is not None:
            trim_mm = timing.trim_s * timing.stitches_per_minute / 60 * recipe.length
            paths = Paths.concatenate(element.lines for element in batch if element.lines is not None)
            is_one_line = first.is_one_line and len(batch) == 1
            sewn = lines.sew_lines(paths, recipe, trim_mm, needle if is_threaded else None, remarks, is_one_line)
        else:
            onward = [curves.flatten(each.lines, 0.01).vertices for each in following if each.lines is not None]
            finish_near = np.concatenate(onward) if onward else np.full(int(is_threaded), needle)
            tours = _tours(batch, recipe, finish_near, remarks)
            if tours is None:
                continue
            sewn = runs.take(tours, order_ends(runs.starts(tours), runs.ends(tours), needle).strokes)
        needle, is_threaded = sewn.vertices[-1], True
        yield sewn


def _tours(batch: list[Element], recipe: Recipe, finish_near: Points, remarks: Remarks) -> Runs | None:
    """Closed runs over areas or cells, in no order."""
    cells = batch[0].cells
    if cells is None:
        polygons = np.concatenate([np.asarray(element.polygons) for element in batch])
        if recipe.stitch != "cross":
            return fill.sew_fill(polygons, recipe, finish_near)
        cells = as_cells(polygons, recipe.length, remarks)
    return cross.sew_crosses(cells, max(recipe.sew_through, 0.1)) if cells.cells.any() else None


def _locked(sewn: Runs) -> Runs:
    """Short stitches to and fro at both ends of each run, along its first and last stitch."""
    first, last = sewn.offsets[:-1], sewn.offsets[1:] - 1
    locks = []
    for end, inner in ((first, np.minimum(first + 1, last)), (last, np.maximum(last - 1, first))):
        point = sewn.vertices[end]
        along = np.where(inner == end, _LOCK_MM, sewn.vertices[inner] - point)
        beside = snap(point + along * np.minimum(1, _LOCK_MM / np.abs(along)))
        locks.append(np.tile(np.stack([beside, point], axis=1), LOCK_STITCHES // 2))
    # A dot is its own lock, and needs no second one.
    is_line = last > first
    places = np.append(first + 1, last[is_line] + 1).repeat(LOCK_STITCHES)
    points = np.insert(sewn.vertices, places, np.append(locks[0], locks[1][is_line]))
    return Runs(points, offsets_of(np.diff(sewn.offsets) + LOCK_STITCHES * (1 + is_line)))


def _require_few_enough(elements: list[Element]) -> None:
    count = sum(map(_rough_count, elements))
    if count > MAX_STITCHES:
        raise MachineError(
            f"The design needs about {round(count, -4):,.0f} stitches, past the limit of {MAX_STITCHES:,}.",
            "Make it smaller or simpler.",
        )


def _rough_count(element: Element) -> float:
    recipe = element.recipe
    if element.cells is not None:
        return float(np.count_nonzero(element.cells.cells)) * cross.STITCHES_PER_CROSS
    if element.lines is not None:
        per_mm = 2 / recipe.spacing if recipe.spacing else (3 if recipe.stitch == "bean" else 1) / recipe.length
        return float(curves.lengths(element.lines).sum()) * per_mm
    area = float(shapely.area(element.polygons).sum())
    if recipe.stitch == "cross":
        return area / recipe.length**2 * cross.STITCHES_PER_CROSS
    return (area / recipe.length + float(shapely.length(element.polygons).sum()) / 4) / recipe.spacing
