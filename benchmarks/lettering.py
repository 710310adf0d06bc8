"""Automatic satin on whole alphabets, measured in the DST file as another library reads it.

A stroke's width and direction are found here in a way of their own, on pixels.
Pass a folder to have each alphabet drawn there as thread.
"""

from __future__ import annotations

import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path
from string import ascii_lowercase, ascii_uppercase, digits
from textwrap import wrap
from typing import NamedTuple

import numpy as np
import pystitch
import shapely
from scipy.spatial import KDTree

from benchmarks.harness import show
from machines.embroidery.preview import draw_stitches
from pipeline import runner
from pipeline.artwork import View
from pipeline.base.arrays import Floats, Indices, Mask, Points
from pipeline.geometry import areas, from_xy, to_xy
from pipeline.job import load_job

FACES = {
    "sans": ("font_roboto", "Roboto-Medium.ttf"),
    "serif": ("font_source_serif_pro", "SourceSerifPro-Semibold.ttf"),
    "script": ("fontpkg_pacifico", "Pacifico-Regular.ttf"),
}
ALPHABET = ascii_uppercase + ascii_lowercase + digits
FRAME = {"extends": "tajima-300", "hoops": [[3000, 3000]], "most-stitches": 3_000_000}
PIXEL_MM, THREAD_MM = 0.1, 0.4


class Figures(NamedTuple):
    square_share: float
    median_degrees: float
    bare_share: float
    """Of the worst letter."""
    furthest_outside_mm: float
    inner_trims: int
    crowded: int


def lettering(text: str, font: str, height: float, **keys: object) -> tuple[runner.Road, object]:
    pattern = {"type": "text", "text": text, "font": font, "height": height, "colour": "#B5232B", "align": "left"}
    job = load_job({"pattern": pattern | keys, "outputs": [{"machine": FRAME}]})
    return runner.Road(job), job.outputs[0]


def font_file(face: str) -> str:
    package, name = FACES[face]
    return str(files(package) / "files" / name)


def read_back(plan: object) -> list[Points]:
    """The runs in the written DST file, in millimetres from the hoop's centre."""
    with tempfile.TemporaryDirectory() as folder:
        plan.files("letters")["letters.dst"](path := Path(folder, "letters.dst"))
        x, y, command = np.array(pystitch.read(str(path)).stitches).T
    is_sewn = command.astype(int) & 0xFF == pystitch.STITCH
    return np.split(((x + 1j * y) / 10)[is_sewn], np.flatnonzero(np.diff(np.flatnonzero(is_sewn)) > 1) + 1)


def top_stitches(starts: Points, ends: Points, grid: Points) -> Indices:
    """The last stitch that covers each point of a grid, or -1. Exact: a pixel's centre is within half a thread."""
    top = np.full(grid.shape, -1)
    corner, margin = grid[0, 0], THREAD_MM / 2 + PIXEL_MM
    for index, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        box = tuple(
            slice(
                max(int((min(pair) - low - margin) / PIXEL_MM), 0),
                max(int((max(pair) - low + margin) / PIXEL_MM) + 1, 0),
            )
            for pair, low in (((start.imag, end.imag), corner.imag), ((start.real, end.real), corner.real))
        )
        along = (grid[box] - start) / (end - start)
        top[box][np.abs(along - along.real.clip(0, 1)) * abs(end - start) <= THREAD_MM / 2] = index
    return top


def across_strokes(letter: shapely.Polygon, inside: Points, places: Points) -> Points:
    """For each place, the line from edge to edge of the nearest stroke: its length is the width, and it lies square.

    The middle of a stroke is where the nearest edge flips to the opposite side from one pixel to the next. A place in
    a junction is judged by whichever stroke is nearest, although only one of them can run through.
    """
    edge = from_xy(shapely.get_coordinates(letter.boundary.segmentize(0.03)))
    tree = KDTree(to_xy(edge))
    own, *beside = (edge[tree.query(to_xy(inside + step))[1]] for step in (0, PIXEL_MM, 1j * PIXEL_MM))
    middles, chords = np.tile(inside, 2), np.concatenate(beside) - np.tile(own, 2)
    is_middle = (np.abs(chords) > 2 * np.sin(np.radians(70)) * np.abs(np.tile(own, 2) - middles)) & (
        np.abs(chords) > 0.25
    )
    is_middle &= np.abs(np.tile(own, 2) + chords / 2 - middles) < 0.2 * np.abs(chords) + PIXEL_MM
    is_middle &= np.abs(np.tile(own, 2) - middles) > 0.12
    if not is_middle.any():
        return np.zeros(len(places), complex)
    return chords[is_middle][KDTree(to_xy(middles[is_middle])).query(to_xy(places))[1]]


def measure_letter(letter: shapely.Polygon, starts: Points, ends: Points) -> tuple[Floats, float]:
    """Degrees off square for a spread of places in strokes of 1 to 7 mm (90 if not satin), and the share left bare."""
    left, top, right, bottom = letter.buffer(0.3).bounds
    grid = np.arange(left, right, PIXEL_MM) + 1j * np.arange(top, bottom, PIXEL_MM)[:, None] + 0.013 + 0.029j
    inside: Mask = shapely.contains_xy(letter, grid.real, grid.imag)
    stitch = top_stitches(starts, ends, grid)
    places = np.flatnonzero(inside)[::7]
    across = across_strokes(letter, grid[inside], grid.ravel()[places])
    is_stroke = (np.abs(across) >= 1) & (np.abs(across) <= 7)
    own, across = stitch.ravel()[places[is_stroke]], across[is_stroke]
    moves = ends - starts
    # A stitch of satin doubles back on the one before or after it.
    doubles_back = np.abs(np.angle(-moves / np.roll(moves, 1))) < np.radians(45)
    is_satin = (own >= 0) & (doubles_back | np.roll(doubles_back, -1))[own]
    off = np.abs(np.degrees(np.angle((moves[own] / across) ** 2)) / 2)
    return np.where(is_satin, off, 90), float((stitch[inside] < 0).mean())


def measure(text: str, font: str, height: float, picture: Path | None = None) -> Figures:
    """With letters set so far apart that each is a run of its own."""
    road, output = lettering(text, font, height, spacing=0.25 * height + 4)
    result = road.plan(output)
    plan = result.plan
    design = road.loads.composition.as_drawn().drawing
    letters = areas.polygons(areas.region(design.layers[0].paths))
    sewn = [run + plan.centre + design.bounds.origin for run in read_back(plan)]
    starts, ends = (np.concatenate([run[part] for run in sewn]) for part in (slice(-1), slice(1, None)))
    run_of = np.repeat(np.arange(len(sewn)), [len(run) - 1 for run in sewn])
    tree = shapely.STRtree(letters)
    first, last = (tree.nearest(shapely.points(to_xy(points))) for points in (starts, ends))
    angles, bare, outside, trims = [], [], [0.0], 0
    for index, letter in enumerate(letters):
        own = (first == index) & (last == index)  # The link to the dot of an i is not part of either.
        probes = (starts[own] + (ends - starts)[own] * np.linspace(0, 1, 5)[:, None]).ravel()
        outside.append(shapely.distance(letter, shapely.points(to_xy(probes))).max())
        trims += len(set(run_of[own])) - 1
        off, share = measure_letter(letter, starts[own], ends[own])
        angles.append(off)
        bare.append(share)
    off = np.concatenate(angles)
    if picture:
        view = View.fitting(plan.stitches.bounds.grown(3), 3000)
        draw_stitches(plan.stitches, view, "#F4EFE4", np.empty(0, complex)).save(picture)
    crowded = sum(len(notice.places) for notice in result.context.all_notices() if notice.code == "crowded-stitches")
    return Figures(float((off <= 25).mean()), float(np.median(off)), max(bare), max(outside), trims, crowded)


def quality(folder: Path | None) -> None:
    for face in FACES:
        for height in (8, 15, 30):
            picture = folder and folder / f"{face}-{height}.png"
            figures, what = (
                measure("\n".join(wrap(ALPHABET, 11)), font_file(face), height, picture),
                f"{face}, {height} mm",
            )
            show(f"Per cent of strokes in satin within 25° of square, {what}", 100 * figures.square_share, at_least=90)
            show("  Median angle off square", figures.median_degrees, at_most=12)
            show("  Per cent bare, in the worst letter", 100 * figures.bare_share, at_most=1)
            show("  Furthest thread outside a letter, mm", figures.furthest_outside_mm, at_most=0.5)
            show("  Trims inside a letter, and crowded places", figures.inner_trims + figures.crowded, at_most=0)


def planning_seconds(count: int, face: str) -> float:
    road, output = lettering("\n".join(wrap((ALPHABET * 17)[:count], 40)), font_file(face), 15, spacing=1.5)
    seconds = []
    for _ in range(2):
        start = time.process_time()
        road.plan(output)
        seconds.append(time.process_time() - start)
    return min(seconds)


def speed() -> None:
    for face in FACES:
        few, many = planning_seconds(100, face), planning_seconds(1000, face)
        show(f"Seconds of CPU to plan 100 letters of 15 mm, {face}", few, at_most=2)
        show("  Time for ten times as many", many / few, at_most=12)


def main() -> None:
    quality(Path(sys.argv[1]) if sys.argv[1:] else None)
    speed()


if __name__ == "__main__":
    main()
