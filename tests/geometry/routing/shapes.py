"""Small drawings for the tests of cut planning, and strategies for ones full of shared edges."""

import numpy as np
from hypothesis import strategies as st

from pipeline.artwork import Drawing, Layer, Paths
from pipeline.geometry import curves
from tests.strategies import paths as any_paths


def line(*points):
    return Paths.from_vertices(np.array(points, complex))


def box(left, top, width, height=None):
    corners = complex(left, top) + np.array([0, width, complex(width, height or width), 1j * (height or width)])
    return Paths.from_polygons(corners[None])


def arc(centre, radius, start, sweep):
    """Angles are in degrees."""
    ends = centre + radius * np.exp(1j * np.radians([start, start + sweep]))
    return Paths.from_segments(ends[:1], ends[1:], np.array([np.tan(np.radians(sweep) / 4)]))


def circle(centre, radius):
    ends = centre + radius * np.array([1, -1], complex)
    return Paths.from_segments(ends, ends[::-1], np.ones(2), np.array([0, 2]))


def together(*parts):
    return Paths.concatenate(parts)


def loose(paths):
    """Each segment as a path of its own."""
    return paths.pick(np.arange(paths.segment_count))


def squares(across, down, side=10):
    return together(*(box(side * x, side * y, side) for x in range(across) for y in range(down)))


def bricks(across, down):
    return together(*(box(40 * x + 20 * (y % 2), 30 * y, 40, 30) for x in range(across) for y in range(down)))


def honeycomb(across, down, side=10):
    centres = [side * complex(3**0.5 * (x + y % 2 / 2), 1.5 * y) for x in range(across) for y in range(down)]
    return Paths.from_polygons(np.array(centres)[:, None] + side * 1j * np.exp(2j * np.pi * np.arange(6) / 6))


def long_lines(count, degrees, pitch=10):
    """Sets of parallel lines at these angles, which cross without meeting."""
    one = line(-0.8 * count * pitch, 0.8 * count * pitch).copies(1j * pitch * (np.arange(count) - count // 2))
    return one.copies(np.zeros(len(degrees)), np.exp(1j * np.radians(degrees)))


def cut(*parts):
    return Drawing((Layer(together(*parts), operation="cut"),))


def shuffled(paths, seed):
    random = np.random.default_rng(seed)
    return paths.take(random.permutation(len(paths)), random.random(len(paths)) < 0.5)


seeds = st.integers(0, 1000)
_pegs = st.builds(complex, st.integers(0, 5), st.integers(0, 5))
pegboard_lines = st.lists(
    st.lists(_pegs, min_size=2, max_size=6).map(lambda pegs: line(*10 * np.array(pegs))), min_size=1, max_size=10
).map(Paths.concatenate)
"""Polylines between a few pegs, which overlap, cross, double back and stand still."""


@st.composite
def retraced(draw):
    """Any curves, and the same with parts of them drawn again in either direction."""
    paths, random = draw(any_paths), np.random.default_rng(draw(seeds))
    t = np.sort([random.choice(9, 2, replace=False) / 8 for _ in range(6)])
    again = curves.stretches(paths, random.integers(0, paths.segment_count, 6), *t.T)
    return paths, shuffled(together(paths, again), draw(seeds))


@st.composite
def nested_outlines(draw):
    """A list of rectangles and circles inside one another, of which neighbours may share edges."""

    def fill(left, top, width, height, depth):
        across, down = draw(st.integers(1, 3 if depth == 3 else 2)), draw(st.integers(1, 2))
        wide, tall = width / across, height / down
        for x, y in np.ndindex(across, down):
            x, y, kind = left + x * wide, top + y * tall, draw(st.sampled_from(["box", "nest", "nest", "circle"]))
            if kind == "circle":
                yield circle(complex(x + wide / 2, y + tall / 2), min(wide, tall) / 3)
            else:
                yield box(x, y, wide, tall)
            if kind == "nest" and depth > 1:
                yield from fill(x + wide / 8, y + tall / 8, wide * 0.75, tall * 0.75, depth - 1)

    return list(fill(0, 0, 384, 256, 3))
