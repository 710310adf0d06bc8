"""Artwork in cells, as a loom weaves it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.artwork.drawing import Operation
from pipeline.artwork.picture import Picture
from pipeline.artwork.view import View
from pipeline.base.arrays import Bytes, Colours, Indices, Mask
from pipeline.colour import to_array
from pipeline.geometry.plane import Affine, Bounds


@dataclass(frozen=True, eq=False)
class Grid:
    """Coloured cells. Their width and height, and the top left `origin`, are in millimetres."""

    cells: Bytes
    """Palette indices as bytes, in rows from the top."""
    palette: tuple[str, ...]
    cell_width: float = 1.0
    cell_height: float = 1.0
    origin: complex = 0j
    background: int | None = None
    """The index that stands for bare cloth: woven and printed, but not traced, cut or sewn."""
    has_size: bool = False
    """Whether the job chose the physical size. If not, a machine may use the cell size that suits it."""
    operation: Operation | None = None
    group: str = field(default="", kw_only=True)

    @property
    def rows(self) -> int:
        """How many cells it has from top to bottom."""
        return self.cells.shape[0]

    @property
    def columns(self) -> int:
        """How many cells it has across."""
        return self.cells.shape[1]

    @property
    def bounds(self) -> Bounds:
        """The box around its cells."""
        left, top = self.origin.real, self.origin.imag
        return Bounds(left, top, left + self.columns * self.cell_width, top + self.rows * self.cell_height)

    def in_group(self, group: str) -> Grid:
        """Marked as coming from the job's layer of this name."""
        return replace(self, group=group)

    def with_operation(self, operation: Operation) -> Grid:
        """With what a laser is to do with it."""
        return replace(self, operation=operation)

    def transformed(self, affine: Affine) -> Grid | Picture:
        """Still a grid, unless it is turned by other than quarter turns."""
        if affine.keeps_axes:
            cells, x_sign, y_sign = self.cells, affine.across.real, affine.down.imag
        elif affine.across.real == 0 and affine.down.imag == 0:
            cells, x_sign, y_sign = self.cells.T, affine.down.real, affine.across.imag
        else:
            return self.as_picture().transformed(affine)
        box = Bounds.of(affine(self.bounds.corners))
        return replace(
            self,
            cells=cells[:: 1 if y_sign > 0 else -1, :: 1 if x_sign > 0 else -1],
            cell_width=box.width / cells.shape[1],
            cell_height=box.height / cells.shape[0],
            origin=box.origin,
            has_size=self.has_size or abs(affine.factor - 1) > 1e-12,
        )

    def sample(self, view: View) -> tuple[Bytes, Mask]:
        """The index under the centre of each pixel, and whether that centre is on the grid at all."""
        indices, inside, heights = self._sampled_rows(view)
        return indices.repeat(heights, axis=0), inside.repeat(heights, axis=0)

    def _sampled_rows(self, view: View) -> tuple[Bytes, Mask, Indices]:
        """The same once for each row of cells, and how many rows of pixels show it."""
        column = np.floor((view.x - self.origin.real) / self.cell_width).astype(np.int64)
        row = np.floor((view.y - self.origin.imag) / self.cell_height).astype(np.int64)
        firsts = np.flatnonzero(np.diff(row, prepend=row[:1] - 1))
        row, heights = row[firsts], np.diff(firsts, append=len(row))
        inside = ((row >= 0) & (row < self.rows))[:, None] & (column >= 0) & (column < self.columns)
        return self.cells[np.ix_(row.clip(0, self.rows - 1), column.clip(0, self.columns - 1))], inside, heights

    def as_picture(self) -> Picture:
        """Sharp cells when they are larger than pixels, and their mean colour when they are smaller."""
        rgba = np.full((len(self.palette), 4), 255, np.uint8)
        rgba[:, :3] = to_array(self.palette)

        def paint(view: View) -> Colours:
            ratio = max(view.pixel_width / self.cell_width, view.pixel_height / self.cell_height)
            fineness = 1 if ratio < 1.001 else min(int(ratio) + 1, 4)
            indices, inside, heights = self._sampled_rows(view.finer(fineness))
            pixels = rgba.take(indices, axis=0)
            pixels[..., 3] *= inside
            pixels = pixels.repeat(heights, axis=0)
            if fineness == 1:
                return pixels
            blocks = pixels.reshape(view.rows, fineness, view.columns, fineness, 4)
            return (blocks.sum(axis=(1, 3), dtype=np.uint16) // fineness**2).astype(np.uint8)

        return Picture(self.bounds, self.columns, self.rows, paint, self.has_size, self.operation)
