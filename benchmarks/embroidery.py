"""Embroidery: trims, thread against the best route, and planning time against writing time."""

from __future__ import annotations

import io
from collections.abc import Callable
from functools import partial
from itertools import combinations

import networkx
import numpy as np
import pyembroidery
from scipy.spatial import Delaunay, Voronoi

from benchmarks.harness import show, timed
from machines.embroidery.plan import EmbroideryPlan
from pipeline import runner
from pipeline.artwork import Design, Drawing, Layer, Paths
from pipeline.base.arrays import Array
from pipeline.geometry.plane import from_xy
from pipeline.job import load_job

# No real hoop holds 200,000 stitches of one line at a sound density.
LARGE_FRAME = {"extends": "tajima-300", "hoops": [[3000, 3000]], "most-stitches": 3_000_000}
Planner = Callable[[], EmbroideryPlan]


def planner(pattern: dict | Design, **output: object) -> Planner:
    """All that follows the making of the pattern: checks, stages, stitches and routing."""
    layers = [{"pattern": each} for each in (pattern.parts if isinstance(pattern, Design) else [pattern])]
    job = load_job({"layers": layers, "outputs": [{"machine": LARGE_FRAME, **output}]})
    road = runner.Road(job)
    return lambda: road.plan(job.outputs[0]).plan


def net(edges: Array) -> Design:
    """From rows of a start and an end."""
    return Design((Drawing((Layer(Paths.from_segments(*edges.T)),)),))


def scattered(count: int, seed: int) -> Array:
    """Points about 15 mm apart, none close to another."""
    side = round(count**0.5)
    lattice = np.stack(np.mgrid[:side, :side], axis=-1).reshape(-1, 2)
    return 15 * (lattice + np.random.default_rng(seed).uniform(-0.3, 0.3, lattice.shape))


def triangles(count: int, seed: int) -> Array:
    points = scattered(count, seed)
    corners = Delaunay(points).simplices
    pairs = np.unique(np.sort(np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2]])), axis=0)
    edges = from_xy(points)[pairs]
    return edges[np.abs(edges[:, 0] - edges[:, 1]) < 30]


def cells(count: int, seed: int) -> Array:
    """Three lines meet at every node, which is the worst case: every node is odd."""
    points = scattered(count, seed)
    diagram = Voronoi(points)
    ridges = np.array(diagram.ridge_vertices)
    inside = ((diagram.vertices > 0) & (diagram.vertices < points.max(axis=0))).all(axis=1)
    return largest_part(from_xy(diagram.vertices)[ridges[(ridges >= 0).all(axis=1) & inside[ridges].all(axis=1)]])


def maze(count: int, seed: int) -> Array:
    """A lattice with a third of its lines missing."""
    side = round(count**0.5)
    edges = from_xy(10.0 * np.array(networkx.grid_2d_graph(side, side).edges))
    return largest_part(edges[np.random.default_rng(seed).random(len(edges)) > 1 / 3])


def largest_part(edges: Array) -> Array:
    nodes = max(networkx.connected_components(networkx.Graph(edges.tolist())), key=len)
    return edges[np.isin(edges[:, 0], list(nodes))]


def shortest_closed_route(edges: Array) -> float:
    """Exact: every line once, and the cheapest pairing of all odd nodes by shortest paths."""
    graph = networkx.Graph()
    graph.add_weighted_edges_from((start, end, abs(end - start)) for start, end in edges.tolist())
    odd = [node for node, degree in graph.degree if degree % 2]
    apart = {node: networkx.single_source_dijkstra_path_length(graph, node) for node in odd}
    pairs = networkx.Graph()
    pairs.add_weighted_edges_from((a, b, apart[a][b]) for a, b in combinations(odd, 2))
    return graph.size("weight") + sum(apart[a][b] for a, b in networkx.min_weight_matching(pairs))


def routes() -> None:
    fractal = planner({"type": "fractal-pied-de-poule", "levels": [3, 2, 1], "width": 1500})().stitches
    show("Trims in the fractal", fractal.trims, f"{len(fractal):,} stitches", at_most=0)
    lace = planner({"type": "tiling", "kind": "penrose-rhombs", "depth": 6, "width": 400}, stitch="running")().stitches
    show("Trims in a Penrose tiling", lace.trims, f"{len(lace):,} stitches", at_most=0)
    for make in (triangles, cells, maze):
        for count, seeds in ((25, range(8)), (100, range(3))):
            nets = [make(count, seed) for seed in seeds]
            sewn = [planner(net(edges))().stitches for edges in nets]
            worst = max(each.sewn_mm / shortest_closed_route(edges) for each, edges in zip(sewn, nets, strict=True))
            what = f"{make.__name__} on {count} points"
            show(f"Thread / shortest closed route, {what}", worst, f"worst of {len(nets)}", at_most=1.05)
            show(f"Trims, {what}", sum(each.trims for each in sewn), at_most=0)


def writing_seconds(plan: EmbroideryPlan) -> float:
    """pyembroidery's ordinary call, for whichever of DST and PES it writes sooner."""
    pattern = pyembroidery.EmbPattern()
    pattern.add_thread("black")
    for point in (plan.stitches.points * 10).tolist():
        pattern.add_stitch_absolute(pyembroidery.STITCH, point.real, point.imag)
    writers = pyembroidery.write_dst, pyembroidery.write_pes
    return min(timed(lambda write=write: write(pattern, io.BytesIO()), 2) for write in writers)


def houndstooth(repeats: tuple[int, int]) -> Planner:
    pattern = {"type": "pied-de-poule", "n": 2, "repeat": repeats, "width": 32 * repeats[0]}
    return planner(pattern, stitch="fill", sew_ground=True)


def disc_with_holes(across: float) -> Planner:
    """One shape, so that nothing is gained by treating shapes apart."""
    steps = np.arange(-across / 2, across / 2, 20)
    centres = (steps + 1j * steps[:, None]).ravel()
    turn = np.exp(2j * np.pi * np.arange(24) / 24)
    holes = Paths.from_polygons(centres[np.abs(centres) < across / 2 - 12, None] + 4 * turn.conj())
    outline = Paths.from_polygons(across / 2 * np.exp(2j * np.pi * np.arange(400) / 400)[None])
    return planner(Design((Drawing((Layer(Paths.concatenate([outline, holes]), stroke=None, fill="#000000"),)),)))


def automaton(steps: int) -> Planner:
    return planner({"type": "automaton", "cells": 200, "steps": steps, "start": "random"})


def fractal(levels: list[int], width: float) -> Planner:
    return planner({"type": "fractal-pied-de-poule", "levels": levels, "width": width})


def speed() -> None:
    # The first of each has about 200,000 stitches, and the second a tenth of its area.
    jobs: dict[str, tuple[Callable[[], Planner], ...]] = {
        "filled houndstooth": (partial(houndstooth, (10, 8)), partial(houndstooth, (4, 2))),
        "one fill with holes": (partial(disc_with_holes, 380), partial(disc_with_holes, 380 / 10**0.5)),
        "automaton in cross stitch": (partial(automaton, 160), partial(automaton, 16)),
        "fractal in running stitch": (partial(fractal, [3, 2, 1], 1500),),
        "net of lines": tuple(partial(planner, net(triangles(count, 0))) for count in (8464, 841)),
        "net with every node odd": tuple(partial(planner, net(cells(count, 0))) for count in (13225, 1296)),
    }
    for what, (large, *small) in jobs.items():
        plan_it = large()
        plan = plan_it()
        planning, writing = timed(plan_it), writing_seconds(plan)
        detail = f"{len(plan.stitches):,} stitches: {planning:.2f} s against {writing:.2f} s"
        show(f"Planning / pyembroidery's writing, {what}", planning / writing, detail, at_most=1)
        for make in small:
            seconds = timed(make(), 5)
            show(f"Time for ten times the area, {what}", planning / seconds, f"{seconds:.3f} s", at_most=12)


def main() -> None:
    routes()
    speed()


if __name__ == "__main__":
    main()
