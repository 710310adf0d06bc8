"""Artwork as cells of a few colours, in which lines finer than a thread still show."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PIL import Image

from machines.jacquard.cloth import bands
from machines.jacquard.sources import PanelArtwork, renumbered
from machines.jacquard.widths import Span
from pipeline.artwork import Design, Drawing, Picture, View, to_grid, to_picture
from pipeline.colour import index_colours, on_white, to_array
from pipeline.context import Context
from pipeline.geometry import Bytes, Colours, Indices

_MOST_PROBES, _PROBED_PIXELS = 15, 30_000_000
_FINEST_MM = 0.05
_NEARLY_SQUARE = 1.1
_LOSS_TOLD = 0.002
"""The share of the cells in which detail must be lost before it is worth a warning."""


def cells_of(source: PanelArtwork, columns: int, rows: int, palette: tuple[str, ...], context: Context) -> Bytes:
    """The index of the nearest colour, for each of so many cells over the artwork."""
    if grid := source.grid:
        if set(source.colours) <= set(palette):
            numbers = np.array([palette.index(colour) if colour in palette else 0 for colour in grid.palette])
        else:
            numbers = index_colours(to_array(grid.palette), palette)
        return renumbered(grid.cells, numbers)
    own, view = source.picture, View.of(source.picture.bounds, columns, rows)
    if not isinstance(source.artwork, Picture):
        return _drawn_cells(source, view, palette, context)
    is_enlarged = own.columns <= columns and own.rows <= rows
    if not is_enlarged and not (source.image and source.is_flat):
        return _indexed(own, view, palette)
    # Each pixel is matched to its yarn once, before any is mixed with its neighbours.
    fine = _indexed(own, own.view.finer(min(own.fineness, 4 * -(-columns // own.columns))), palette)
    across, down = Span(fine.shape[1], columns).cell_of_thread(), Span(len(fine), rows).cell_of_thread()
    cells = fine[down].take(across, axis=1)
    if source.is_flat:
        _keep_thin_lines(cells, fine[down], fine.take(across, axis=1), 1, view, context)
    return cells


def _indexed(picture: Picture, view: View, palette: tuple[str, ...]) -> Bytes:
    return to_grid(picture, view, len(palette), palette).cells


def painted(source: PanelArtwork, view: View, smooth: bool) -> Iterator[Colours]:
    """A view of the artwork in bands of RGB. Lines are drawn on square pixels, so that they keep their width."""
    aspect, artwork = view.pixel_height / view.pixel_width, source.artwork
    lines = [layer.stroke_width for layer in _design(source).drawing.layers if layer.stroke]
    is_distorted = max(aspect, 1 / aspect) > _NEARLY_SQUARE and max(lines, default=0) > view.pixel_width
    if not is_distorted:
        paint = to_picture(artwork, 1.2, smooth).paint
        yield from (on_white(paint(band)) for band in view.bands())
        return
    paint = to_picture(artwork, 1.2 * max(aspect, 1 / aspect), smooth).paint
    for band in view.bands(1 << 18):
        square = View.of(band.bounds, round(band.columns / min(aspect, 1)), round(band.rows * max(aspect, 1)))
        method = Image.Resampling.BOX if smooth else Image.Resampling.NEAREST
        yield np.asarray(Image.fromarray(on_white(paint(square))).resize((band.columns, band.rows), method))


def _design(source: PanelArtwork) -> Design:
    return source.artwork if isinstance(source.artwork, Design) else Design((source.artwork,))


def _drawn_cells(source: PanelArtwork, view: View, palette: tuple[str, ...], context: Context) -> Bytes:
    """Lines are always drawn a cell wide. Filled shapes are probed for, along each row and column of cells."""
    cells = np.vstack([index_colours(band, palette) for band in painted(source, view, smooth=False)])
    design = _design(source)
    if not source.is_flat or not any(layer.fill for layer in design.drawing.layers):
        return cells
    fills = design.with_drawings(
        lambda drawing: Drawing(tuple(replace(layer, stroke=None) for layer in drawing.layers if layer.fill))
    )
    picture, most = to_picture(fills, smooth=False), min(_MOST_PROBES, _PROBED_PIXELS // cells.size)
    # An odd number of probes has one at the middle of the cell.
    across, down = (
        (max(1, min(most, math.ceil(side / _FINEST_MM))) - 1) | 1 for side in (view.pixel_width, view.pixel_height)
    )
    along_rows = _indexed(picture, View.of(view.bounds, view.columns * across, view.rows), palette)
    along_columns = _indexed(picture, View.of(view.bounds, view.columns, view.rows * down), palette)
    # One probe alone may have found a crack between two shapes that were meant to meet.
    _keep_thin_lines(cells, along_rows, along_columns, 2 if min(across, down) > 6 else 1, view, context)
    return cells


def _keep_thin_lines(
    cells: Bytes, along_rows: Bytes, along_columns: Bytes, least: int, view: View, context: Context
) -> None:
    """Give a cell to each line of `least` samples or more that passes between the middles of two."""
    plain = cells.copy()
    rows, columns = _rescue(cells, plain, along_rows, least)
    more_columns, more_rows = _rescue(cells.T, plain.T, along_columns.T, least)
    places = view.x[np.append(columns, more_columns)] + 1j * view.y[np.append(rows, more_rows)]
    if len(places) > max(_LOSS_TOLD * cells.size, 10):
        context.warn(
            f"Some lines lie closer together than the threads do, and merge in {len(places):,} places.",
            "Weave the design larger, or simplify it there.",
            code="detail-lost",
            places=places[:: len(places) // 200 + 1],
        )


def _rescue(cells: Bytes, plain: Bytes, fine: Bytes, least: int) -> tuple[Indices, Indices]:
    """Along rows. `plain` is the cells as they were sampled. Returns the rows and columns of what is still lost."""
    width, columns, lost = fine.shape[1], cells.shape[1], [np.empty((2, 0), np.int64)]
    middles = Span(width, columns).cell_of_thread()
    before = np.searchsorted(middles, np.arange(width + 1))
    for band in bands(len(cells) if width > columns else 0):
        samples = np.ascontiguousarray(fine[band])
        is_start = np.ones(samples.shape, bool)
        is_start[:, 1:] = samples[:, 1:] != samples[:, :-1]
        starts = np.flatnonzero(is_start)
        lengths, colour = np.diff(starts, append=samples.size), samples.ravel()[starts]
        row, start = np.divmod(starts, width)
        first, count = before[start], before[start + lengths] - before[start]
        column = np.where(count == 1, first, (2 * start + lengths) * columns // (2 * width))
        # A cell is not taken from a line that has no other, nor from one that is drawn over the samples.
        is_taken = plain[band] != samples[:, middles]
        is_taken[row[count == 1], first[count == 1]] = True
        is_missed = (count == 0) & (lengths >= least)
        row, column, colour = row[is_missed], column[is_missed], colour[is_missed]
        is_free = ~is_taken[row, column]
        cells[band][row[is_free], column[is_free]] = colour[is_free]
        is_lost = cells[band][row, column] != colour
        lost.append(np.stack([row[is_lost] + band.start, column[is_lost]]))
    rows, columns_lost = np.hstack(lost)
    return rows, columns_lost
