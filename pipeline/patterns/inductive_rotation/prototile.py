"""The prototile: a picture or a drawing, fitted to its method's box."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
import shapely
from PIL import Image

from pipeline.artwork import Drawing, Layer, Picture, View
from pipeline.artwork.raster import Painter
from pipeline.base.arrays import Bytes, Colours, Mask, Points
from pipeline.colour import WHITE
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds, from_xy, to_xy
from pipeline.patterns.inductive_rotation.methods import TILE_WIDTH, Method

Hides = Literal["fills", "outlines", "tile"]

MOST_TEXELS = 4096
"""Along a tile's width."""

_USUAL_TEXELS = 512
_FLATNESS = 2e-5
# How far, in pattern units, artwork may stray from the tile's shape and still be taken to be cut to it.
_SHAPE_TOLERANCE = 0.02
_COLOURS = ("#1F3A5F", "#C8432F", "#E0A630")


class Prototile(ABC):
    """The artwork on the tile that is copied."""

    texels: int
    """The width in pixels that shows all of it."""
    is_opaque: bool
    """Whether it hides its whole box."""
    is_translucent = False
    """Whether any area, as against the soft edge of one, is partly transparent."""
    is_cut_to_shape: bool
    """Whether it hides its method's shape, and has nothing outside it. Its sprites are then the top layer of cells."""

    def __init__(self, method: Method) -> None:
        self.method = method
        self.texture = lru_cache(4)(self._texture)

    @abstractmethod
    def _source(self, columns: int) -> Colours:
        """RGBA over the box, with at least this many columns if it has them."""

    def image(self, columns: int, for_cells: bool) -> Image.Image:
        pixels = self._source(min(columns, MOST_TEXELS))
        return Image.fromarray(_with_bleed(pixels, self.method) if for_cells and not self.is_opaque else pixels)

    def _texture(self, columns: int, rows: int, for_cells: bool) -> Colours:
        """Premultiplied RGBA over the box, averaged down to this size if it is larger."""
        image = self.image(max(columns, 256), for_cells).convert("RGBa")
        size = min(columns, image.width), min(rows, image.height)
        is_even = image.width >= 3 * size[0] or (image.width % size[0] == 0 and image.height % size[1] == 0)
        texture = np.array(image.resize(size, Image.Resampling.BOX if is_even else Image.Resampling.HAMMING))
        return np.minimum(texture, texture[..., 3:])  # Rounding must not leave a colour above its alpha.


class PicturePrototile(Prototile):
    """A prototile in pixels."""

    def __init__(self, method: Method, picture: Picture, pad: bool) -> None:
        super().__init__(method)
        page = _padded(picture.bounds, method.box) if pad else picture.bounds
        columns, rows = page.width / picture.view.pixel_width, page.height / picture.view.pixel_height
        shrink = min(1, MOST_TEXELS / max(columns, rows))
        view = View.of(page, max(1, round(columns * shrink)), max(1, round(rows * shrink)))
        self.pixels = np.concatenate([picture.paint(band) for band in view.bands()])
        self.texels = max(view.columns, round(view.rows * TILE_WIDTH / method.box.height))

        alpha = self.pixels[..., 3]
        partial = (alpha > 0) & (alpha < 255)
        self.is_opaque = bool(alpha.min() == 255)
        self.is_translucent = bool(partial.mean() > 0.2 or _has_core(partial))
        self.is_cut_to_shape = self.is_opaque if method.halves == 1 else self._follows_shape(alpha)

    def _follows_shape(self, alpha: Bytes) -> bool:
        rows, columns = alpha.shape
        if min(rows, columns) < 64:
            return False
        view = View.of(self.method.box, columns, rows)
        every, margin = 1 + max(rows, columns) // 400, max(_SHAPE_TOLERANCE / 2, 1.5 * view.pixel_width)
        x, y, alpha = view.x[::every], view.y[::every, None], alpha[::every, ::every]
        inside, near = (shapely.intersects_xy(self.method.shape.buffer(by), x, y) for by in (-margin, margin))
        return bool((alpha[inside] == 255).all() and not alpha[~near].any())

    def _source(self, columns: int) -> Colours:
        return self.pixels


class VectorPrototile(Prototile):
    """A prototile in lines and fills."""

    texels = _USUAL_TEXELS

    def __init__(self, method: Method, drawing: Drawing, page: Bounds, pad: bool, hides: Hides | None) -> None:
        super().__init__(method)
        page = _padded(page, method.box) if pad else page
        stretch = Affine.scale(method.box.width / page.width, method.box.height / page.height)
        self.drawing = drawing.transformed(stretch @ Affine.move(-page.centre))
        has_inside = any(layer.fill or layer.paths.closed.any() for layer in drawing.layers)
        self.hides = hides or ("outlines" if has_inside else "tile")

    @cached_property
    def outlined(self) -> shapely.Geometry:
        """The part of `cover` that has a line of its own around it."""
        layers = [layer for layer in self.drawing.layers if layer.stroke and (layer.fill or self.hides != "fills")]
        rings = [(layer.paths.take(layer.paths.closed), layer.fill) for layer in layers]
        filled = [areas.region(paths, tolerance=_FLATNESS) for paths, fill in rings if fill]
        bare = [shapely.polygons(areas.rings(paths, _FLATNESS)) for paths, fill in rings if not fill and len(paths)]
        return _united([*filled, *(shape for shapes in bare for shape in shapely.make_valid(shapes))])

    @cached_property
    def cover(self) -> shapely.Geometry:
        """The area in which it hides the tiles behind it."""
        fills = [areas.region(layer.paths, tolerance=_FLATNESS) for layer in self.drawing.layers if layer.fill]
        cover = _united([*fills, self.outlined, *([self.method.shape] if self.hides == "tile" else [])])
        return _united([cover.intersection(shapely.box(*self.method.box))])

    @cached_property
    def is_opaque(self) -> bool:  # type: ignore[override]
        return self.cover.covers(shapely.box(*self.method.box.grown(-1e-6)))

    @cached_property
    def is_cut_to_shape(self) -> bool:  # type: ignore[override]
        inner, outer = (self.method.shape.buffer(by, join_style="mitre") for by in (-1e-3, _SHAPE_TOLERANCE))
        lines = [areas.line_strings(layer.paths, _FLATNESS) for layer in self.drawing.layers]
        return self.cover.covers(inner) and all(shapely.covers(outer, each).all() for each in lines)

    def _source(self, columns: int) -> Colours:
        ground = Layer(areas.outlines(self.cover.buffer(-1e-3, join_style="mitre")), stroke=None, fill=WHITE)
        if self.is_cut_to_shape or self.is_opaque:
            ground = Layer(Paths.from_polygons(self.method.box.corners[None]), stroke=None, fill=WHITE)
        painter = Painter(self.drawing.with_layers([ground, *self.drawing.layers]), max(1.5, columns / 170))
        return np.concatenate([painter(band) for band in View.of(self.method.box, columns).bands()])


def built_in(method: Method) -> VectorPrototile:
    """Rings around one corner and a spot in the opposite one, so that every turn of the tile shows."""
    navy, red, ochre = _COLOURS
    rings = {
        3: [(0, 0.0, 0.5, red), (0, 0.75, 1.25, ochre), (0, 1.5, 2.0, navy), (2, 0.0, 0.5, navy)],
        5: [(0, 0.0, 0.35, red), (0, 0.6, 1.0, navy), (3, 0.0, 0.35, ochre), (3, 0.6, 1.0, ochre)],
        2: [(0, 0.0, 2 / 3, red), (0, 0.85, 1.15, ochre), (0, 4 / 3, 1.7, navy), (6, 0.0, 0.45, navy)],
    }[method.ways]
    layers = []
    for colour in _COLOURS:
        sectors = [_sector(method.outline, corner, inner, outer) for corner, inner, outer, of in rings if of == colour]
        layers.append(Layer(Paths.concatenate(sectors), colour, None, colour))
    return VectorPrototile(method, Drawing(tuple(layers)), method.box, False, "tile")


def _sector(outline: Points, corner: int, inner: float, outer: float) -> Paths:
    """The part of a ring that lies between the two sides that meet at a corner."""
    centre = outline[corner]
    first, last = (side / abs(side) for side in outline[[(corner + 1) % len(outline), corner - 1]] - centre)
    bulge = math.tan(np.angle(last / first) / 4)
    corners = centre + np.array([inner * first, outer * first, outer * last, inner * last])[: 4 if inner else 3]
    bulges = np.array([0, bulge, 0, -bulge])[: len(corners)]
    return Paths.from_segments(corners, np.roll(corners, -1), bulges, np.array([0, len(corners)]))


def _united(shapes: list[shapely.Geometry]) -> shapely.Geometry:
    return shapely.union_all(areas.polygons(np.array(shapes, object))) if shapes else shapely.MultiPolygon()


def _padded(page: Bounds, box: Bounds) -> Bounds:
    """The page, made wider or taller about its middle until it has the box's proportions."""
    scale = max(page.width / box.width, page.height / box.height)
    return Bounds.of(page.centre + scale * box.corners)


def _has_core(flags: Mask) -> bool:
    """Whether any 4 by 4 block is flagged throughout."""
    for step in (1, 2):
        flags = flags[step:] & flags[:-step]
        flags = flags[:, step:] & flags[:, :-step]
    return bool(flags.any())


def _with_bleed(pixels: Colours, method: Method) -> Colours:
    """Carry the colours at the shape's edge out to the box, so that smoothing leaves no seam between cells."""
    if method.halves == 1:
        return pixels
    view = View.of(method.box, pixels.shape[1], pixels.shape[0])
    inner = method.shape.buffer(-min(1.5 * view.pixel_width, _SHAPE_TOLERANCE), join_style="mitre")
    edge = from_xy(shapely.get_coordinates(inner.segmentize(0.01)))
    result, row = pixels.copy(), 0
    for band in view.bands(1 << 17):
        points = band.x + 1j * band.y[:, None]
        reach = np.interp(np.angle(points), np.angle(edge), np.abs(edge), period=math.tau)
        outside = np.abs(points) > reach
        source = to_xy(view.to_pixels(points[outside] * reach[outside] / np.abs(points[outside]))).astype(int)
        result[row : row + band.rows][outside] = pixels[source[:, 1], source[:, 0]]
        row += band.rows
    return result
