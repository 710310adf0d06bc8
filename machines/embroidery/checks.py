"""Checks of the artwork before it is sewn, and of the stitches afterwards."""

from __future__ import annotations

from collections.abc import Callable, Container

import numpy as np

from machines.embroidery import applique
from machines.embroidery.easing import CROWD_MM, crowding
from machines.embroidery.elements import sewn_colours, takes_crosses
from machines.embroidery.hoops import Size, side_to_quote
from machines.embroidery.options import SMALLEST_CROSS_MM, EmbroideryMaterial, EmbroideryProfile
from machines.embroidery.reading import StitchFile
from machines.embroidery.recipe import Stylebook
from machines.embroidery.remarks import Remarks, Trouble
from machines.embroidery.sewing import LOCK_STITCHES
from machines.embroidery.stitches import SEW, THREAD_WIDTH_MM, Stitches
from pipeline.artwork import Bounds, Design, Drawing, Grid, Layer, Picture, StitchLayer, View
from pipeline.colour import inked_span
from pipeline.context import Context
from pipeline.errors import MachineError
from pipeline.geometry import Mask, least_of_each
from pipeline.units import show_count, show_length, show_limit, show_time

_SMALLEST_CELL_MM = 1.0
_OFF_CENTRE_MM = 1.0
_LONGEST_MOVE_MM = 12.7
_MANY_TRIMS = 50
_PATCH_MM = 5
_CROWDED_PATCH = 30
"""Crowded points in a patch: two thirds of all that one fill puts there."""


def likely_bounds(design: Design, book: Stylebook, room: Size) -> Bounds:
    """The box that the stitches will fill, as well as can be told without making them."""
    boxes = []
    for part in design.parts:
        if isinstance(part, Picture):
            fits = part.bounds.width <= room[0] and part.bounds.height <= room[1]
            boxes.append(part.bounds if fits else _inked_box(part))
        elif isinstance(part, Grid):
            for index, style in sewn_colours(part, book).items():
                is_filled = not takes_crosses(part, style) and style.stitch not in ("running", "bean")
                boxes.append(_box_of(part, index).grown(book.area_recipe(style, "fill").pull * is_filled))
        else:
            boxes += [layer.bounds.grown(by) for layer in part.layers for by in _overhangs(layer, book)]
    return Bounds.around(boxes)


def widest_overhang(design: Design, book: Stylebook) -> float:
    """The furthest that a drawing's stitches stand outside its lines, in millimetres."""
    return max((by for layer in design.drawing.layers for by in _overhangs(layer, book)), default=0.0)


def _inked_box(picture: Picture) -> Bounds:
    """A little too small if anything: the stitches have the last word."""
    view = View.of(picture.bounds, 400, 400)
    if (span := inked_span(picture.paint(view))) is None:
        return picture.bounds
    return Bounds.of(view.x[span[1]][[0, -1]] + 1j * view.y[span[0]][[0, -1]])


def _box_of(grid: Grid, index: int) -> Bounds:
    rows, columns = (np.flatnonzero((grid.cells == index).any(axis=axis))[[0, -1]] + [0, 1] for axis in (1, 0))
    return Bounds.of(grid.origin + columns * grid.cell_width + 1j * rows * grid.cell_height)


def _overhangs(layer: Layer, book: Stylebook) -> list[float]:
    if layer.keeps_paths:  # Imported stitches are sewn as they are, and the rungs of a column not at all.
        return [0] if isinstance(layer, StitchLayer) else []
    overhangs = []
    if layer.fill and (style := book.style(layer.fill, layer.group, layer.name)).stitch != "none":
        if style.stitch == "applique":
            return [applique.overhang(book.applique_recipe(style))]
        overhangs.append(book.area_recipe(style, "fill").pull if style.stitch in ("auto", "fill", "satin") else 0)
    if layer.stroke and (style := book.style(layer.stroke, layer.group, layer.name)).stitch != "none":
        is_applique = style.stitch == "applique" and layer.paths.closed.all()
        recipe = book.applique_recipe(style) if is_applique else book.line_recipe(style, layer)
        overhangs.append(applique.overhang(recipe) if is_applique else recipe.overhang)
    return overhangs


def check_detail(design: Design, book: Stylebook, room: float, context: Context) -> None:
    """Warn of a pattern whose lines or cells are finer than thread can show. It has `room` to grow by that factor."""

    def enlarge(growth: float) -> str:
        side, way = side_to_quote(design.bounds)
        beyond = " (more than this machine's hoops take)" if growth > room else ""
        return f"Make the design at least {show_limit(side * growth, least=True)} {way}{beyond}"

    for part in design.parts:
        if isinstance(part, Grid):
            _check_cells(part, enlarge, book, context)
        for layer in part.layers if isinstance(part, Drawing) else ():
            _check_pitch(layer, enlarge, book, context)


def _check_pitch(layer: Layer, enlarge: Callable[[float], str], book: Stylebook, context: Context) -> None:
    if not (layer.spacing and layer.stroke):
        return
    style = book.style(layer.stroke, layer.group, layer.name)
    covered = max(THREAD_WIDTH_MM, book.line_recipe(style, layer).width)
    growth = (covered + THREAD_WIDTH_MM) / layer.spacing.pitch
    if growth > 1 + 1e-9 and style.stitch != "none":
        coarser = layer.spacing.coarser(growth) if layer.spacing.coarser else ""
        context.warn(
            f"The lines are {show_length(layer.spacing.pitch)} apart and the stitches cover "
            f"{show_length(covered)}, so the detail will not show.",
            f"{enlarge(growth)}{f', or use {coarser}' if coarser else ''}.",
            code="detail-too-fine",
        )


def _check_cells(grid: Grid, enlarge: Callable[[float], str], book: Stylebook, context: Context) -> None:
    cell = min(grid.cell_width, grid.cell_height)
    for style in sewn_colours(grid, book).values():
        is_cross = takes_crosses(grid, style)
        if cell >= (least := SMALLEST_CROSS_MM if is_cross else _SMALLEST_CELL_MM) - 1e-9:
            continue
        remedy = f"{enlarge(least / cell)}, or use fewer cells"
        if is_cross:
            cause = f"The cells are {show_length(cell)} wide, and a cross needs {show_length(least)}."
            raise MachineError(cause, f"{remedy}, or `stitch: fill`.")
        context.warn(
            f"The cells are {show_length(cell)} wide, which is finer than thread can show.",
            f"{remedy}.",
            code="cells-too-fine",
        )


def require_few_blocks(count: int, profile: EmbroideryProfile) -> None:
    """Refuse a design that needs at least this many colour blocks, if the machine takes fewer."""
    if count > profile.most_colour_blocks:
        raise MachineError(
            f"The design needs {count} colour blocks or more; the machine takes {profile.most_colour_blocks}.",
            "Use fewer colours, or fewer shapes that lie on one another in alternating colours.",
        )


def check_limits(stitches: Stitches, profile: EmbroideryProfile, context: Context, has_colours: bool = True) -> None:
    """Refuse too many colour blocks, and warn of many stitches, trims or threads."""
    require_few_blocks(len(stitches.colours), profile)
    if len(stitches) > profile.most_stitches:
        context.warn(
            f"The design has {len(stitches):,} stitches, and the machine may refuse more than "
            f"{profile.most_stitches:,}.",
            "Make it smaller or split it. If yours takes more, raise `most-stitches` in its profile.",
            code="many-stitches",
        )
    timing = profile.timing
    trimming_s, sewing_s = stitches.trims * timing.trim_s, len(stitches) * 60 / timing.stitches_per_minute
    if stitches.trims >= _MANY_TRIMS and trimming_s > sewing_s:
        context.warn(
            f"The {stitches.trims:,} trims take {show_time(trimming_s)}, which is longer than the sewing.",
            "Use fewer colours or separate shapes, or raise `sew-through` and let more short links show. "
            "For cross stitch, set `link-over-crosses: true`.",
            code="many-trims",
        )
    if has_colours and 1 < profile.needles < len(set(stitches.colours)):
        context.warn(
            f"The design has {len(set(stitches.colours))} threads and the machine {profile.needles} needles, so "
            "some must be threaded again part of the way through.",
            code="too-few-needles",
        )


def check_ready_made(file: StitchFile, context: Context) -> None:
    """Faults that only another program's file can have."""
    stitches = file.stitches
    if file.lacks_origin:
        context.warn(
            "The file does not say where in the hoop it starts, so a machine may show it displaced or cropped.",
            "Ask for it as DST, or from another program.",
            code="no-origin",
        )
    if (off_centre := abs(stitches.bounds.centre)) > _OFF_CENTRE_MM:
        context.warn(
            f"The design's centre is {show_length(off_centre)} from the centre of the hoop.",
            "Some machines hide or refuse such a file: centre it in the program that made it.",
            code="off-centre",
        )
    steps = np.diff(stitches.points)[stitches.moves[1:] == SEW]
    if count := int(np.sum(np.maximum(abs(steps.real), abs(steps.imag)) > _LONGEST_MOVE_MM + 1e-9)):
        context.warn(
            f"{show_count(count, 'stitch is', 'stitches are')} longer than {_LONGEST_MOVE_MM} mm, and may snag "
            "or be taken for a jump.",
            "Split long stitches in the program that made the file.",
            code="long-stitches",
        )


def check_density(
    stitches: Stitches,
    material: EmbroideryMaterial,
    remarks: Remarks,
    crosses: Container[str] = (),
    origin: complex = 0j,
) -> None:
    """Too many needle points in one spot 0.5 mm across, or within 0.5 mm of each other all over a patch.

    One of the latter here and there is in every seam between two fills, and does no harm. Threads in `crosses` sew
    only cross stitch, which shares its holes by design.
    """
    is_plain = _is_plain(stitches)
    is_cross = np.array([colour in crosses for colour in stitches.colours])[stitches.block_of]
    holes = [np.unique(stitches.points[stitches.block_of == block]) for block in np.unique(stitches.block_of[is_cross])]
    needled = np.concatenate([stitches.points[is_plain & ~is_cross], *holes])
    points, counts = crowding(needled, CROWD_MM)
    if counts.max(initial=0) <= material.most_needle_points:
        return
    is_crowded = counts > material.most_needle_points
    is_spot = crowding(needled, CROWD_MM / 2)[1][is_crowded] > material.most_needle_points
    points, counts = points[is_crowded] - origin, counts[is_crowded]
    patches = np.floor(points.real / _PATCH_MM) + 1j * np.floor(points.imag / _PATCH_MM)
    _, patch, sizes = np.unique(patches, return_inverse=True, return_counts=True)
    worst = least_of_each(patch, -counts)[(sizes >= _CROWDED_PATCH) | (np.bincount(patch, is_spot) > 0)]
    remarks.add(Trouble.CROWDED, points[worst[np.argsort(-counts[worst], kind="stable")]])


def _is_plain(stitches: Stitches) -> Mask:
    """Leaves out locks, which are crowded on purpose, and the returns of a bean stitch to the hole that it left."""
    starts = np.append(np.flatnonzero(stitches.moves != SEW), len(stitches))
    locks = (starts[:, None] + np.arange(-LOCK_STITCHES, LOCK_STITCHES)).ravel()
    is_plain = stitches.points != np.roll(stitches.points, 2)
    is_plain[locks[(locks >= 0) & (locks < len(stitches))]] = False
    return is_plain
