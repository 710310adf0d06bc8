"""Stitch files as artwork, so that a bought design can be placed, turned, repeated and converted."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from machines.embroidery.signatures import format_of, seems_exp
from machines.embroidery.stitches import JUMP, SEW, THREAD_WIDTH_MM
from pipeline.artwork import Drawing, Paths, StitchLayer
from pipeline.context import Context
from pipeline.geometry import offsets_of
from pipeline.importers import Importer, Source

if TYPE_CHECKING:
    from machines.embroidery.reading import StitchFile


class StitchFiles(Importer):
    """DST, PES, JEF and VP3 files. Their colour blocks become layers named `colour 1`, `colour 2` and so on."""

    title = "embroidery"
    suffixes: ClassVar[tuple[str, ...]] = (".pes", ".dst", ".jef", ".vp3")
    keys = ()

    def recognises(self, head: bytes) -> bool:
        """By their headers."""
        return format_of(head) is not None

    def read(self, source: Source, context: Context) -> Drawing:
        """From the top left of the stitches."""
        from machines.embroidery.reading import read_stitches

        return Drawing(tuple(_layers(read_stitches(source.path), source.path.name)))


class ExpFiles(StitchFiles):
    """EXP files, which have no header, and are known only by looking like stitches."""

    suffixes = (".exp",)
    is_lenient = True

    def recognises(self, head: bytes) -> bool:
        """By the look of their records."""
        return seems_exp(head)


def _layers(file: StitchFile, name: str) -> list[StitchLayer]:
    stitches, layers = file.stitches, []
    points = stitches.points - stitches.bounds.origin
    limits = offsets_of(np.bincount(stitches.block_of))
    for block, (first, stop) in enumerate(pairwise(limits)):
        moves = stitches.moves[first:stop]
        starts = np.flatnonzero(moves != SEW)
        sizes = np.diff(starts, append=len(moves))
        vertices = points[first:stop].repeat(1 + (sizes == 1).repeat(sizes))
        layers.append(
            StitchLayer(
                Paths.from_vertices(vertices, offsets_of(np.maximum(sizes, 2))),
                f"colour {block + 1}",
                stitches.colours[block],
                stroke_width=THREAD_WIDTH_MM,
                is_trimmed=(moves[starts] != JUMP) | (starts == 0),
                is_single=sizes == 1,
                has_colour=file.has_colours,
                ends_in_stop=stitches.colours[block + 1 : block + 2] == stitches.colours[block : block + 1],
                file=name,
            )
        )
    return layers
