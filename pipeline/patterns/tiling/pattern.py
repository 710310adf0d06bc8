"""The job keys of a tiling, and the choice of its depth, window and scale."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
import shapely
from pydantic import BeforeValidator, Field, model_validator

from pipeline.artwork import Artwork, Drawing, Layer
from pipeline.artwork.clip import clip_layer
from pipeline.base.arrays import Mask, Points
from pipeline.base.errors import JobError
from pipeline.base.limits import MAX_SEGMENTS
from pipeline.base.options import one_or_many
from pipeline.base.spelling import canonical
from pipeline.base.units import LONGEST_MM, Length, PositiveLength, show_length, show_limit
from pipeline.colour import Colour, parse_colour
from pipeline.context import Context, Swatch, Table
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds, to_xy
from pipeline.patterns.base import Pattern
from pipeline.patterns.tiling import shapes, wang
from pipeline.patterns.tiling.shapes import Copies
from pipeline.patterns.tiling.substitution import RULES, Substitution
from pipeline.patterns.tiling.tile_set import MAX_SET, TileSet, WangTile

MAX_TILES = 1_000_000
DEFAULT_SIZE_MM = 300.0
DEFAULT_DEPTHS = {"penrose-rhombs": 4, "penrose-kites": 4, "pinwheel": 3, "wang": 4}
DEFAULT_COLOURS = ["#E0A630", "#3F7CAC"]
LINE_COLOUR = "#14213D"

_MOST_SEGMENTS_IN_A_BUILT_IN_WANG_TILE = 12
_NONE = "none"

Count = Annotated[int, Field(ge=1)]


def _colours_or_none(value: Any) -> Any:
    return [] if value is not None and canonical(value) == _NONE else one_or_many(value)


def _colour_or_none(value: object) -> str:
    return _NONE if value is not None and canonical(value) == _NONE else parse_colour(value)


class Tiling(Pattern):
    """Tiles that cover the plane without repeating: Penrose's, the pinwheel, or Wang tiles."""

    kind: Literal["penrose-rhombs", "penrose-kites", "pinwheel", "wang"] = Field(
        "penrose-rhombs", description="Which tiling."
    )
    depth: int | None = Field(
        None, ge=0, le=40, description="How often each tile is divided. Default: 3 or 4, or enough to cover the size."
    )
    tile_size: PositiveLength | None = Field(
        None, description="A tile's longest side. With `width` and `height`, that rectangle is filled to its edges."
    )
    colours: Annotated[list[Colour], Field(max_length=2), BeforeValidator(_colours_or_none)] | None = Field(
        None, description="One for each kind of tile, one for both, or `none`. Default: ochre and blue."
    )
    outline: Annotated[str, BeforeValidator(_colour_or_none)] | None = Field(
        None, description="The colour of the tiles' edges, or `none`. Default: dark, but none around inset colours."
    )
    inset: Length = Field(0, ge=0, description="Moves each edge inwards, which leaves bridges twice as wide.")
    border: PositiveLength | None = Field(None, description="Adds an outline this far outside the outermost tiles.")
    seed: int = Field(0, ge=0, description="For Wang tiles: the same seed lays the same tiles.")
    count: tuple[Count, Count] | None = Field(None, description="Wang tiles across and down, instead of `depth`.")
    tiles: Annotated[list[WangTile], BeforeValidator(one_or_many)] | None = Field(
        None, min_length=1, max_length=MAX_SET, description="Your own Wang tiles. Default: sixteen in two colours."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Tiling:
        for key in ("count", "tiles"):
            if getattr(self, key) and self.kind != "wang":
                raise JobError("This applies only to Wang tiles.", "Set `kind: wang`, or remove it.", key=key)
        for key in ("colours", "outline", "border"):
            if self.tiles and getattr(self, key) is not None:
                raise JobError("Your own tiles are laid just as they are drawn.", "Remove this key.", key=key)
        if self.count and self.depth is not None:
            raise JobError("`count` and `depth` both set the number of tiles.", "Keep one of them.", key="depth")
        if self.kind == "wang" and self.window and (self.count or self.depth is not None):
            key = "count" if self.count else "depth"
            raise JobError("The size and `tile-size` already set the number of tiles.", "Remove this key.", key=key)
        if self.colours == [] and self.outline == _NONE:
            raise JobError("The tiles have neither colours nor outlines.", "Give them one or the other.", key="outline")
        sides = [side for side in (self.width, self.height) if side] or ([] if self.tile_size else [DEFAULT_SIZE_MM])
        if self.border and sides and 2 * self.border >= min(sides):
            raise JobError(
                "The border leaves no room for tiles.", f"Make it at most {show_limit(min(sides) / 4)}.", key="border"
            )
        return self

    @property
    def window(self) -> Bounds | None:
        """The rectangle to fill, if the job asks for one. Given one side only, it is a square."""
        if not self.tile_size or not (self.width or self.height):
            return None
        return Bounds(0.0, 0.0, self.width or self.height or 0, self.height or self.width or 0)

    def generate(self, context: Context) -> Artwork:
        return self._wang(context, False) if self.kind == "wang" else self._substituted(context, False)

    def sketch(self, context: Context) -> Artwork:
        return self._wang(context, True) if self.kind == "wang" else self._substituted(context, True)

    def sized(self, artwork: Artwork, context: Context) -> Artwork:
        """With a tile size, `width` and `height` have chosen a window."""
        return artwork if self.tile_size else super().sized(artwork, context)

    def _substituted(self, context: Context, sketch: bool) -> Drawing:
        rule = RULES[self.kind]
        if self.window and self.tile_size:
            return self._substituted_window(rule, self.window, self.tile_size, context, sketch)
        depth = DEFAULT_DEPTHS[self.kind] if self.depth is None else self.depth
        deepest = max(depth for depth in range(20) if rule.count(depth) <= MAX_TILES)
        _require_tiles(rule.count(depth), MAX_TILES, f"Use a `depth` of at most {deepest}.", "depth")

        # The outermost tiles alone settle the size and the border.
        edge = rule.patch(depth).exterior
        outer = rule.lay(
            depth, lambda centres, reach: shapely.distance(edge, shapely.points(to_xy(centres))) < 2 * reach
        )
        size = self._size(outer, lambda size: self._drawn(outer, size, self._rim(outer, size), rule.names).bounds)
        laid = outer if sketch else rule.lay(depth)
        return self._described(self._drawn(laid, size, self._rim(outer, size), rule.names), size, context)

    def _substituted_window(
        self, rule: Substitution, window: Bounds, size: float, context: Context, sketch: bool
    ) -> Drawing:
        sample = rule.lay(3)
        area = sum(copies.shape.area * len(copies.places) for copies in sample) / sum(len(c.places) for c in sample)
        self._require_few_in(window, area, MAX_TILES)
        self._require_room(sample, size)
        box = Bounds.of((window.corners - window.centre) / size)
        needed = rule.depth_to_cover(box)
        if self.depth is not None and self.depth < needed:
            cause = f"Depth {self.depth} does not cover this size."
            raise JobError(cause, f"Use {needed} or more, or leave `depth` out.", key="depth")
        if sketch:
            return _frame(window)

        def is_near(centres: Points, reach: float) -> Mask:
            return (np.abs(centres.real) < box.right + reach) & (np.abs(centres.imag) < box.bottom + reach)

        laid = rule.lay(needed if self.depth is None else self.depth, is_near)
        laid = [copies._replace(places=copies.places + window.centre / size) for copies in laid]
        return self._described(self._drawn(laid, size, _outline(window), rule.names), size, context)

    def _wang(self, context: Context, sketch: bool) -> Artwork:
        own = TileSet.read(self.tiles, context) if self.tiles else None
        segments = (
            max((each.segment_count for each in own.drawings), default=1)
            if own
            else _MOST_SEGMENTS_IN_A_BUILT_IN_WANG_TILE
        )
        most = min(MAX_TILES, MAX_SEGMENTS // segments)
        columns, rows = self._wang_count(most)
        samples = wang.built_in_shapes(np.zeros((1, 1), int))
        if own:
            samples = [samples[0]]  # The plain square.
        margin = self.border - self.inset if self.border else 0 if own else -self.inset
        size = self._size(samples, lambda size: Bounds(0, 0, columns * size, rows * size).grown(margin))
        box = self.window or Bounds(0.0, 0.0, columns * size, rows * size).grown(margin)
        if sketch:
            return (
                _frame(box)
                if not own or own.drawings
                else own.picture(np.zeros((rows, columns), int), size, self.inset, box)
            )
        if not own:
            laid = wang.built_in_shapes(wang.lay(wang.BUILT_IN_EDGES, columns, rows, self.seed))
            return self._described(
                self._drawn(laid, size, _outline(box), ("first colour", "second colour")), size, context
            )
        layout = own.lay(columns, rows, self.seed, context)
        if not own.drawings:
            return own.picture(layout, size, self.inset, box)
        drawing, frame = own.drawing(layout, size, self.inset), shapely.box(*box.grown(1e-9))
        return drawing.with_layers(part for layer in drawing.layers for part in clip_layer(layer, frame))

    def _wang_count(self, most: int) -> tuple[int, int]:
        if self.window and self.tile_size:
            self._require_few_in(self.window, 1, most)
            columns, rows = (max(1, math.ceil(side / self.tile_size - 1e-9)) for side in self.window[2:])
        elif self.count:
            columns, rows = self.count
            _require_tiles(columns * rows, most, f"Use at most [{math.isqrt(most)}, {math.isqrt(most)}].", "count")
        else:
            columns = rows = 2 ** (DEFAULT_DEPTHS[self.kind] if self.depth is None else self.depth)
            _require_tiles(columns * rows, most, f"Use a `depth` of at most {int(math.log(max(most, 1), 4))}.", "depth")
        return columns, rows

    def _require_few_in(self, window: Bounds, tile_area: float, most: int) -> None:
        def count(size: float) -> float:
            return (window.width / size + 1) * (window.height / size + 1) / tile_area

        size = asked = self.tile_size or 1
        while count(size) > most and size < LONGEST_MM:
            size *= 1.02
        _require_tiles(count(asked), most, f"Make the tiles at least {show_limit(size, least=True)}.", "tile-size")

    def _size(self, laid: list[Copies], box_at: Callable[[float], Bounds]) -> float:
        """The tile size at which the tiling, with its inset and border, measures what was asked."""
        size = self.tile_size
        if not size:
            asked = (self.width, self.height) if self.width or self.height else (DEFAULT_SIZE_MM, DEFAULT_SIZE_MM)
            size = 100 * (self.inset + (self.border or 0)) + 1
            for _ in range(
                3
            ):  # The box grows in a straight line with the size, unless another tile takes over its edge.
                box, larger = (np.array([each.width, each.height]) for each in (box_at(size), box_at(2 * size)))
                sizes = size * (1 + (np.array([side or np.inf for side in asked]) - box) / (larger - box))
                size = max(float(sizes.min()), 1e-9)
                self._require_room(laid, size)
        self._require_room(laid, size)
        if max(box_at(size).width, box_at(size).height) > LONGEST_MM * (1 + 1e-9) and not self.window:
            raise JobError("The tiling would be over a kilometre long.", "Use smaller or fewer tiles.", key="tile-size")
        return size

    def _require_room(self, laid: list[Copies], size: float) -> None:
        if self.inset and self.inset > 0.99 * (deepest := shapes.deepest_inset(laid) * size):
            raise JobError(
                f"An inset of {show_length(self.inset)} leaves nothing of the narrowest tiles.",
                f"Use {show_limit(deepest / 2)} or less, or larger tiles.",
                key="inset",
            )

    def _rim(self, outer: list[Copies], size: float) -> Paths:
        if not self.border:
            return Paths.empty()
        return shapes.rim(
            Paths.concatenate(shapes.tile_outlines(copies, size, 0) for copies in outer), self.border - self.inset
        )

    def _drawn(self, laid: list[Copies], size: float, rim: Paths, names: tuple[str, str]) -> Drawing:
        """A layer of closed tiles for each kind, and then the border."""
        colours = DEFAULT_COLOURS if self.colours is None else self.colours
        outline = self.outline or (_NONE if self.inset and colours else LINE_COLOUR)
        layers = []
        for kind, name in enumerate(names):
            paths = Paths.concatenate(
                shapes.tile_outlines(each, size, self.inset) for each in laid if each.kind == kind
            )
            if self.window:
                paths = shapes.trimmed(paths, self.window.grown(-(self.border or 0)), drop_crumbs=bool(self.inset))
            fill = colours[kind % len(colours)] if colours else None
            layers.append(Layer(paths, name, None if outline == _NONE else outline, fill))
        if self.border:
            layers.append(Layer(rim, "border", LINE_COLOUR if outline == _NONE else outline))
        return Drawing().with_layers(layers)

    def _described(self, drawing: Drawing, size: float, context: Context) -> Drawing:
        rows: list[list[str | Swatch]] = [["Tile size", show_length(size)]]
        for layer in drawing.layers:
            if layer.name != "border":
                count = f"{len(layer.paths):,}"
                rows.append([layer.name.capitalize(), Swatch(layer.fill, count) if layer.fill else count])
        if self.inset:
            rows.append(["Bridges", f"{show_length(2 * self.inset)} wide, less the kerf when cut"])
        context.tables.append(Table("The tiling", rows))
        return drawing


def _require_tiles(count: float, most: int, remedy: str, key: str) -> None:
    if count > most:
        shown = f"about {int(count):,}" if count < 1e18 else "more than a billion billion"
        raise JobError(f"This makes {shown} tiles, past the limit of {most:,}.", remedy, key=key)


def _outline(box: Bounds) -> Paths:
    return Paths.from_polygons(box.corners[None])


def _frame(box: Bounds) -> Drawing:
    return Drawing((Layer(_outline(box)),))
