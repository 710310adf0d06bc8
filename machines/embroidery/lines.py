"""Lines of one colour and stitch, in as few runs as is worth the thread."""

from __future__ import annotations

import numpy as np
import shapely

from machines.embroidery import postman, running, runs, satin
from machines.embroidery.handwriting import in_writing_order
from machines.embroidery.neighbours import link
from machines.embroidery.recipe import Recipe
from machines.embroidery.remarks import Remarks, Trouble
from machines.embroidery.runs import Runs
from machines.embroidery.surface import Passage
from pipeline.artwork import Paths
from pipeline.errors import MachineError
from pipeline.geometry import (
    LOOSE,
    Geometries,
    Indices,
    LineGraph,
    Mask,
    areas,
    curves,
    follow,
    link_greedily,
    nearby,
    offsets_of,
    order_ends,
    spread,
)

MAX_CROSSINGS = 300_000
_SAMPLED = 100
_MEETING_MM = 0.05
"""Lines this close meet: half of the files' resolution."""
_SATIN_STEPS_PER_MM = 100
_SATIN_TOLERANCE_MM = 0.04


def sew_lines(
    paths: Paths,
    recipe: Recipe,
    passage: Passage,
    trim_mm: float,
    needle: complex | None,
    remarks: Remarks,
    is_one_line: bool = False,
) -> Runs:
    """Runs in sewing order. `trim_mm` of line takes as long as a trim; `needle` is where the same thread now is.

    `is_one_line` promises a single path that never meets itself, which then needs no graph.
    """
    if is_one_line:
        drawn = walks = _placed(curves.flatten(paths, running.FLATNESS_MM), recipe)
    else:
        drawn, walks = _routed(paths, recipe, remarks)
    passage = passage.among(drawn)
    if recipe.is_lettering:
        walks = in_writing_order(walks, paths.starts, passage)
    else:
        walks = _with_detours(_chained(walks, passage), passage, trim_mm, needle)
    if recipe.stitch == "running":
        return running.within_limits(walks, recipe.shortest, recipe.length)
    is_last = _last_passes(walks, drawn)
    if recipe.stitch == "bean":
        return running.within_limits(_tripled(walks, is_last), recipe.shortest, recipe.length)
    return satin.sew_satin(walks, is_last, drawn, recipe)


def _placed(lines: Runs, recipe: Recipe) -> Runs:
    corners = running.corners(lines)
    if recipe.stitch == "satin":  # Its rails would magnify the rounding of a coarser middle line.
        return running.place(lines, corners, _MEETING_MM, recipe.length, _SATIN_TOLERANCE_MM, _SATIN_STEPS_PER_MM)
    return running.place(lines, corners, recipe.shortest, recipe.length, recipe.tolerance - running.FLATNESS_MM)


def _routed(paths: Paths, recipe: Recipe, remarks: Remarks) -> tuple[Runs, Runs]:
    """The stitches of each line, and a walk along them for each connected drawing."""
    graph = _graph(paths)
    # Too small for the graph, but not to be lost.
    is_dot = np.bincount(paths.owners, curves.lengths(paths), len(paths)) < 8 * _MEETING_MM
    dots = Runs(paths.starts[is_dot], np.arange(is_dot.sum() + 1))
    if not len(graph.edges):
        return Runs(paths.starts, np.arange(len(paths) + 1)), Runs(paths.starts, np.arange(len(paths) + 1))
    lines = curves.flatten(graph.edges, running.FLATNESS_MM)
    lines.vertices[lines.offsets[:-1]], lines.vertices[lines.offsets[1:] - 1] = graph.positions[graph.nodes].T
    drawn = _placed(lines, recipe)
    _note_lost_bends(lines, drawn, recipe, remarks)

    edges = np.arange(len(graph.edges))
    # A satin's underlay is a second pass along every line, which leaves nothing to pair.
    again = edges if recipe.underlay else postman.edges_to_repeat(graph.nodes, runs.run_lengths(drawn))
    edges = np.append(edges, again)
    trails = graph.take(edges).trails()
    taken = runs.take(drawn, edges[trails.members], trails.backwards)
    return drawn, _without_repeats(runs.concatenate([Runs(taken.vertices, taken.offsets[trails.offsets]), dots]))


def _note_lost_bends(lines: Runs, drawn: Runs, recipe: Recipe, remarks: Remarks) -> None:
    """Stitches that are much shorter in all than their line have cut across its bends."""
    lengths = runs.run_lengths(lines)
    is_lost = runs.run_lengths(drawn) < 0.75 * lengths - 2 * recipe.shortest
    if is_lost.any():
        turning = np.abs(np.angle(np.roll(runs.steps(lines), -1) * runs.steps(lines).conj()))
        quarter_turns = np.bincount(runs.owners(lines), turning)[is_lost] / (np.pi / 2)
        shares = np.minimum(lengths[is_lost] / quarter_turns / (3 * recipe.shortest), 0.5)
        remarks.add(Trouble.WIGGLE, runs.starts(lines)[is_lost], shares)


def _graph(paths: Paths) -> LineGraph:
    """Thread can turn where lines cross, so crossings are nodes too."""
    graph = LineGraph.of(paths, _MEETING_MM)
    if not len(graph.edges):
        return graph
    lines = shapely.multilinestrings(areas.line_strings(graph.edges, running.FLATNESS_MM))
    if lines.is_simple:
        return graph
    _require_few_crossings(shapely.get_parts(lines))
    return LineGraph.of(areas.from_lines(shapely.get_parts(shapely.union_all(lines))), _MEETING_MM)


def _require_few_crossings(lines: Geometries) -> None:
    """Judged from a sample of the lines, since finding every crossing is what would take too long."""
    sample = lines[:: -(-len(lines) // _SAMPLED)]
    count = shapely.STRtree(lines).query(sample, "crosses").shape[1] * len(lines) / len(sample) / 2
    if count > MAX_CROSSINGS:
        raise MachineError(
            f"The lines of one thread cross about {round(count, -4):,.0f} times, past the limit of {MAX_CROSSINGS:,}.",
            "Use fewer lines, or sew the area that they cover as a fill.",
        )


def _without_repeats(walks: Runs) -> Runs:
    moves = runs.steps(walks) != 0
    moves[walks.offsets[:-1]] = True
    return Runs(walks.vertices[moves], offsets_of(moves)[walks.offsets])


def _chained(walks: Runs, passage: Passage) -> Runs:
    """Join open walks end to end across the gaps that may be sewn, the shortest gaps first."""
    ends = np.stack([runs.starts(walks), runs.ends(walks)], axis=1).ravel()
    loose = np.flatnonzero(ends != ends[np.arange(len(ends)) ^ 1])
    if len(loose) <= 2:
        return walks
    rows = nearby.neighbours(ends[loose], 4)
    one, other = loose[np.nonzero(rows >= 0)[0]], loose[rows[rows >= 0]]
    gaps = np.abs(ends[one] - ends[other]).round(6)
    order = np.argsort(gaps, kind="stable")
    order = order[passage.allows(ends[one[order]], ends[other[order]])]
    links = np.full(len(ends), LOOSE)
    link_greedily(one[order], other[order], links, np.arange(len(ends)) ^ 1)
    chains = follow(links)
    taken = runs.take(walks, chains.members, chains.backwards)
    return Runs(taken.vertices, taken.offsets[chains.offsets])


def _with_detours(walks: Runs, passage: Passage, trim_mm: float, needle: complex | None) -> Runs:
    """Sew walks as detours from others that pass within reach, and put what remains in order.

    A closed walk costs nothing more that way. An open one is sewn twice, so only if that is quicker than a trim.
    """
    is_open = runs.starts(walks) != runs.ends(walks)
    tips = np.append(runs.starts(walks)[is_open], runs.ends(walks)[is_open])
    carries_on = needle is not None and not (np.abs(tips - needle) <= passage.reach).any()
    if carries_on:
        walks = runs.concatenate([Runs(np.array([needle]), np.arange(2)), walks])
        is_open = np.append(False, is_open)
    extra = runs.run_lengths(walks) * is_open
    pinned = extra > trim_mm
    pinned[0] |= carries_on
    door, host = link(walks.vertices, runs.owners(walks), passage.reaching(2 * _MEETING_MM), extra, pinned)

    if (door >= 0).any():
        source, offsets = _from_doors(walks.offsets, door, is_open)
        visit = np.empty(len(walks.vertices), np.int64)
        visit[source] = np.arange(len(source))
        # A closed walk's last point is its first, and may have been left out.
        last = walks.offsets[1:][~is_open] - 1
        visit[last] = visit[walks.offsets[:-1][~is_open]]
        order, offsets = runs.splice(offsets, np.where(host < 0, -1, visit[host]))
        walks = Runs(walks.vertices[source[order]], offsets)

    first = int(carries_on)
    order, backwards = order_ends(runs.starts(walks)[first:], runs.ends(walks)[first:], needle or 0j)
    return runs.take(walks, np.append(np.arange(first), order + first), np.append(np.zeros(first, bool), backwards))


def _from_doors(offsets: Indices, door: Indices, is_open: Mask) -> tuple[Indices, Indices]:
    """Indices of points, and offsets, for walks that start and end at their doors: round, or there and back."""
    steps = np.diff(offsets) - 1
    is_guest = (door >= 0) & (steps > 0)
    period = np.where(is_guest, steps * (1 + is_open), steps + 1)
    walk, place = spread(period + is_guest)
    place = (place + np.where(is_guest, door - offsets[:-1], 0)[walk]) % period[walk]
    return offsets[walk] + np.minimum(place, 2 * steps[walk] - place), offsets_of(period + is_guest)


def _last_passes(walks: Runs, drawn: Runs) -> Mask:
    """For each point, whether the stitch that ends there is part of the drawing and is not gone over again."""
    points, labels = np.unique(np.append(drawn.vertices, walks.vertices), return_inverse=True)
    before = np.roll(labels, 1)
    keys = np.minimum(labels, before) * len(points) + np.maximum(labels, before)
    wanted, sewn = np.delete(keys[: len(drawn.vertices)], drawn.offsets[:-1]), keys[len(drawn.vertices) :]
    sewn[walks.offsets[:-1]] = -1
    is_last = np.zeros(len(sewn), bool)
    is_last[len(sewn) - 1 - np.unique(sewn[::-1], return_index=True)[1]] = True
    return is_last & np.isin(sewn, wanted)


def _tripled(walks: Runs, which: Mask) -> Runs:
    """Bean stitch: forwards, back and forwards again."""
    passes = 1 + 2 * which
    point, place = spread(passes)
    return Runs(walks.vertices[point - (place == 1)], offsets_of(passes)[walks.offsets])
