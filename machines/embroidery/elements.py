"""Sorting a design into what is sewn: lines, areas and cells, each with a thread and a recipe."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from machines.embroidery import applique, cross, drawn_columns, pictures
from machines.embroidery.options import LARGEST_CROSS_MM, SMALLEST_CROSS_MM, Style
from machines.embroidery.recipe import Recipe, Stylebook
from machines.embroidery.remarks import Remarks, Trouble
from machines.embroidery.running import FLATNESS_MM
from machines.embroidery.shapes import SatinShape
from pipeline.artwork import Affine, Design, Drawing, Grid, Layer, Paths, SatinLayer, StitchLayer, to_drawing
from pipeline.geometry import Geometries, areas, curves, to_xy

_OPAQUE_SPACING_MM = 0.45
_NO_AREA_MM2 = 1e-9
"""Rounding leaves crumbs and cracks smaller than this where shapes share an edge."""


@dataclass(frozen=True, eq=False)
class Element:
    """It has one of `lines`, `polygons` and `cells`."""

    colour: str
    recipe: Recipe
    lines: Paths | None = None
    polygons: Geometries | None = None
    cells: Grid | None = None
    """Crosses are where its cells are not zero."""
    is_one_line: bool = False
    narrow: Recipe | None = None
    """The satin for the strokes in its polygons, while they have yet to be found."""
    shapes: tuple[SatinShape, ...] = ()
    """Its polygons, once their strokes have been found."""
    ready_made: StitchLayer | None = None
    """Imported stitches, of which `lines` are the runs."""
    is_text: bool = False
    heading: complex | None = None
    """If its polygons are letters in reading order, the way that they are read, as long as a capital is tall."""
    may_be_words: bool = True
    """Cells and photographs are not searched for lettering."""
    may_turn: bool = False
    """Whether the job leaves the angle of its rows open."""

    @property
    def has_colour(self) -> bool:
        """Whether its colour is a thread's, and not a stand-in for that of a file which holds none."""
        return not self.ready_made or self.ready_made.has_colour

    @property
    def has_rows(self) -> bool:
        """Whether it is an area of fill or satin."""
        return self.polygons is not None and self.recipe.stitch in ("fill", "satin") and not self.shapes

    @property
    def is_opaque(self) -> bool:
        """Whether it hides what lies under it."""
        return self.recipe.stitch in ("fill", "satin", "applique") and self.recipe.spacing <= _OPAQUE_SPACING_MM

    @property
    def cover(self) -> Geometries:
        """The polygons that it hides, or that its crosses fill."""
        if self.cells is not None:
            return cross.area_of(self.cells)
        if not self.is_opaque:
            return np.empty(0, object)
        return np.asarray(self.polygons) if self.has_rows or self.shapes else areas.polygons(self.footprint)

    @cached_property
    def footprint(self) -> shapely.Geometry:
        """What it covers. Areas are a hair smaller, so that those which only meet do not count as stacked."""
        if self.cells is not None:
            return shapely.box(*self.cells.bounds)
        if self.lines is not None:
            lines = shapely.multilinestrings(areas.line_strings(self.lines, 0.1))
            return lines.buffer(self.recipe.width / 2, quad_segs=2) if self.recipe.width else lines
        if self.recipe.stitch == "applique":
            return shapely.union_all(shapely.buffer(self.polygons, applique.overhang(self.recipe), quad_segs=2))
        inner = shapely.buffer(self.polygons, -0.02, quad_segs=1)
        return shapely.multipolygons(areas.polygons(np.where(shapely.is_empty(inner), self.polygons, inner)))


def at_sewing_size(design: Design, book: Stylebook) -> Design:
    """The design from the origin. A lone grid whose size nobody chose gets a cell the size of a cross."""
    if len(design.parts) == 1 and isinstance(grid := design.parts[0], Grid) and not grid.has_size:
        size = book.style(grid.palette[-1], grid.group).cross_size
        design = design.transformed(Affine.scale(size / min(grid.cell_width, grid.cell_height)))
    return design.transformed(Affine.move(-design.bounds.origin)) if design.bounds.origin else design


def elements_of(design: Design, book: Stylebook, remarks: Remarks) -> Iterator[Element]:
    """Back to front."""
    has_areas = any(not isinstance(part, Drawing) or any(layer.fill for layer in part.layers) for part in design.parts)
    for part in design.parts:
        if isinstance(part, Grid):
            yield from _from_grid(part, book, remarks)
            continue
        drawing = part if isinstance(part, Drawing) else pictures.trace_picture(part, book.settings.colours, remarks)
        has_strokes = isinstance(part, Drawing) or not pictures.is_photograph(part)
        for layer in drawing.layers:
            if layer.keeps_paths and (kept := _as_digitised(layer, book)):
                yield kept
                continue
            if layer.fill and not _is_outlined_anyway(layer, book):
                style = book.style(layer.fill, layer.group, layer.name)
                yield from (_from_fill if has_strokes else _from_patches)(layer, style, book, remarks)
            if layer.stroke and not _is_under_a_border(layer, book):
                names = layer.stroke, layer.group, layer.name
                # `stitch: fill` for a whole logo means its areas, not the inside of every outline.
                fills_outlines = not has_areas or book.is_singled_out(*names)
                yield from _from_stroke(layer, book.style(*names), fills_outlines, book, remarks)


def _from_patches(layer: Layer, style: Style, book: Stylebook, remarks: Remarks) -> Iterator[Element]:
    """For cells and photographs, whose narrow parts are not strokes."""
    style = style.model_copy(update={"stitch": "fill"}) if style.stitch == "auto" else style
    return (replace(element, may_be_words=False) for element in _from_fill(layer, style, book, remarks))


def _as_digitised(layer: Layer, book: Stylebook) -> Element | None:
    """Imported stitches or a drawn satin column, unless the style makes something else of its lines."""
    style = book.style(layer.stroke or "", layer.group, layer.name)
    colour = style.thread or layer.stroke or ""
    if isinstance(layer, StitchLayer) and style.stitch != "none":
        named = replace(layer, has_colour=layer.has_colour or bool(style.thread))
        return Element(colour, book.line_recipe(Style(stitch="running")), lines=layer.paths, ready_made=named)
    if isinstance(layer, SatinLayer) and style.stitch in ("auto", "satin") and not len(layer.paths) % layer.paths_each:
        recipe = book.column_recipe(style)
        shapes = tuple(drawn_columns.shapes_of(layer, recipe.spacing))
        return Element(colour, recipe, polygons=np.array([shape.polygon for shape in shapes]), shapes=shapes)
    return None


def _is_outlined_anyway(layer: Layer, book: Stylebook) -> bool:
    """`stitch: running` turns a fill into its outline, which the shape's own line would only cover again."""
    fill, stroke = ((colour or "", layer.group, layer.name) for colour in (layer.fill, layer.stroke))
    if not layer.stroke or book.style(*stroke).stitch == "none":
        return False
    return book.style(*fill).stitch in ("running", "bean") and not book.names_colour(fill[0])


def _is_under_a_border(layer: Layer, book: Stylebook) -> bool:
    """The line round a filled shape that becomes an appliqué would be a second appliqué."""
    colours = (layer.fill, layer.stroke)
    return all(colour and book.style(colour, layer.group, layer.name).stitch == "applique" for colour in colours)


def sewn_colours(grid: Grid, book: Stylebook) -> dict[int, Style]:
    """The style of each index that occurs in a grid and is sewn."""
    used = np.flatnonzero(np.bincount(grid.cells.ravel())).tolist()
    styles = {index: book.style(grid.palette[index], grid.group) for index in used}
    ground = grid.background
    if ground is not None and (book.settings.sew_ground or book.names_colour(grid.palette[ground])):
        ground = None
    # The ground goes first, so that the figure's edges lie on it.
    order = sorted(styles, key=lambda index: index != grid.background)
    return {index: styles[index] for index in order if index != ground and styles[index].stitch != "none"}


def takes_crosses(grid: Grid, style: Style) -> bool:
    """Whether a colour of a grid is sewn in cross stitch."""
    is_large_enough = min(grid.cell_width, grid.cell_height) >= SMALLEST_CROSS_MM - 1e-9
    return style.stitch == "cross" or (style.stitch == "auto" and is_large_enough)


def _from_grid(grid: Grid, book: Stylebook, remarks: Remarks) -> Iterator[Element]:
    for index, style in sewn_colours(grid, book).items():
        colour = grid.palette[index]
        own = Grid(
            (grid.cells == index).view(np.uint8), (colour,) * 2, grid.cell_width, grid.cell_height, grid.origin, 0
        )
        if not takes_crosses(grid, style):
            yield from _from_patches(to_drawing(own).layers[0], style, book, remarks)
            continue
        largest = style.cross_size if "cross_size" in style.model_fields_set else LARGEST_CROSS_MM
        across, down = (
            1 if side <= largest + 1e-9 else round(side / style.cross_size)
            for side in (grid.cell_width, grid.cell_height)
        )
        cells = own.cells.repeat(down, axis=0).repeat(across, axis=1)
        own = replace(own, cells=cells, cell_width=own.cell_width / across, cell_height=own.cell_height / down)
        yield Element(style.thread or colour, book.cross_recipe(own.cell_width), cells=own)


def _from_fill(layer: Layer, style: Style, book: Stylebook, remarks: Remarks) -> Iterator[Element]:
    if style.stitch == "none":
        return
    colour = style.thread or layer.fill or ""
    polygons = _enclosed(layer.paths, "nonzero")
    if style.stitch in ("running", "bean"):
        if len(polygons):
            yield Element(colour, book.line_recipe(style), lines=areas.outlines(polygons))
    elif len(polygons):
        element = _area(polygons, layer.fill or "", style, book, remarks)
        yield replace(element, is_text=bool(layer.baseline), heading=_heading(layer, polygons))
    if len(flat := _without_area(layer.paths, polygons)) and not layer.stroke:
        remarks.add(Trouble.NO_AREA, flat.starts)
        yield Element(colour, book.line_recipe(style.model_copy(update={"stitch": "running"})), lines=flat)


def _heading(layer: Layer, polygons: Geometries) -> complex | None:
    if not layer.is_right_to_left:
        return layer.baseline
    return -(layer.baseline or complex(np.percentile(np.diff(shapely.bounds(polygons)[:, 1::2]), 80)))


def _enclosed(paths: Paths, rule: areas.FillRule) -> Geometries:
    polygons = areas.polygons(areas.region(paths, rule, FLATNESS_MM))
    polygons = polygons[shapely.area(polygons) >= _NO_AREA_MM2]
    # In the order of their paths, which for lettering is that of reading.
    path, polygon = shapely.STRtree(polygons).query(shapely.points(to_xy(paths.starts)), "dwithin", FLATNESS_MM)
    first = np.full(len(polygons), len(paths))
    np.minimum.at(first, polygon, path)
    return polygons[np.argsort(first, kind="stable")]


def _without_area(paths: Paths, polygons: Geometries) -> Paths:
    """The paths of a fill that enclose nothing, and do not lie in what the others enclose."""
    rings = areas.rings(paths, FLATNESS_MM)
    suspects = np.flatnonzero(shapely.area(shapely.polygons(rings)) < _NO_AREA_MM2)
    # The halves of a figure of eight cancel in that sum, but it does enclose something.
    suspects = suspects[shapely.area(shapely.make_valid(shapely.polygons(rings[suspects]))) < _NO_AREA_MM2]
    covered = shapely.STRtree(polygons).query(rings[suspects], predicate="covered_by")[0]
    return paths.take(np.delete(suspects, covered))


def _from_stroke(
    layer: Layer, style: Style, fills_outlines: bool, book: Stylebook, remarks: Remarks
) -> Iterator[Element]:
    if style.stitch == "none":
        return
    colour, paths = style.thread or layer.stroke or "", layer.paths
    if style.stitch in ("fill", "cross", "applique") and fills_outlines and paths.closed.any():
        polygons = _enclosed(paths.take(paths.closed), "evenodd")
        if len(polygons):
            yield _area(polygons, layer.stroke or "", style, book, remarks)
            paths = Paths.concatenate([paths.take(~paths.closed), _without_area(paths.take(paths.closed), polygons)])
    if not len(paths):
        return
    recipe = book.line_recipe(style, layer)
    if style.stitch == "cross" or recipe.stitch == "fill":
        width = max(layer.stroke_width, style.cross_size * 1.01 if style.stitch == "cross" else 0)
        band = shapely.union_all(shapely.buffer(areas.line_strings(paths, FLATNESS_MM), width / 2))
        style = style.model_copy(update={"stitch": "cross" if style.stitch == "cross" else "fill"})
        yield _area(areas.polygons(band), colour, style, book, remarks)
        return
    if style.stitch in ("fill", "applique") and fills_outlines:
        remarks.add(Trouble.OPEN, paths.starts)
    if not layer.spacing:  # A pattern that knows its pitch gets a better warning.
        _note_fine_lines(paths, recipe, remarks)
    if layer.baseline and not layer.fill:
        recipe = book.for_lettering(recipe, abs(layer.baseline))
    yield Element(
        colour, recipe, lines=paths, is_one_line=bool(layer.spacing) and len(paths) == 1 and not recipe.underlay
    )


def _note_fine_lines(paths: Paths, recipe: Recipe, remarks: Remarks) -> None:
    low, high = curves.segment_boxes(paths)
    first = paths.offsets[:-1]
    sides = [
        np.maximum.reduceat(part(high), first) - np.minimum.reduceat(part(low), first) for part in (np.real, np.imag)
    ]
    sizes = np.maximum(*sides)
    # Short open paths are often the pieces of a longer line, so only those that meet no other count.
    ends, counts = np.unique(np.append(paths.starts, paths.ends).round(2), return_counts=True)
    meets = [counts[np.searchsorted(ends, end.round(2))] > 1 + paths.closed for end in (paths.starts, paths.ends)]
    least = 2 * recipe.shortest
    is_tiny = (sizes < least) & ~meets[0] & ~meets[1]
    remarks.add(Trouble.DOT, paths.starts[is_tiny], sizes[is_tiny] / least)


def _area(polygons: Geometries, own_colour: str, style: Style, book: Stylebook, remarks: Remarks) -> Element:
    colour = style.thread or own_colour
    if style.stitch == "cross":
        return Element(colour, book.cross_recipe(style.cross_size), polygons=polygons)
    if style.stitch == "applique":
        return Element(colour, book.applique_recipe(style, own_colour), polygons=polygons)
    recipe = book.area_recipe(style, "satin" if style.stitch == "satin" else "fill")
    rings, owners = shapely.get_rings(polygons, return_index=True)
    holes = shapely.polygons(rings[np.diff(owners, prepend=-1) == 0])
    for trouble, shapes, least in ((Trouble.SLIVER, polygons, 0.4), (Trouble.HOLE, holes, 0.2 + recipe.pull)):
        breadth = 2 * shapely.area(shapes) / shapely.length(shapes)
        is_fine = (breadth < least - 1e-9) & (shapely.area(shapes) >= _NO_AREA_MM2)
        if trouble is Trouble.SLIVER:  # That measure gives half the width of a dot.
            is_fine[is_fine] = shapely.area(shapely.buffer(shapes[is_fine], -least / 2)) < 0.1 * shapely.area(
                shapes[is_fine]
            )
        remarks.add(trouble, areas.points_in(shapes[is_fine]), breadth[is_fine] / least)
    may_turn = "angle" not in style.model_fields_set
    return Element(colour, recipe, polygons=polygons, narrow=book.narrow_recipe(style), may_turn=may_turn)


def as_cells(polygons: Geometries, size: float, remarks: Remarks) -> Grid:
    """The cells whose centres the polygons cover, on a lattice that the whole design shares."""
    left, top, right, bottom = shapely.total_bounds(polygons) / size
    x = (np.arange(math.floor(left), math.ceil(right)) + 0.5) * size
    y = (np.arange(math.floor(top), math.ceil(bottom)) + 0.5) * size
    cells = np.zeros((len(y), len(x)), np.uint8)
    is_missed = np.zeros(len(polygons), bool)
    for index, (polygon, box) in enumerate(zip(polygons, shapely.bounds(polygons), strict=True)):
        columns, rows = slice(*np.searchsorted(x, box[0::2])), slice(*np.searchsorted(y, box[1::2]))
        inside = shapely.intersects_xy(polygon, x[columns], y[rows, None])
        cells[rows, columns] |= inside
        is_missed[index] = not inside.any()
    missed = polygons[is_missed]
    remarks.add(
        Trouble.NO_CROSS, areas.points_in(missed), 2 * shapely.area(missed) / shapely.length(missed) / (1.5 * size)
    )
    return Grid(cells, ("", ""), size, size, complex(math.floor(left), math.floor(top)) * size)
