"""From batches of elements to one sequence of stitches, with its locks and trims."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery import applique, cross, fill, lines, running, runs
from machines.embroidery.elements import Element, as_cells
from machines.embroidery.options import EmbroideryTiming
from machines.embroidery.ready_made import stitches_of
from machines.embroidery.recipe import Recipe
from machines.embroidery.remarks import Remarks
from machines.embroidery.runs import Runs
from machines.embroidery.shapes import sew_shapes
from machines.embroidery.stitches import CHANGE, JUMP, MAX_STITCHES, SEW, TRIM, Step, Stitches, snap
from machines.embroidery.surface import Passage, Surface
from pipeline.artwork import Paths, StitchLayer
from pipeline.errors import MachineError
from pipeline.geometry import Bytes, Geometries, Points, curves, from_xy, offsets_of, order_ends

LOCK_STITCHES = 4
_LOCK_MM = 0.7


class _Stretch(NamedTuple):
    """Runs in sewing order, all of one thread and recipe."""

    colour: str
    sewn: Runs
    passage: Passage
    step: Step = Step()
    ready_made: StitchLayer | None = None
    """Imported stitches, which take the place of `sewn`."""


def sew(batches: list[list[Element]], timing: EmbroideryTiming, remarks: Remarks) -> Stitches:
    """All the stitches of batches that are in sewing order, in the design's own coordinates."""
    blocks: list[list[_Stretch]] = []
    for stretch in _stretches(batches, timing, remarks):
        if blocks and _share_a_block(blocks[-1][-1], stretch):
            blocks[-1].append(stretch)
        else:
            blocks.append([stretch])
    if not blocks:
        raise MachineError("There is nothing to sew.", "Check that the artwork is visible, and larger than a stitch.")

    points: list[Points] = []
    moves: list[Bytes] = []
    for block in blocks:
        first = len(moves)
        for ready_made, stretches in groupby(block, lambda stretch: stretch.ready_made):
            sewn, own = stitches_of(ready_made) if ready_made else _finished(list(stretches), batches[0][0].recipe)
            points.append(sewn)
            moves.append(own)
        moves[first][0] = CHANGE if first else JUMP
    colours, steps = zip(*((block[0].colour, block[-1].step) for block in blocks), strict=True)
    return Stitches(np.concatenate(points), np.concatenate(moves), colours, steps)


def _share_a_block(last: _Stretch, following: _Stretch) -> bool:
    """Whether one thread goes on without a stop. Blocks whose colours are not known are never taken for the same."""
    is_known = all(each.ready_made.has_colour for each in (last, following) if each.ready_made)
    return last.colour == following.colour and is_known and not (any(last.step) or following.step.name)


def _stretches(batches: list[list[Element]], timing: EmbroideryTiming, remarks: Remarks) -> Iterator[_Stretch]:
    colours = [batch[0].colour for batch in batches]
    covers = (np.concatenate([element.cover for element in batch]) for batch in batches)
    hides = [not batch[0].ready_made for batch in batches]
    surface = Surface(list(covers), colours, hides) if len(batches) > 1 else None
    needle, threaded = 0j, ""
    for index, (batch, following) in enumerate(zip_longest(batches, batches[1:], fillvalue=list[Element]())):
        colour, recipe = colours[index], batch[0].recipe
        passage = Passage(recipe.sew_through, surface, index)
        trim_mm = timing.trim_s * timing.stitches_per_minute / 60 * recipe.length
        from_here = needle if threaded == colour else None
        if layer := batch[0].ready_made:
            step = Step(then="Stop, as the imported design asks.") if layer.ends_in_stop else Step()
            yield _Stretch(colour, Runs(layer.paths.starts[:0], np.zeros(1, np.int64)), passage, step, layer)
            needle, threaded = layer.paths.ends[-1], ""
            continue
        if recipe.stitch == "applique":
            for each in applique.passes(_polygons(batch), recipe):
                sewn = lines.sew_lines(each.lines, each.recipe, Passage(0), trim_mm, None, remarks)
                yield _Stretch(colour, sewn, Passage(0), each.step)
            threaded = ""
            continue
        if batch[0].lines is not None:
            paths = Paths.concatenate(element.lines for element in batch if element.lines is not None)
            is_one_line = batch[0].is_one_line and len(batch) == 1
            sewn = lines.sew_lines(paths, recipe, passage, trim_mm, from_here, remarks, is_one_line)
        elif batch[0].shapes:
            sewn = sew_shapes([shape for element in batch for shape in element.shapes], recipe, passage, from_here)
        else:
            onward = [_entries(element) for element in following if element.colour == colour and not element.ready_made]
            finish_near = np.concatenate([np.empty(0, complex), *onward])
            if not len(finish_near) and from_here is not None:
                finish_near = np.array([from_here])
            if (tours := _tours(batch, finish_near, passage, remarks)) is None:
                continue
            sewn = runs.take(tours, order_ends(runs.starts(tours), runs.ends(tours), needle).strokes)
        needle, threaded = sewn.vertices[-1], colour
        yield _Stretch(colour, sewn, passage)


def _polygons(batch: list[Element]) -> Geometries:
    return np.concatenate([np.asarray(element.polygons) for element in batch])


def _entries(element: Element) -> Points:
    """Places from which an element can be begun, if it is worth ending near them."""
    if element.lines is not None:
        return curves.flatten(element.lines, 0.01).vertices
    return from_xy(shapely.get_coordinates([shape.polygon.segmentize(1) for shape in element.shapes[:1]]))


def _tours(batch: list[Element], finish_near: Points, passage: Passage, remarks: Remarks) -> Runs | None:
    """Closed runs over areas or cells, in no order."""
    cells, recipe = batch[0].cells, batch[0].recipe
    if cells is None:
        if recipe.stitch != "cross":
            return fill.sew_fill(_polygons(batch), recipe, finish_near, passage)
        cells = as_cells(_polygons(batch), recipe.length, remarks)
    return cross.sew_crosses(cells, max(recipe.sew_through, 0.1)) if cells.cells.any() else None


def _finished(block: list[_Stretch], limits: Recipe) -> tuple[Points, Bytes]:
    """One thread's runs on the files' grid: linked where they may be, and locked where they are not."""
    sewn = runs.concatenate([stretch.sewn for stretch in block])
    sewn = Runs(snap(sewn.vertices), sewn.offsets)
    starts, ends = np.roll(runs.ends(sewn), 1), runs.starts(sewn)
    firsts = offsets_of(np.array([runs.count(stretch.sewn) for stretch in block]))
    joins = [
        stretch.passage.allows(starts[first:stop], ends[first:stop])
        for stretch, (first, stop) in zip(block, pairwise(firsts), strict=True)
    ]
    sewn = runs.sewn_through(sewn, np.concatenate(joins)[1:])
    sewn = _locked(running.within_limits(sewn, limits.shortest, limits.longest))
    moves = np.full(len(sewn.vertices), SEW, np.uint8)
    moves[sewn.offsets[:-1]] = TRIM
    return sewn.vertices, moves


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


def require_few_enough(elements: list[Element]) -> None:
    """Refuse a design with too many stitches, before any is made."""
    count = sum(map(_rough_count, elements))
    if count > MAX_STITCHES:
        raise MachineError(
            f"The design needs about {round(count, -4):,.0f} stitches, past the limit of {MAX_STITCHES:,}.",
            "Make it smaller or simpler.",
        )


def _rough_count(element: Element) -> float:
    recipe = element.recipe
    if element.ready_made:
        return element.ready_made.paths.segment_count
    if element.cells is not None:
        return float(np.count_nonzero(element.cells.cells)) * cross.STITCHES_PER_CROSS
    if element.lines is not None:
        per_mm = 2 / recipe.spacing if recipe.spacing else (3 if recipe.stitch == "bean" else 1) / recipe.length
        return float(curves.lengths(element.lines).sum()) * per_mm
    if recipe.stitch == "applique":
        return float(shapely.length(element.polygons).sum()) * 2 / recipe.spacing
    area = float(shapely.area(element.polygons).sum())
    if recipe.stitch == "cross":
        return area / recipe.length**2 * cross.STITCHES_PER_CROSS
    return (area / recipe.length + float(shapely.length(element.polygons).sum()) / 4) / recipe.spacing
