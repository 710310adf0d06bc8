"""From pairs of edges to places: the joints of a drawing, and each encounter between two parts of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Array, Indices, Integers, Mask, Points
from pipeline.base.jit import kernel
from pipeline.geometry.contact.mesh import Mesh
from pipeline.geometry.contact.search import SEPARATE, Line, Pairs, measured, nearest_places


class Joints(NamedTuple):
    """Places where an open path ends on another path, as a branch does. They are meant to touch."""

    zones: Indices
    """For each edge, the joint that it is part of, or -1."""
    pinned: Mask
    """The vertices that must stay, to keep the joints whole."""

    @classmethod
    def find(cls, mesh: Mesh, pairs: Pairs) -> Joints:
        """The joints of a mesh, and the vertices that lie near each."""
        touch = 2 * mesh.sag + 1e-3 * mesh.clearance
        pairs = pairs.where((pairs.gaps < touch) & (mesh.owners[pairs.first] != mesh.owners[pairs.second]))
        edges, others = np.r_[pairs.first, pairs.second], np.r_[pairs.second, pairs.first]
        ends, others = np.r_[edges, mesh.following[edges]], np.r_[others, others]
        is_end = (mesh.preceding[ends] == ends) | (mesh.following[ends] == ends)
        ends, others = ends[is_end], others[is_end]

        start, chord = mesh.vertices[others], mesh.vertices[mesh.following[others]] - mesh.vertices[others]
        t = np.clip(((mesh.vertices[ends] - start) / chord).real, 0, 1)
        is_joint = np.abs(start + t * chord - mesh.vertices[ends]) < touch
        ends, others, along = ends[is_joint], others[is_joint], (t * np.abs(chord))[is_joint]
        pinned = np.zeros(len(mesh), bool)
        if not len(ends):
            return cls(np.full(len(mesh), -1), pinned)
        pinned[np.r_[ends, others, mesh.following[others]]] = True

        # Ends that meet each other are one joint.
        nearer = np.where(t[is_joint] < 0.5, others, mesh.following[others])
        joints = np.tile(_groups(len(mesh), ends, nearer)[ends], 2)
        stations = np.r_[mesh.stations[ends], mesh.stations[others] + along]
        distances, nearest = mesh.distances_to(stations, mesh.owners[np.r_[ends, others]])
        return cls(np.where(distances < 0.45 * SEPARATE * mesh.clearance, joints[nearest], -1), pinned)

    def without(self, pairs: Pairs) -> Pairs:
        """Leave out the pairs that are only the arms of one joint."""
        zones = self.zones[pairs.first]
        return pairs.where((zones < 0) | (zones != self.zones[pairs.second]))


class Encounters(NamedTuple):
    """Stretches along which two parts stay close. Each is a block of `pairs`."""

    pairs: Pairs
    offsets: Indices

    @classmethod
    def of(cls, mesh: Mesh, pairs: Pairs) -> Encounters:
        """Close pairs of edges, grouped where they follow one another along both lines."""
        first, second, _ = pairs
        keys, links = first * len(mesh) + second, []
        onward, further, back = mesh.following[first], mesh.following[second], mesh.preceding[second]
        for one, other in ((first, further), (onward, back), (onward, second), (onward, further)):
            beside = np.minimum(one, other) * len(mesh) + np.maximum(one, other)
            found = np.minimum(np.searchsorted(keys, beside), len(keys) - 1)
            linked = np.flatnonzero(keys[found] == beside)
            links.append([linked, found[linked]])
        groups = _groups(len(keys), *np.concatenate(links, axis=1))
        order = np.argsort(groups, kind="stable")
        return cls(pairs.where(order), np.flatnonzero(np.diff(groups[order], prepend=-1, append=-1)))

    def least(self, values: Array) -> Array:
        """The least of a value given for each pair, in each encounter."""
        return np.minimum.reduceat(values, self.offsets[:-1])

    def total(self, values: Mask) -> Integers:
        """For each encounter, the sum of a whole number given for each pair."""
        return np.add.reduceat(values.astype(np.int64), self.offsets[:-1])

    def each_pair(self, values: Array) -> Array:
        """A value of each encounter, repeated for its pairs."""
        return np.repeat(values, np.diff(self.offsets))

    def remeasured(self, line: Line) -> Encounters:
        """The same encounters, with their gaps in mm as the line now lies."""
        return self._replace(pairs=measured(line, self.pairs))

    def crossing_counts(self, line: Line) -> Integers:
        """How often the parts truly cross in each encounter."""
        is_clean = self._clean_crossings(line)
        # Parts that meet at a vertex, or run on each other, have crossed if they change sides an odd number of times.
        return self.total(is_clean) + self.total((self.pairs.gaps == 0) & ~is_clean) % 2

    def places(self, line: Line) -> tuple[Points, Points]:
        """Every true crossing, and the narrowest point of each encounter that has none."""
        is_clean, counts = self._clean_crossings(line), self.crossing_counts(line)
        gaps = np.where(is_clean, np.inf, self.pairs.gaps)
        narrowest = self.least(np.where(gaps == self.each_pair(self.least(gaps)), np.arange(len(gaps)), len(gaps)))

        def points(chosen: Indices) -> Points:
            pairs = self.pairs.where(chosen)
            starts, ends = line.vertices[pairs.first], line.vertices[line.following[pairs.first]]
            return starts + nearest_places(line, pairs)[0] * (ends - starts)

        crossings = np.r_[np.flatnonzero(is_clean), narrowest[counts > self.total(is_clean)]]
        return points(crossings), points(narrowest[counts == 0])

    def _clean_crossings(self, line: Line) -> Mask:
        """The pairs that cross at an angle, and away from their ends."""
        is_clean = self.pairs.gaps == 0
        pairs = self.pairs.where(is_clean)
        s, t = nearest_places(line, pairs)
        u, v = (line.vertices[line.following[edges]] - line.vertices[edges] for edges in pairs[:2])
        is_inside = np.maximum(np.abs(s - 0.5), np.abs(t - 0.5)) < 0.4999
        is_clean[np.flatnonzero(is_clean)] = is_inside & (np.abs(np.sin(np.angle(u * v.conj()))) > 1e-4)
        return is_clean


@kernel
def _groups(count: int, these: Indices, those: Indices) -> Indices:
    """For each item, the lowest one that these links lead to. Importing scipy for it would take longer."""
    leaders = np.arange(count)
    for link in range(len(these)):
        one, other = these[link], those[link]
        while leaders[one] != leaders[other]:
            if leaders[one] < leaders[other]:
                one, other = other, one
            above = leaders[one]
            leaders[one] = leaders[other]
            one = above
    for item in range(count):
        leaders[item] = leaders[leaders[item]]
    return leaders
