"""What a page paints, in order: shapes, clips, pattern fills and pictures. SVG and PDF are both read onto one."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.artwork import Design, Layer, Picture, to_picture
from pipeline.artwork.clip import clip_layer, clip_picture
from pipeline.artwork.drawing import HAIRLINE_MM, DrawnStroke
from pipeline.base.arrays import Geometries
from pipeline.colour import BLACK, WHITE, is_blank
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.clips import Clip, regions_of, without_idle_clips
from pipeline.importers.embedded import Embedded
from pipeline.importers.omissions import Omission, Omissions
from pipeline.importers.shapes import Shapes, ShapeStyle, require_affordable
from pipeline.importers.stacking import stack

CLIPPED_AWAY = Omission(
    "clipped-away", "shape that is clipped away", "Release the clip to use it.", plural="shapes that are clipped away"
)

Outline = str | Paths
"""Paths, or text in the file's own notation, which is far quicker to read all at once."""
Inlay = Callable[[Bounds], list[Layer]]
"""Gives layers that cover at least this box, in millimetres."""


class _Inlaid(NamedTuple):
    inlay: Inlay
    clip: int | None
    has_paper: bool = False
    """Whether it is opaque, though its layers leave its white out."""


class _PlacedPicture(NamedTuple):
    embedded: Embedded
    to_mm: Affine
    clip: int | None
    layer: str


class Canvas:
    """Shape `i` has `styles[i]`, whose group is its clip, and `names[i]`."""

    def __init__(self, parse: Callable[[list[str]], Shapes], omissions: Omissions) -> None:
        self.styles: list[ShapeStyle] = []
        self.names: list[str] = []
        self.clips: list[Clip] = []
        self.outlines: dict[Outline, int] = {}
        self._uses: list[int] = []
        self._placements: list[Affine] = []
        self._inlays: list[_Inlaid] = []
        self._pictures: list[_PlacedPicture] = []
        self._parse, self._omissions = parse, omissions

    def add(self, outline: Outline, to_mm: Affine, style: ShapeStyle, name: str = "") -> int:
        """Paint a shape, or with no colours define part of a clip. Gives its number."""
        self._uses.append(self.outlines.setdefault(outline, len(self.outlines)))
        self._placements.append(to_mm)
        self.styles.append(style)
        self.names.append(name)
        return len(self.names) - 1

    def add_clip(self, outline: Outline, to_mm: Affine, within: int | None, is_even_odd: bool = False) -> int:
        """The number of a new clip: what is inside both this outline and the clip `within`."""
        self.clips.append(Clip(within, [len(self.styles)]))
        self.add(outline, to_mm, ShapeStyle("", None, is_even_odd=is_even_odd))
        return len(self.clips) - 1

    def add_inlay(
        self, outline: Outline, to_mm: Affine, style: ShapeStyle, inlay: Inlay, has_paper: bool = False
    ) -> None:
        """Paint with other artwork where the style would paint its fill or, if it has none, its stroke."""
        self._inlays.append(_Inlaid(inlay, style.group, has_paper))
        # Groups never share a layer, and those below zero are no clip's.
        self.add(outline, to_mm, style._replace(group=-len(self._inlays)))

    def add_picture(self, embedded: Embedded, to_mm: Affine, layer: str, clip: int | None) -> None:
        """Paint a picture, which `to_mm` takes from its own pixels to its place."""

        def traced(box: Bounds) -> list[Layer]:
            if embedded.is_photograph:
                self._omissions.add(embedded.TRACED, layer)
            return [part.transformed(to_mm) for part in embedded.layers]

        if to_mm.determinant:
            self._pictures.append(_PlacedPicture(embedded, to_mm, clip, layer))
            style = ShapeStyle(layer, None, BLACK, group=clip)
            self.add_inlay(embedded.frame, to_mm, style, traced, embedded.is_opaque)

    def shapes(self) -> Shapes:
        """Every shape in its place, in millimetres."""
        texts = [outline for outline in self.outlines if isinstance(outline, str)]
        stock, uses = self._parse(texts), self._uses
        if len(texts) < len(self.outlines):
            given = Shapes.of([outline for outline in self.outlines if not isinstance(outline, str)])
            offsets = np.append(stock.offsets, given.offsets[1:] + stock.offsets[-1])
            stock = Shapes(Paths.concatenate([stock.paths, given.paths]), offsets)
            order = np.argsort([not isinstance(outline, str) for outline in self.outlines], kind="stable")
            uses = np.argsort(order)[uses].tolist()
        return stock.placed(uses, self._placements)

    def picture(self, shapes: Shapes, whatever_else: bool, hidden: Container[str] = ()) -> Picture | None:
        """The pictures on layers that are not hidden, as one: if nothing else is painted, or if that is no matter."""
        shown = [each for each in self._pictures if each.layer not in hidden]
        painted = (style for style in self.styles if style.stroke or (style.fill and not is_blank(style.fill)))
        if not shown or not (whatever_else or sum(1 for _ in painted) == len(shown)):
            return None
        regions, parts = regions_of(self.clips, shapes, self.styles), []
        for embedded, to_mm, clip, _ in shown:
            part = replace(embedded.picture.transformed(to_mm), has_size=True)
            frame = shapely.box(*part.bounds.grown(-1e-3))
            if clip is None or regions[clip].covers(frame):
                parts.append(part)
            elif (seen := regions[clip] & frame).area:
                parts.append(clip_picture(part, seen))
        return to_picture(Design(tuple(parts))) if parts else None

    def layers(self, shapes: Shapes) -> list[Layer]:
        """What shows, from back to front."""
        regions = regions_of(self.clips, shapes, self.styles)
        stacked = stack(shapes, without_idle_clips(shapes, self.styles, regions), self._omissions, self.names)
        layers: list[Layer] = []
        segments = 0
        for layer, group in stacked:
            if group is None:
                layers.append(layer)
            elif group >= 0:
                layers += self._clipped(layer, regions[group])
            else:
                parts = self._inlaid(layer, self._inlays[-1 - group], regions, layers)
                require_affordable(segments := segments + sum(part.paths.segment_count for part in parts))
                layers += parts
        if not layers:
            self._omissions.add(CLIPPED_AWAY, count=sum(len(layer.paths) for layer, _ in stacked))
        return layers

    def _clipped(self, layer: Layer, region: shapely.Geometry) -> list[Layer]:
        """A laser follows what is left of a stroke's centre line, while a printer shows what is left of its width."""
        parts = clip_layer(layer, region)
        if not (layer.stroke and layer.nib):
            return parts
        is_lost = layer.stroke_width > HAIRLINE_MM and not any(part.stroke for part in parts)
        if is_lost and areas.region(layer.stroke_outline).intersection(region).area:
            self._omissions.add(CLIPPED_AWAY, layer.name, len(layer.paths))
        return [
            replace(part, drawn=DrawnStroke(part.paths, layer.paths, region)) if part.stroke else part for part in parts
        ]

    def _inlaid(self, shape: Layer, inlaid: _Inlaid, regions: Geometries, behind: list[Layer]) -> list[Layer]:
        area = areas.region(shape.paths if shape.fill else shape.stroke_outline)
        if inlaid.clip is not None:
            area = shapely.MultiPolygon(list(areas.polygons(area & regions[inlaid.clip])))
        if area.is_empty:
            return []
        parts = [part for whole in inlaid.inlay(Bounds(*area.bounds)) for part in self._clipped(whole, area)]
        hidden = (layer for layer in behind if layer.fill and not is_blank(layer.fill))
        if inlaid.has_paper and any(area.intersects(shapely.box(*layer.bounds.grown(-1e-3))) for layer in hidden):
            parts.insert(0, Layer(areas.outlines(area), stroke=None, fill=WHITE))
        return [replace(part, name=shape.name, path_names=()) for part in parts]
