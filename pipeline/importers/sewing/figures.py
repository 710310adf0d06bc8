"""A drawing as separate lines and shapes, each ready to be measured against the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from pipeline.artwork import Layer
from pipeline.colour import BLACK, WHITE
from pipeline.geometry import areas
from pipeline.geometry.inside import are_simple
from pipeline.geometry.join import join_with_sources
from pipeline.geometry.paths import Paths
from pipeline.geometry.restore import with_curves
from pipeline.importers.annotated import Annotated, Traits
from pipeline.importers.shapes import Shapes, ShapeStyle, without_dots

TOUCH_MM = 0.2
"""Lines this near each other were meant to meet."""


@dataclass(frozen=True, eq=False)
class DrawnFigure:
    """One path, in millimetres. Those of one `shape` were drawn as one object."""

    paths: Paths
    line: shapely.Geometry
    style: ShapeStyle
    traits: Traits
    name: str
    shape: int

    @property
    def colour(self) -> str:
        """That of its line or, if it has none, of its fill."""
        return self.style.stroke or self.style.fill or BLACK

    @property
    def tint(self) -> str | None:
        """Its fill, unless that is only white paper."""
        return None if self.style.fill == WHITE else self.style.fill

    @property
    def classes(self) -> set[str]:
        """Those that a style sheet knows it by."""
        return set(self.traits.classes.split())

    @cached_property
    def is_closed(self) -> bool:
        """Whether it ends where it starts."""
        return bool(self.paths.closed[0])

    @cached_property
    def span(self) -> float:
        """The longer side of its box."""
        return span_of(self.line)

    @cached_property
    def solid(self) -> shapely.Geometry:
        """The area inside it, which is empty for a line that is neither closed nor filled."""
        if not (self.is_closed or self.style.fill) or shapely.get_num_points(self.line) < 3:
            return shapely.Polygon()
        polygon = shapely.Polygon(shapely.get_coordinates(self.line))
        if self.line.length > 8 * self.span and not are_simple(np.array([polygon.exterior]))[0]:
            return shapely.Polygon()  # A scribble, which is slow to untangle.
        return shapely.make_valid(polygon, method="structure", keep_collapsed=False)


def span_of(shape: shapely.Geometry) -> float:
    """The longer side of the box around a shape."""
    left, top, right, bottom = shape.bounds
    return float(max(right - left, bottom - top))


def annotated_layers(layers: Sequence[Layer]) -> Annotated:
    """For a format that has no classes or texts: each layer as one shape."""
    styles = [ShapeStyle(layer.name, layer.stroke, layer.fill) for layer in layers]
    return Annotated(
        Shapes.of([each.paths for each in layers]), styles, [""] * len(layers), [Traits()] * len(layers), []
    )


def figures_in(drawing: Annotated) -> list[DrawnFigure]:
    """Every path that is painted, with loose lines that are alike joined up."""
    shapes, _ = without_dots(drawing.shapes)
    owners, is_closed = shapes.owners, shapes.paths.closed.tolist()
    alike: dict[object, list[int]] = defaultdict(list)
    for path, shape in enumerate(owners.tolist()):
        style, traits = drawing.styles[shape], drawing.traits[shape]
        if style.stroke or style.fill:
            is_loose = not (is_closed[path] or style.fill or traits.has_arrowheads or traits.classes)
            alike[(style.layer, style.stroke, traits.is_dashed) if is_loose else None].append(path)
    figures = []
    for kind, chosen in alike.items():
        paths, sources = shapes.paths.take(np.array(chosen)), owners[chosen]
        if kind:
            paths, firsts = join_with_sources(paths, TOUCH_MM)
            sources = sources[firsts]
        single = Shapes(paths, np.arange(len(paths) + 1))
        for index, (shape, line) in enumerate(zip(sources.tolist(), areas.line_strings(paths), strict=True)):
            style, traits, name = drawing.styles[shape], drawing.traits[shape], drawing.names[shape]
            figures.append(DrawnFigure(single.span(index, index + 1), line, style, traits, name, shape))
    return sorted(figures, key=lambda figure: figure.shape)


def paths_of(figures: Iterable[DrawnFigure]) -> Paths:
    """All of them together."""
    return Paths.concatenate(figure.paths for figure in figures)


def faces_between(figures: Sequence[DrawnFigure], bridges: Sequence[shapely.Geometry] = ()) -> list[shapely.Geometry]:
    """The areas that the lines enclose, wherever they cross or all but meet."""
    overshoots = [line for figure in figures if not figure.is_closed for line in _overshoots(figure.line)]
    noded = shapely.union_all([*(figure.line for figure in figures), *overshoots, *bridges])
    return list(shapely.get_parts(shapely.polygonize(shapely.get_parts(noded))))


def solids_of(shapes: Sequence[shapely.Geometry]) -> list[shapely.Geometry]:
    """The separate areas that these make between them, with any holes filled."""
    return list(shapely.polygons(shapely.get_exterior_ring(areas.polygons(shapely.union_all(shapes)))))


def outline_of(solid: shapely.Geometry, figures: Iterable[DrawnFigure]) -> Paths:
    """The edge of an area, with the curves of the figures that it runs along."""
    return with_curves(areas.outlines(solid.simplify(1e-7)), paths_of(figures), areas.TOLERANCE_MM)


def _overshoots(line: shapely.Geometry) -> Iterator[shapely.Geometry]:
    corners = shapely.get_coordinates(line)
    for end, before in (corners[[0, 1]], corners[[-1, -2]]):
        if length := np.hypot(*(end - before)):
            yield shapely.LineString([end, end + (end - before) * TOUCH_MM / length])
