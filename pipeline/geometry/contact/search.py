"""Finding the pairs of edges that come close although they are separate parts of the line."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Array, Floats, Indices, Integers, Mask, Points
from pipeline.base.jit import kernel
from pipeline.geometry.contact.mesh import Mesh, TooCrowded
from pipeline.geometry.plane import Bounds, dot, to_xy

SEPARATE = 4.0
"""Points nearer than this many clearances along the line are one part of it: a bend, or a corner of over 29°."""
MAX_PAIRS = 22_000_000

_LEAF = 8
_BLOCK = 1 << 15
_SAMPLED_EDGES, _WEIGHED_PAIRS = 32, 1 << 16
"""The pairs of one edge in so many are counted, and so many pairs are weighed."""

Box = tuple[float, float, float, float]


class Pairs(NamedTuple):
    """Edges that are near each other, in order, each pair with its lower edge first."""

    first: Indices
    second: Indices
    gaps: Floats
    """Exactly zero where the edges cross."""

    def where(self, chosen: Array | slice) -> Pairs:
        """These pairs, by index, mask or slice."""
        return Pairs(self.first[chosen], self.second[chosen], self.gaps[chosen])


class Line(NamedTuple):
    """A mesh as kernels take it."""

    vertices: Points
    following: Indices
    stations: Floats
    owners: Indices
    perimeters: Floats
    apart: float

    @classmethod
    def of(cls, mesh: Mesh, separate: float = SEPARATE) -> Line:
        """The arrays of a mesh that the search needs."""
        return cls(
            mesh.vertices, mesh.following, mesh.stations, mesh.owners, mesh.perimeters, separate * mesh.clearance
        )


def near_pairs(
    line: Line, reach: float, among: Mask | None = None, weigh: Callable[[Pairs], Floats] | None = None
) -> Pairs:
    """All pairs less than `reach` apart or, with the mask `among`, those of them that have an edge in it.

    Too many are refused on the strength of a sample. `weigh` says how many each pair counts for, if more than one.
    """
    among = np.ones(len(line.vertices), bool) if among is None else among
    order = np.argsort(_z_order(line.vertices), kind="stable")

    if (pairs := _pairs_up_to(min(2 * len(order) + 1000, MAX_PAIRS), line, order, among, reach)) is None:
        _require_few_pairs(*_sampled_pairs(line, order, among, reach), weigh)
        if (pairs := _pairs_up_to(MAX_PAIRS, line, order, among, reach)) is None:
            raise _too_many_pairs()
    _require_few_pairs(pairs, np.broadcast_to(1.0, pairs.gaps.shape), weigh)
    return pairs


def _sampled_pairs(line: Line, order: Indices, among: Mask, reach: float) -> tuple[Pairs, Floats]:
    """The pairs of a few of the edges, and how many of all the pairs each stands for."""
    is_sampled = among & (np.random.default_rng(0).integers(_SAMPLED_EDGES, size=len(among)) == 0)
    # A pair is found by either of its edges.
    if (sample := _pairs_up_to(2 * MAX_PAIRS // _SAMPLED_EDGES, line, order, is_sampled, reach)) is None:
        raise _too_many_pairs()
    edges, rate = np.stack([sample.first, sample.second]), max(is_sampled.sum(), 1) / among.sum()
    return sample, is_sampled[edges].sum(axis=0) / among[edges].sum(axis=0) / rate


def _require_few_pairs(pairs: Pairs, stand_for: Floats, weigh: Callable[[Pairs], Floats] | None) -> None:
    stride = 1 + len(stand_for) // _WEIGHED_PAIRS
    weights = weigh(pairs.where(np.s_[::stride])) if weigh else 1
    if stride * (stand_for[::stride] * weights).sum() > MAX_PAIRS:
        raise _too_many_pairs()


def _pairs_up_to(room: int, line: Line, order: Indices, among: Mask, reach: float) -> Pairs | None:
    """None as soon as either half of the search has found more than there is room for."""

    def search(half: int) -> tuple[Integers, Floats, bool]:
        keys, gaps = np.empty(room, np.int64), np.empty(room)  # Memory is only taken up as it is written.
        count = _search(line, order, among, float(reach), half, keys, gaps)
        return keys[:count], gaps[:count], count > room

    with ThreadPoolExecutor(2) as cores:
        keys, gaps, overflows = zip(*cores.map(search, (0, 1)), strict=True)
    if any(overflows):
        return None
    both = np.concatenate(keys)
    ranks = np.argsort(both)
    return Pairs(*np.divmod(both[ranks], len(order)), np.concatenate(gaps)[ranks])


def _too_many_pairs() -> TooCrowded:
    return TooCrowded(
        f"The lines lie on or beside each other in more than the limit of about {MAX_PAIRS:,} places.",
        "Remove lines that are drawn more than once, or use a smaller clearance, a lower depth or a larger design.",
    )


def measured(line: Line, pairs: Pairs) -> Pairs:
    """The same pairs, with the gaps that they have on this line."""
    return pairs._replace(gaps=_measure(line, pairs.first, pairs.second)[0])


def nearest_places(line: Line, pairs: Pairs) -> tuple[Floats, Floats]:
    """How far along each of the two edges, from 0 to 1, they come nearest."""
    _, s, t = _measure(line, pairs.first, pairs.second)
    return s, t


def _z_order(points: Points) -> Indices:
    """Numbers that are mostly close for points that are close: the bits of x and y, interleaved."""
    box = Bounds.of(points)
    scale = (2**24 - 1) / max(box.width, box.height, 1e-300)
    bits = np.arange(12)
    spaced = ((np.arange(2**12)[:, None] >> bits & 1) << 2 * bits).sum(axis=1)
    codes = np.empty(len(points), np.int64)
    for first in range(0, len(points), _BLOCK):
        x, y = to_xy((points[first : first + _BLOCK] - box.origin) * scale).astype(int).T
        codes[first : first + _BLOCK] = (spaced[x >> 12] << 24 | spaced[x & 4095]) << 1
        codes[first : first + _BLOCK] |= spaced[y >> 12] << 24 | spaced[y & 4095]
    return codes


@kernel
def _search(line: Line, order: Indices, among: Mask, reach: float, half: int, keys: Integers, gaps: Floats) -> int:
    """Walk a binary tree of boxes against itself. Fills `keys` and `gaps` and counts, until they overflow.

    The two halves of the work take the pairs of leaves whose first is even, and odd.
    """
    vertices, following, stations, owners, perimeters, apart = line
    total = len(order)
    leaves = 1
    while leaves * _LEAF < total:
        leaves *= 2
    # Each box is its least x, y, -x and -y. Node k has the children 2k and 2k + 1.
    boxes = np.full((2 * leaves, 4), np.inf)
    wanted = np.zeros(2 * leaves, np.bool_)
    for rank in range(total):
        node, edge = leaves + rank // _LEAF, order[rank]
        wanted[node] |= among[edge]
        box = _box(vertices[edge], vertices[following[edge]])
        for side in range(4):
            boxes[node, side] = min(boxes[node, side], box[side])
    for node in range(leaves - 1, 0, -1):
        wanted[node] = wanted[2 * node] | wanted[2 * node + 1]
        for side in range(4):
            boxes[node, side] = min(boxes[2 * node, side], boxes[2 * node + 1, side])

    count = 0
    waiting = [(1, 1)]
    while waiting and count <= len(keys):
        one, other = waiting.pop()
        near = boxes[other, 0], boxes[other, 1], boxes[other, 2], boxes[other, 3]
        own = boxes[one, 0], boxes[one, 1], boxes[one, 2], boxes[one, 3]
        if not (wanted[one] or wanted[other]) or _is_beyond(own, near, reach):
            continue
        if one < leaves:
            for child in range(4):
                if one != other or child != 2:
                    waiting.append((2 * one + child // 2, 2 * other + child % 2))
            continue
        if one % 2 != half:
            continue
        start, other_start = (one - leaves) * _LEAF, (other - leaves) * _LEAF
        for rank in range(start, min(start + _LEAF, total)):
            edge = order[rank]
            box = _box(vertices[edge], vertices[following[edge]])
            if _is_beyond(box, near, reach):
                continue
            for other_rank in range(max(other_start, rank + 1), min(other_start + _LEAF, total)):
                near_edge = order[other_rank]
                if not (among[edge] or among[near_edge]):
                    continue
                if _is_beyond(box, _box(vertices[near_edge], vertices[following[near_edge]]), reach):
                    continue
                i, j = min(edge, near_edge), max(edge, near_edge)
                if following[i] == i or following[j] == j:
                    continue
                along = stations[j] - stations[i] if owners[i] == owners[j] else np.inf
                a, b, c, d = vertices[i], vertices[following[i]], vertices[j], vertices[following[j]]
                gap = approach(a, b, c, d, along, perimeters[owners[i]], apart)[0]
                if gap < reach:
                    if count < len(keys):
                        keys[count], gaps[count] = i * total + j, gap
                    count += 1
    return count


@kernel
def _box(a: complex, b: complex) -> Box:
    return min(a.real, b.real), min(a.imag, b.imag), -max(a.real, b.real), -max(a.imag, b.imag)


@kernel
def _is_beyond(one: Box, other: Box, reach: float) -> bool:
    return max(one[0] + other[2], one[1] + other[3], one[2] + other[0], one[3] + other[1]) > reach


@kernel
def _measure(line: Line, first: Indices, second: Indices) -> Floats:
    vertices, following, stations, owners, perimeters, apart = line
    found = np.empty((3, len(first)))
    for pair in range(len(first)):
        i, j = first[pair], second[pair]
        along = stations[j] - stations[i] if owners[i] == owners[j] else np.inf
        a, b, c, d = vertices[i], vertices[following[i]], vertices[j], vertices[following[j]]
        found[0, pair], found[1, pair], found[2, pair] = approach(a, b, c, d, along, perimeters[owners[i]], apart)
    return found


@kernel
def approach(
    a: complex, b: complex, c: complex, d: complex, along: float, perimeter: float, apart: float
) -> tuple[float, float, float]:
    """The gap between the edges a-b and c-d, and how far along each it is, from 0 to 1.

    `c` lies `along` further than `a` on a path of this `perimeter`; on another path, `along` is infinite. Only
    points at least `apart` from each other along the path count, but a crossing always does.
    """
    u, v, w = b - a, d - c, c - a
    uu, vv = max(dot(u, u), 1e-300), max(dot(v, v), 1e-300)
    u_length, v_length = math.sqrt(uu), math.sqrt(vv)
    # Limits on the lead: the distance from c to the one point, less that from a to the other.
    least = apart - along
    most = np.inf if along == np.inf else perimeter - along - apart

    s, cross = 0.0, dot(1j * u, v)
    if cross != 0:
        s, t = dot(1j * w, v) / cross, dot(1j * w, u) / cross
        lead = t * v_length - s * u_length
        if 0 <= s < 1 and 0 <= t < 1 and least - 0.99 * apart < lead < most + 0.99 * apart:
            return 0.0, s, t
    if max(least, -u_length) > min(most, v_length):
        return np.inf, 0.0, 0.0
    t = min(max(dot(min(max(s, 0.0), 1.0) * u - w, v) / vv, 0.0), 1.0)
    s = min(max(dot(w + t * v, u) / uu, 0.0), 1.0)

    lead = t * v_length - s * u_length
    if not least <= lead <= most:
        # Then the nearest points that count are at the limit, where they slide along together.
        lead = min(max(lead, least), most)
        start, drift = w + lead / v_length * v, v * (1 / v_length) - u * (1 / u_length)
        slide = -dot(start, drift) / max(dot(drift, drift), 1e-30)
        slide = min(max(slide, 0.0, -lead), u_length, v_length - lead)
        s, t = slide / u_length, (slide + lead) / v_length
    between = w + t * v - s * u
    return max(math.sqrt(dot(between, between)), 1e-300), s, t
