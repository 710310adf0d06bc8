"""The job keys of Inductive Rotation, and the choice of window and scale."""

from __future__ import annotations

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork import Artwork, Drawing, Layer
from pipeline.artwork.convert import DRAWING_DPI, to_picture
from pipeline.base.arrays import Points
from pipeline.base.errors import JobError
from pipeline.base.limits import MAX_SEGMENTS
from pipeline.base.units import LONGEST_MM, Number, PositiveLength, parse_number, show_count, show_length, show_limit
from pipeline.colour import to_hex
from pipeline.context import Context, Swatch, Table
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.patterns.base import Pattern
from pipeline.patterns.inductive_rotation import cells, vector
from pipeline.patterns.inductive_rotation.growth import MAX_ITERATIONS, Growth, pivots
from pipeline.patterns.inductive_rotation.methods import METHODS, TILE_WIDTH, Method
from pipeline.patterns.inductive_rotation.painter import ScenePainter, depth_colours, depth_shades
from pipeline.patterns.inductive_rotation.placed import RotationDrawing, RotationPicture
from pipeline.patterns.inductive_rotation.prototile import Hides, PicturePrototile, Prototile, VectorPrototile, built_in
from pipeline.patterns.inductive_rotation.scene import RotationScene
from pipeline.patterns.tiling.tile_file import read_tile

DEFAULT_SIZE_MM = 300.0
DEFAULT_ITERATIONS = {3: 4, 5: 3, 2: 5}
MAX_VECTOR_TILES = 100_000

_SMALLEST_WINDOW = 1e-3
_FARTHEST_WINDOW = 1e15
# A picture's own resolution is its prototile's, unless that is both larger than this and finer than print needs.
_USUAL_PIXELS = 4096


class InductiveRotation(Pattern):
    """Hofstetter Kurt's way to fill the plane from one prototile without repeating."""

    ways: Annotated[Literal[2, 3, 5], BeforeValidator(parse_number)] = Field(
        3, description="How many turned copies each iteration adds: 3 of squares, 5 of hexagons or 2 of stars."
    )
    iterations: int | None = Field(
        None, ge=0, le=MAX_ITERATIONS, description="Default: 3 to 5, or as many as it takes to cover the size."
    )
    prototile: str | None = Field(None, description="A picture, or an SVG or DXF file. Default: built-in rings.")
    pad: bool = Field(False, description="Keep the prototile's proportions, instead of stretching it to its box.")
    mode: Literal["sprite", "grid"] | None = Field(
        None,
        description="`sprite` lays whole pictures over one another; `grid` cuts them to cells, in layers. "
        "Default: sprite, unless a hidden layer is asked for.",
    )
    layer: int = Field(0, ge=0, description="The layer of cells to show. 0 is the top.")
    depth_map: bool = Field(False, description="Colour each cell by how many tiles lie on it.")
    window: tuple[Number, Number, Number, Number] | None = Field(
        None, description="The part to show: x, y, width and height, where the first tile is 2 wide around (0, 0)."
    )
    tile_size: PositiveLength | None = Field(
        None, description="Width of one tile. With `width` and `height`, a fully covered window is chosen."
    )
    vector: bool | None = Field(
        None, description="Make outlines rather than pixels. Default: only if the prototile is a vector file."
    )
    hides: Hides | None = Field(
        None,
        description="What part of a vector prototile hides the tiles behind: its `fills`, also the inside of its "
        "closed `outlines`, or the whole `tile`. Default: outlines, or the tile if it has only open lines.",
    )

    @model_validator(mode="after")
    def _consistent(self) -> InductiveRotation:
        if self.window and self.tile_size and (self.width or self.height):
            remedy = "Keep two of the three: the third follows from them."
            raise JobError("The pattern has a `window`, a `tile-size` and a size.", remedy, key="tile-size")
        if self.window and min(self.window[2:]) < _SMALLEST_WINDOW:
            remedy = f"Write [x, y, width, height], with a width and a height of at least {_SMALLEST_WINDOW}."
            raise JobError("The window is empty.", remedy, key="window")
        if self.vector and self.depth_map:
            raise JobError("A depth map is always a picture.", "Remove `vector`.", key="vector")
        return self

    @property
    def method(self) -> Method:
        return METHODS[self.ways]

    def generate(self, context: Context) -> Artwork:
        return self._artwork(context, sketch=False)

    def sketch(self, context: Context) -> Artwork:
        return self._artwork(context, sketch=True)

    def sized(self, artwork: Artwork, context: Context) -> Artwork:
        """With a tile size, `width` and `height` have chosen a window. Nor may a window's edges move."""
        return (
            artwork
            if self.tile_size or (self.window and isinstance(artwork, Drawing))
            else super().sized(artwork, context)
        )

    def _artwork(self, context: Context, sketch: bool) -> Artwork:
        prototile = self._prototile(context)
        scene = self._scene(prototile, context)
        window, scale = scene.window, self._mm_per_unit(scene.window)
        placement = Affine.scale(scale) @ Affine.move(-window.origin)
        box = Bounds(0.0, 0.0, window.width * scale, window.height * scale)
        is_vector = bool(self.prototile and not self.depth_map) if self.vector is None else self.vector
        if not sketch:
            self._describe(scene, scale, context)
        if is_vector and isinstance(prototile, VectorPrototile):
            self._require_few_tiles(scene, prototile)
            frame = Drawing((Layer(Paths.from_polygons(box.corners[None])),))
            drawing = frame if sketch else vector.draw_tiles(scene, prototile, placement)
            if not drawing.layers:
                remedy = "Choose a larger window, or a `layer` nearer the top."
                raise JobError("None of the prototile's artwork shows here.", remedy)
            return RotationDrawing(drawing.layers, scene=scene, placement=placement)
        longest = max(window.width, window.height)
        per_unit = min(prototile.texels / TILE_WIDTH, max(_USUAL_PIXELS / longest, scale * DRAWING_DPI / 25.4))
        columns, rows = (max(1, round(side * per_unit)) for side in (window.width, window.height))
        paint = ScenePainter(scene, scale, self.depth_map)
        return RotationPicture(box, columns, rows, paint, has_size=True, scene=scene, placement=placement)

    def _prototile(self, context: Context) -> Prototile:
        if self.prototile is None:
            return built_in(self.method)
        artwork, page = read_tile(self.prototile, context, "prototile")
        if isinstance(artwork, Drawing):
            return VectorPrototile(self.method, artwork, page, self.pad, self.hides)
        for key, is_set in (("vector", self.vector), ("hides", self.hides)):
            if is_set:
                remedy = "Remove it: a picture hides by its transparency, and is traced where a machine needs outlines."
                raise JobError("This needs an SVG or DXF prototile, not a picture.", remedy, key=key)
        return PicturePrototile(self.method, to_picture(artwork), self.pad)

    def _scene(self, prototile: Prototile, context: Context) -> RotationScene:
        method = self.method
        if self.layer and self.mode == "sprite":
            context.warn(
                f"Only cells have hidden layers, so layer {self.layer} is shown as in `mode: grid`.",
                code="shown-as-grid",
                key="layer",
            )
        has_cells = self.mode == "grid" or self.layer or self.depth_map or prototile.is_cut_to_shape
        outline = method.outline if has_cells else method.box.corners
        iterations = DEFAULT_ITERATIONS[self.ways] if self.iterations is None else self.iterations
        is_chosen = bool(self.tile_size and (self.width or self.height))
        if self.window:
            growth, window = self._given_window(iterations, outline)
        elif is_chosen:
            growth, window = self._covered_window()
        else:
            growth = Growth(method, iterations)
            window = growth.bounds(outline)
        self._require_layer(growth.iterations)
        return RotationScene(
            growth, prototile, window, not (self.window or is_chosen), self.layer if has_cells else None
        )

    def _given_window(self, iterations: int, outline: Points) -> tuple[Growth, Bounds]:
        assert self.window
        x, y, width, height = self.window
        if max(map(abs, self.window)) < _FARTHEST_WINDOW:
            anchor, corner = self.method.anchored(x, y)
            growth = Growth(self.method, iterations, anchor)
            window = Bounds(corner.real, corner.imag, corner.real + width, corner.imag + height)
            if growth.touches(window, outline):
                return growth, window
        whole = Growth(self.method, iterations)
        box, side = whole.bounds(outline), self.method.growth**iterations / self.method.span(1, 1)
        width, height = min(width, math.ceil(side)), min(height, math.ceil(side))
        inside = [math.floor(whole.centre.real - width / 2), math.floor(whole.centre.imag - height / 2), width, height]
        raise JobError(
            f"The window is outside the pattern. Iteration {iterations} lies within x {_show(box.left)} to "
            f"{_show(box.right)} and y {_show(box.top)} to {_show(box.bottom)}, and does not fill the corners of that.",
            f"Try `window: [{', '.join(map(_show, inside))}]`, or give `width`, `height` and `tile-size` instead.",
            key="window",
        )

    def _covered_window(self) -> tuple[Growth, Bounds]:
        """A window around the centre of the first iteration that covers it, starting on whole units."""
        assert self.tile_size
        method, across, down = self.method, self.width or self.height or 0, self.height or self.width or 0
        width, height = (side * TILE_WIDTH / self.tile_size for side in (across, down))
        left, top = -round(width / 2), -round(height / 2)
        span = method.span(2 * max(-left, width + left), 2 * max(-top, height + top))
        needed = max(0, math.ceil(math.log(span, method.growth) - 1e-12))
        if needed > MAX_ITERATIONS:
            raise JobError("The tiles are too small for this size.", "Make them larger.", key="tile-size")
        iterations = self.iterations
        if iterations is None:
            iterations = next((i for i in range(needed, MAX_ITERATIONS) if method.layers(i) > self.layer), needed)
        if iterations < needed:
            remedy = f"Use {needed} or more, or leave `iterations` out."
            raise JobError(
                f"Iteration {iterations} is too small to be sure to cover this size.", remedy, key="iterations"
            )
        growth = Growth(method, iterations, pivots(method, iterations)[-1])
        return growth, Bounds(left, top, left + width, top + height)

    def _require_layer(self, iterations: int) -> None:
        layers = self.method.layers(iterations)
        if self.layer >= layers:
            remedy = f"Choose from 0 to {layers - 1}" if layers > 1 else "Choose 0"
            enough = [i for i in range(MAX_ITERATIONS + 1) if self.method.layers(i) > self.layer]
            raise JobError(
                f"There is no layer {self.layer}: {self.ways}-way iteration {iterations} "
                f"has {show_count(layers, 'layer')}.",
                remedy + (f", or use {enough[0]} or more `iterations`." if enough else "."),
                key="layer",
            )

    def _mm_per_unit(self, window: Bounds) -> float:
        longest = max(window.width, window.height)
        if not self.tile_size:
            asked = [mm / units for mm, units in ((self.width, window.width), (self.height, window.height)) if mm]
            return min(asked, default=DEFAULT_SIZE_MM / longest)
        scale = self.tile_size / TILE_WIDTH
        if longest * scale > LONGEST_MM * (1 + 1e-9):
            raise JobError(
                f"The pattern would be {show_length(longest * scale)} long, past the limit of a kilometre.",
                "Choose a smaller `window`." if self.window else "Add `width` and `height` to take only a part of it.",
                key="tile-size",
            )
        return scale

    def _require_few_tiles(self, scene: RotationScene, prototile: VectorPrototile) -> None:
        """Counted in whole tiles' worth of area, since what is hidden is never built."""
        method, window = self.method, scene.window
        most = min(MAX_VECTOR_TILES, MAX_SEGMENTS // (3 * prototile.drawing.segment_count))
        # A window narrower than a tile still takes in a whole row of them.
        area = (
            scene.area
            if scene.is_whole
            else scene.area + TILE_WIDTH * min(window.width + window.height, scene.area * 1e3)
        )
        if (count := area / method.shape.area) <= max(most, 1):
            return
        side = max(1, int(math.sqrt(most * method.shape.area) - 2 * TILE_WIDTH))
        smaller = f"a `window` of at most {side} by {side}"
        if self.tile_size and not self.window:
            smaller = f"a `width` and `height` of at most {show_limit(side * self.tile_size / TILE_WIDTH)}"
        raise JobError(
            f"This shows about {count:,.0f} tiles, past the limit of {most:,} for this prototile as vectors.",
            f"Use {smaller}, or `vector: false` for a picture of any size.",
            key="window" if self.window else "iterations" if scene.is_whole else "tile-size",
        )

    def _describe(self, scene: RotationScene, scale: float, context: Context) -> None:
        method, growth, window = self.method, scene.growth, scene.window
        layers = method.layers(growth.iterations)
        corner = window.origin + method.place(*growth.anchor)
        counts = f"{show_count(method.copies**growth.iterations, 'tile')} in {show_count(layers, 'layer')}"
        rows: list[list[str | Swatch]] = [
            ["Pattern", f"{self.ways}-way, iteration {growth.iterations}: {counts}"],
            ["Window", f"[{', '.join(map(_show, (corner.real, corner.imag, window.width, window.height)))}]"],
            ["Tile size", show_length(scale * TILE_WIDTH)],
        ]
        context.tables.append(Table("Inductive Rotation", rows))
        if self.depth_map:
            depths = np.unique(np.minimum([1, 2, 3, 4, *np.geomspace(1, layers, 9).round()], layers)).astype(np.int64)
            colours = map(to_hex, depth_colours()[depth_shades(depths, layers)])
            key: list[list[str | Swatch]] = [
                [Swatch(colour, colour), f"{depth:,}"] for colour, depth in zip(colours, depths, strict=True)
            ]
            context.tables.append(Table("Overlap depth", key, ("Colour", "Tiles on the cell")))
        if self.window or (self.layer and not scene.is_whole):
            covered = (cells.probe(growth, *method.cell_at(scene.samples(64)))[0] > self.layer).mean()
            if covered < 1:
                what = f"Layer {self.layer}" if self.layer else "The pattern"
                context.warn(
                    f"{what} covers only about {min(covered, 0.99):.0%} of the window. The rest stays bare.",
                    code="window-not-covered",
                    key="window",
                )


def _show(units: float) -> str:
    return f"{units + 0.0:.3f}".rstrip("0").rstrip(".")
