"""Copies of artwork side by side."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import shapely
from PIL import Image

from pipeline.artwork import Artwork, Drawing, Grid, Layer, Picture, View
from pipeline.base.arrays import Colours, Points
from pipeline.base.errors import JobError
from pipeline.base.limits import require_cells, require_segments
from pipeline.colour import BARE
from pipeline.compose.options import Repeat
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import SAME_POINT_MM, Paths
from pipeline.geometry.plane import Affine, Bounds

MAX_COPIES = 1_000_000
MAX_PICTURE_COPIES = 20_000
_FEWER = "Make the pattern larger or simpler, or cover less."


@dataclass(frozen=True)
class Lattice:
    """Copies stand at every whole number of steps across and down."""

    across: complex
    down: complex

    @classmethod
    def of(cls, artwork: Artwork, repeat: Repeat) -> Lattice:
        own = artwork.lattice if isinstance(artwork, Drawing) else None
        if own and (repeat.kind == "tessellation" or not (repeat.kind or repeat.gap or repeat.step)):
            if repeat.gap or repeat.step:
                raise JobError("A tessellation has its own spacing.", "Remove `gap` and `step`.", key="repeat")
            return cls(*own)
        if repeat.kind == "tessellation" and isinstance(artwork, Drawing):
            raise JobError(
                "This pattern has no tessellation of its own.", "Use straight, half-drop or brick.", key="repeat"
            )
        width, height = repeat.step or (artwork.bounds.width + repeat.gap, artwork.bounds.height + repeat.gap)
        if min(width, height) < 1e-3:
            raise JobError(
                "The copies would lie on top of each other.", "Give a larger `gap`, or a `step`.", key="repeat"
            )
        drop, shift = height / 2 * (repeat.kind == "half-drop"), width / 2 * (repeat.kind == "brick")
        if isinstance(artwork, Grid):  # Cells must stay whole.
            width, shift = (round(length / artwork.cell_width) * artwork.cell_width for length in (width, shift))
            height, drop = (round(length / artwork.cell_height) * artwork.cell_height for length in (height, drop))
            width, height = width or artwork.cell_width, height or artwork.cell_height
        return cls(complex(width, drop), complex(shift, height))

    @property
    def basis(self) -> Affine:
        return Affine(self.across, self.down)

    def block(self, across: int, down: int, staggered: bool) -> Points:
        """Shifts for so many copies. Staggered ones zigzag along the edge instead of climbing."""
        _require_copies(across * down, MAX_COPIES)
        column, row = np.meshgrid(np.arange(across), np.arange(down))
        if staggered:
            column, row = column - row // 2 * bool(self.down.real), row - column // 2 * bool(self.across.imag)
        return self.basis(column + 1j * row).ravel()

    def covering(self, motif: Bounds, area: Bounds, limit: int = MAX_COPIES) -> Points:
        """The shift of every copy whose box reaches the area."""
        reach = Bounds(
            area.left - motif.right, area.top - motif.bottom, area.right - motif.left, area.bottom - motif.top
        )
        _require_copies(reach.width * reach.height / abs(self.basis.determinant), limit)
        steps = Bounds.of(self.basis.inverse()(reach.corners))
        _require_copies((steps.width + 1) * (steps.height + 1) / 20, limit)
        column = np.arange(math.floor(steps.left), math.ceil(steps.right) + 1)
        row = np.arange(math.floor(steps.top), math.ceil(steps.bottom) + 1)
        shifts = self.basis(column + 1j * row[:, None]).ravel()
        x, y = shifts.real, shifts.imag
        return shifts[(x >= reach.left) & (x <= reach.right) & (y >= reach.top) & (y <= reach.bottom)]


def _require_copies(count: float, limit: int) -> None:
    if count > limit:
        raise JobError(f"This makes {count:,.0f} copies, past the limit of {limit:,}.", _FEWER, key="repeat")


def shifts_of(drawing: Drawing, repeat: Repeat) -> Points:
    """Where the copies of a drawing stand in a block, from the first."""
    across, down = repeat.count or (1, 1)
    return Lattice.of(drawing, repeat).block(across, down, repeat.kind in ("half-drop", "brick"))


def repeated(artwork: Artwork, repeat: Repeat) -> Artwork:
    """A block of copies. Cells and pixels fill its rectangle, so a half-drop wraps round without a seam."""
    across, down = repeat.count or (1, 1)
    lattice, box = Lattice.of(artwork, repeat), artwork.bounds
    if isinstance(artwork, Drawing):
        return copied(artwork, lattice, shifts_of(artwork, repeat))
    area = Bounds(box.left, box.top, box.left + across * lattice.across.real, box.top + down * lattice.down.imag)
    return tiled(artwork, lattice, area)


def copied(drawing: Drawing, lattice: Lattice | None, shifts: Points) -> Drawing:
    """A copy at each shift. Without the lattice that they stand on, nothing is known of the room between them."""
    require_segments(drawing.segment_count * len(shifts), _FEWER, "repeat")
    interlocks = lattice and drawing.lattice == (lattice.across, lattice.down)
    layers = []
    for layer in drawing.layers:
        copies = layer.reshaped(partial(Paths.copies if layer.keeps_paths else _joined_copies, shifts=shifts))
        if copies.spacing and not interlocks and not (lattice and _keeps_apart(layer, lattice)):
            # Redrawing each copy would not part it from its neighbours, so nothing is known of the clearance.
            copies = replace(copies, spacing=replace(copies.spacing, redraw=None, clearance=0.0))
        layers.append(copies)
    return Drawing(tuple(layers), marks=tuple(np.add.outer(shifts, np.array(drawing.marks, complex)).ravel()))


def _joined_copies(paths: Paths, shifts: Points) -> Paths:
    """Where one copy of a single line ends at the start of another, they become one line."""
    if len(paths) != 1 or paths.closed[0]:
        return paths.copies(shifts)
    along = shifts / (paths.ends[0] - paths.starts[0])
    return curves.merge_straight_runs(paths.copies(shifts[np.lexsort((along.real, along.imag.round(6)))]).chained())


def _keeps_apart(layer: Layer, lattice: Lattice) -> bool:
    """Whether neighbouring copies stay further apart than any clearance that the line can be given."""
    assert layer.spacing
    reach = max(3 * layer.spacing.widest * layer.spacing.pitch, layer.spacing.clearance)
    neighbours = [s for s in lattice.covering(layer.bounds, layer.bounds.grown(reach)) if abs(s) > SAME_POINT_MM]
    if not neighbours or not reach:
        return True
    chords = Paths.from_segments(*curves.flatten(layer.paths, reach / 20).edges)
    tree = shapely.STRtree(areas.line_strings(chords))
    moved = (areas.line_strings(chords.copies(np.array([shift]))) for shift in neighbours)
    return not any(tree.query(lines, "dwithin", reach).size for lines in moved)


def tiled(artwork: Grid | Picture, lattice: Lattice, area: Bounds) -> Grid | Picture:
    """Cells or pixels repeated over a rectangle, at least."""
    return _tiled_grid(artwork, lattice, area) if isinstance(artwork, Grid) else _tiled_picture(artwork, lattice, area)


def _tiled_grid(grid: Grid, lattice: Lattice, area: Bounds) -> Grid:
    to_cells = View.of(grid.bounds, grid.columns, grid.rows).to_pixels
    box = Bounds.of(to_cells(area.corners)).grown(-1e-6)
    left, top, right, bottom = math.floor(box.left), math.floor(box.top), math.ceil(box.right), math.ceil(box.bottom)
    require_cells((right - left) * (bottom - top), _FEWER, "repeat")
    across, down = to_cells.vector(lattice.across), to_cells.vector(lattice.down)
    width, drop, shift, height = (round(cells) for cells in (across.real, across.imag, down.real, down.imag))
    require_cells(4 * width * height, "Make the gap or step smaller.", "repeat")

    if (width > grid.columns or height > grid.rows) and grid.background is None:
        palette = grid.palette if BARE in grid.palette else (*grid.palette, BARE)
        grid = replace(grid, palette=palette, background=palette.index(BARE))
    tile = np.full((height, width), grid.background or 0, np.uint8)
    tile[: grid.rows, : grid.columns] = grid.cells[:height, :width]
    if drop:
        tile = np.hstack([tile, np.roll(tile, drop, axis=0)])
    if shift:
        tile = np.vstack([tile, np.roll(tile, shift, axis=1)])
    cells = tile[np.ix_(np.arange(top, bottom) % tile.shape[0], np.arange(left, right) % tile.shape[1])]
    origin = to_cells.inverse()(complex(left, top))
    if tile.shape == grid.cells.shape and not left and not top:
        return replace(grid, cells=cells)
    # A plain Grid, as what a subclass knows of its cells, such as a draft, holds only for straight repeats.
    return Grid(
        cells, grid.palette, grid.cell_width, grid.cell_height, origin, grid.background, grid.has_size, grid.operation
    )


def _tiled_picture(picture: Picture, lattice: Lattice, area: Bounds) -> Picture:
    motif, own = picture.bounds, picture.view
    shifts = lattice.covering(motif, area, MAX_PICTURE_COPIES)

    def paint(view: View) -> Colours:
        canvas = Image.new("RGBA", (view.columns, view.rows))
        x, y = view.x, view.y
        columns = np.searchsorted(x, np.clip(shifts.real[:, None] + (motif.left, motif.right), area.left, area.right))
        rows = np.searchsorted(y, np.clip(shifts.imag[:, None] + (motif.top, motif.bottom), area.top, area.bottom))
        for index in np.flatnonzero((columns[:, 1] > columns[:, 0]) & (rows[:, 1] > rows[:, 0])):
            (left, right), (top, bottom) = columns[index].tolist(), rows[index].tolist()
            corner = complex(view.left + left * view.pixel_width, view.top + top * view.pixel_height) - shifts[index]
            part = replace(view, left=corner.real, top=corner.imag, columns=right - left, rows=bottom - top)
            canvas.alpha_composite(Image.fromarray(picture.paint(part)), (left, top))
        return np.array(canvas)

    columns, rows = max(1, round(area.width / own.pixel_width)), max(1, round(area.height / own.pixel_height))
    made_from = picture, lambda other: _tiled_picture(other, lattice, area)
    return Picture(area, columns, rows, paint, picture.has_size, picture.operation, made_from=made_from)
