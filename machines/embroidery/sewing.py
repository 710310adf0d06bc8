"""From batches of elements to one sequence of stitches, with its locks and trims."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

import numpy as np
import shapely

from machines.embroidery import applique, cross, fill, lines, running, runs
from machines.embroidery.easing import eased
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
_WELL_ORDERED = 100
"""With more runs than this, their trims take so long that the shortest jumps are not worth a long search."""


class _Stretch(NamedTuple):
    """Runs in sewing order, all of one thread and recipe."""

    colour: str
    sewn: Runs
    step: Step = Step()
    is_carried_on: bool = False
    """Whether its first run starts where the stretch before it ends, with no trim."""
    may_ease: bool = False
    """Whether it is satin or fill, whose needle points can shift unseen."""
    ready_made: StitchLayer | None = None
    """The imported stitches that these are."""


def sew(batches: list[list[Element]], timing: EmbroideryTiming, remarks: Remarks) -> Stitches:
    """All the stitches of batches that are in sewing order, in the design's own coordinates."""
    blocks: list[list[_Stretch]] = []
    for stretch in _eased(list(_stretches(batches, timing, remarks)), batches):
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


def _eased(stretches: list[_Stretch], batches: list[list[Element]]) -> list[_Stretch]:
    """All at once, since a crowd is most often made by several shapes or colours."""
    if not any(stretch.may_ease for stretch in stretches):
        return stretches
    limits, counts = batches[0][0].recipe, np.array([runs.count(stretch.sewn) for stretch in stretches])
    sewn = runs.concatenate([stretch.sewn for stretch in stretches])
    sewn = running.within_limits(sewn, limits.shortest, limits.longest)
    sewn = eased(sewn, np.repeat([stretch.may_ease for stretch in stretches], counts), limits.shortest)
    return [
        stretch._replace(sewn=runs.take(sewn, np.arange(first, stop))) if stretch.may_ease else stretch
        for stretch, (first, stop) in zip(stretches, pairwise(offsets_of(counts)), strict=True)
    ]


def _share_a_block(last: _Stretch, following: _Stretch) -> bool:
    """Whether one thread goes on without a stop. Blocks whose colours are not known are never taken for the same."""
    is_known = all(each.ready_made.has_colour for each in (last, following) if each.ready_made)
    return last.colour == following.colour and is_known and not (any(last.step) or following.step.name)


def _stretches(batches: list[list[Element]], timing: EmbroideryTiming, remarks: Remarks) -> Iterator[_Stretch]:
    batches = [each for batch in batches if (each := _with_cells(batch, remarks))]
    if not batches:
        return
    covers = [np.concatenate([element.cover for element in batch]) for batch in batches]
    surface = Surface(covers, [batch[0].is_opaque for batch in batches])
    needle, threaded = 0j, ""
    for index, (batch, following) in enumerate(zip_longest(batches, batches[1:], fillvalue=list[Element]())):
        colour, recipe = batch[0].colour, batch[0].recipe
        trim_mm = timing.trim_s * timing.stitches_per_minute / 60 * recipe.length
        if layer := batch[0].ready_made:
            points, moves = stitches_of(layer)
            step = Step(then="Stop, as the imported design asks.") if layer.ends_in_stop else Step()
            sewn = Runs(points, np.append(np.flatnonzero(moves == TRIM), len(points)))
            stretches = [_Stretch(colour, sewn, step, ready_made=layer)]
        elif recipe.stitch == "applique":
            stretches = [
                _Stretch(
                    colour,
                    lines.sew_lines(paths, each, Passage(0), trim_mm, None, remarks),
                    step,
                    may_ease=bool(each.spacing),
                )
                for paths, each, step in applique.passes(_polygons(batch), recipe)
            ]
        else:
            passage = Passage(recipe.sew_through, None if recipe.links_over_work else surface, index)
            from_here = needle if threaded == colour else None
            sewn = _runs(batch, following, passage, trim_mm, needle, threaded == colour, remarks)
            sewn, is_carried_on = _linked(sewn, passage if batch[0].lines is None else passage.among(sewn), from_here)
            stretches = [_Stretch(colour, sewn, is_carried_on=is_carried_on, may_ease=bool(recipe.spacing))]
        for stretch in stretches:
            surface.add_finished(stretch.sewn)
        needle, threaded = stretches[-1].sewn.vertices[-1], "" if layer or recipe.stitch == "applique" else colour
        yield from stretches


def _with_cells(batch: list[Element], remarks: Remarks) -> list[Element]:
    """Areas of cross stitch as one grid, or as nothing if no cross falls in them."""
    if batch[0].recipe.stitch != "cross" or batch[0].cells is not None:
        return batch
    cells = as_cells(_polygons(batch), batch[0].recipe.length, remarks)
    return [Element(batch[0].colour, batch[0].recipe, cells=cells)] if cells.cells.any() else []


def _runs(
    batch: list[Element],
    following: list[Element],
    passage: Passage,
    trim_mm: float,
    needle: complex,
    is_threaded: bool,
    remarks: Remarks,
) -> Runs:
    """In sewing order. `is_threaded` tells whether the batch's own thread is in the needle already."""
    first, from_here = batch[0], needle if is_threaded else None
    if first.lines is not None:
        paths = Paths.concatenate(element.lines for element in batch if element.lines is not None)
        is_one_line = first.is_one_line and len(batch) == 1
        return lines.sew_lines(paths, first.recipe, passage, trim_mm, from_here, remarks, is_one_line)
    if first.shapes:
        return sew_shapes([shape for element in batch for shape in element.shapes], first.recipe, passage, from_here)
    if first.cells is not None:
        tours = cross.sew_crosses(first.cells, passage)
    else:
        onward = [_entries(each) for each in following if each.colour == first.colour and not each.ready_made]
        finish_near = np.concatenate([np.empty(0, complex), *onward])
        if not len(finish_near) and is_threaded:
            finish_near = np.array([needle])
        tours = fill.sew_fill(_polygons(batch), first.recipe, finish_near, passage)
    effort = min(_WELL_ORDERED / runs.count(tours), 1)
    return runs.take(tours, order_ends(runs.starts(tours), runs.ends(tours), needle, effort).strokes)


def _linked(sewn: Runs, passage: Passage, needle: complex | None) -> tuple[Runs, bool]:
    """On the files' grid, with each run joined to the one before it by a stitch or a tunnel wherever it may be.

    Also tells whether the first is joined so to `needle`, and then starts there.
    """
    sewn = Runs(snap(sewn.vertices), sewn.offsets)
    ends = runs.starts(sewn)
    starts = np.append(ends[0] if needle is None else needle, runs.ends(sewn)[:-1])
    joins = passage.allows(starts, ends)
    apart = np.flatnonzero(~joins)
    ways = [np.empty(0, complex)] * len(joins)
    if len(apart):
        here, there = passage.tunnels_at(starts[apart]), passage.tunnels_at(ends[apart])
        for index in apart[(here == there) & (here > 0)].tolist():
            if (way := passage.tunnel(starts[index], ends[index])) is not None:
                ways[index], joins[index] = way[1:-1], True
    is_carried_on = needle is not None and bool(joins[0])
    ways[0] = np.append(starts[: int(is_carried_on)], ways[0])
    sizes = np.array([len(way) for way in ways])
    points = np.insert(sewn.vertices, sewn.offsets[:-1].repeat(sizes), np.concatenate(ways))
    sewn = runs.sewn_through(Runs(points, sewn.offsets + offsets_of(sizes)), joins[1:])
    return sewn, is_carried_on


def _polygons(batch: list[Element]) -> Geometries:
    return np.concatenate([np.asarray(element.polygons) for element in batch])


def _entries(element: Element) -> Points:
    """Places from which an element can be begun, if it is worth ending near them."""
    if element.lines is not None:
        return curves.flatten(element.lines, 0.01).vertices
    return from_xy(shapely.get_coordinates([shape.polygon.segmentize(1) for shape in element.shapes[:1]]))


def _finished(block: list[_Stretch], limits: Recipe) -> tuple[Points, Bytes]:
    """One thread's runs on the files' grid, each with its locks."""
    joins = [(np.arange(runs.count(stretch.sewn)) == 0) & stretch.is_carried_on for stretch in block]
    sewn = runs.sewn_through(runs.concatenate([stretch.sewn for stretch in block]), np.concatenate(joins)[1:])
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


def fewest_blocks(batches: list[list[Element]]) -> int:
    """How many colour blocks `sew` will make at the least. Stops add to them, and areas of crosses may be empty."""
    sure = [first for first, *_ in batches if first.recipe.stitch != "cross" or first.ready_made]
    return 1 + sum(
        one.colour != other.colour or not (one.has_colour and other.has_colour) for one, other in pairwise(sure)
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
