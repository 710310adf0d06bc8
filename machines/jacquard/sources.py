"""The panels of a design as the loom first meets them, and the colours in them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from machines.jacquard.cloth import bands
from pipeline.artwork import Artwork, Design, DraftGrid, Drawing, Grid, Picture, View, to_picture
from pipeline.colour import count_colours, on_white, to_array, to_hex
from pipeline.geometry import Bytes, Colours, Integers

MOST_FLAT_COLOURS = 32
"""A picture with more is a photograph, or has blended edges: its colours are not meant one by one."""
_SAMPLE_PIXELS = 4_000_000


def used_indices(cells: Bytes) -> Integers:
    """The palette indices that occur, in rising order."""
    is_used = np.zeros(int(cells.max(initial=0)) + 1, bool)
    for band in bands(len(cells)):
        is_used |= np.bincount(cells[band].ravel(), minlength=len(is_used)) > 0
        if is_used.all():
            break
    return np.flatnonzero(is_used)


def renumbered(cells: Bytes, numbers: Integers) -> Bytes:
    """In bands, as numpy makes eight bytes of each index."""
    if np.array_equal(numbers, np.arange(len(numbers))):
        return cells
    result = np.empty(cells.shape, np.uint8)
    for band in bands(len(cells)):
        result[band] = numbers.astype(np.uint8).take(cells[band])
    return result


@dataclass(frozen=True, eq=False)
class PanelArtwork:
    """One panel of a design, on a loom of this sett."""

    artwork: Artwork | Design
    ends_per_mm: float

    @property
    def grid(self) -> Grid | None:
        """The artwork, if it is made of cells."""
        return self.artwork if isinstance(self.artwork, Grid) else None

    @property
    def width(self) -> float | None:
        """In millimetres, unless that is left to the loom."""
        is_free = isinstance(self.artwork, Grid | Picture) and not self.artwork.has_size
        return None if is_free else self.picture.bounds.width

    @cached_property
    def picture(self) -> Picture:
        """The artwork with hard edges, and so in its exact colours."""
        return to_picture(self.artwork, hairline_pixels=1.2, smooth=False)

    @property
    def image(self) -> Picture | None:
        """The picture file that it shows, before the job sized or turned it."""
        picture = self.artwork
        while isinstance(picture, Picture) and picture.made_from:
            picture = picture.made_from[0]
        return picture if isinstance(picture, Picture) and picture.is_image else None

    @property
    def is_draft(self) -> bool:
        """Whether it knows its own threads."""
        return isinstance(self.artwork, DraftGrid)

    @property
    def is_redrawn(self) -> bool:
        """Whether it is flat artwork whose soft edges have been made hard."""
        return isinstance(self.artwork, Picture) and self.picture is not self.artwork

    @property
    def is_flat(self) -> bool:
        """Whether its colours are meant one by one."""
        return bool(self.grid) or len(self.colours) <= MOST_FLAT_COLOURS

    @property
    def is_pixel_art(self) -> bool:
        """Whether its pixels can stand for cells."""
        return isinstance(self.artwork, Picture) and self.is_flat

    @cached_property
    def colours(self) -> list[str]:
        """All that show. Of a photograph, only enough to tell that it is one."""
        if self.grid:
            return list(dict.fromkeys(self.grid.palette[index] for index in used_indices(self.grid.cells)))
        strips = self._strips
        colours, counts = count_colours(self._pixels_of(strips[len(strips) // 2]))
        if len(colours) <= MOST_FLAT_COLOURS:  # One strip is enough to tell most photographs.
            colours, counts = count_colours(self.pixels)
        found = [to_hex(rgb) for rgb in colours[np.argsort(-counts, kind="stable")[: MOST_FLAT_COLOURS + 1]]]
        # A small shape may lie between the strips of the sample.
        if self._every > 1 and len(found) <= MOST_FLAT_COLOURS:
            found += self._every_colour()
        return list(dict.fromkeys(found))

    def _every_colour(self) -> Iterator[str]:
        for part in self.artwork.parts if isinstance(self.artwork, Design) else (self.artwork,):
            if isinstance(part, Drawing):
                yield from (colour for layer in part.layers for colour in (layer.fill, layer.stroke) if colour)
            elif isinstance(part, Grid):
                yield from PanelArtwork(part, self.ends_per_mm).colours
            else:
                for band in part.view.bands():
                    colours, _ = count_colours(on_white(part.paint(band)).reshape(-1, 3))
                    yield from map(to_hex, colours[: MOST_FLAT_COLOURS + 1])

    @cached_property
    def pixels(self) -> Colours:
        """Rows of RGB from evenly spread strips, or from all of it if it is small."""
        if self.grid:
            rows = self.grid.cells[:: self._every]
            return np.vstack([to_array(self.grid.palette)[rows.ravel()], to_array(self.colours)])
        return np.vstack([self._pixels_of(strip) for strip in self._strips])

    def _pixels_of(self, strip: View) -> Colours:
        return on_white(self.picture.paint(strip)).reshape(-1, 3)

    @property
    def _strips(self) -> list[View]:
        return list(self._view.bands(_SAMPLE_PIXELS // 40, self._every))

    @property
    def _view(self) -> View:
        if isinstance(self.artwork, Grid | Picture):
            return self.picture.view
        return View.of(self.picture.bounds, max(1, round(self.picture.bounds.width * self.ends_per_mm)))

    @property
    def _every(self) -> int:
        return 1 + self._view.columns * self._view.rows // _SAMPLE_PIXELS


def sources_of(design: Design, as_panels: bool, ends_per_mm: float) -> list[PanelArtwork]:
    """A panel for each part, or one for the parts stacked."""
    parts = design.parts if as_panels or len(design.parts) == 1 else (design,)
    return [PanelArtwork(part, ends_per_mm) for part in parts]
