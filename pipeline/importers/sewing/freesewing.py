"""FreeSewing's SVG, in which a group is a part and a line's class says what it is."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from pipeline.geometry.paths import Paths
from pipeline.importers.annotated import Annotated, Caption, Traits
from pipeline.importers.garment.folds import Fold
from pipeline.importers.garment.layers import GRAIN, MIRROR, OTHER_LINES, OUTLINE, SEW_LINES
from pipeline.importers.garment.notches import WIDEST_ALLOWANCE_MM, Notch
from pipeline.importers.remarks import PieceRemarks, Remark
from pipeline.importers.sewing.figures import TOUCH_MM, DrawnFigure, faces_between, outline_of, paths_of, solids_of
from pipeline.importers.sewing.marks import down_the_page
from pipeline.importers.sewing.parts import PatternPart

NO_ALLOWANCE = Remark(
    "no-seam-allowance",
    "The pattern was drafted with no seam allowance, and is cut on its sew lines.",
    "Draft it again with one, or give the layer an `offset`.",
)
NO_OUTLINE = Remark(
    "part-without-outline",
    "{pieces} {has} no closed line of fabric, and will not be cut.",
    "If it is a piece, draft the pattern again with `expand` on, so that every piece is drawn in full.",
)

_PART = re.compile(r"fs-(?:stack-.*-)?part-(?:.*\.)?(.+)")
_MATERIALS = ("fabric", "lining", "interfacing", "canvas", "various", "contrast")
_NOT_SEAMS = {"help", "dashed", "dotted", "lashed", "hidden"}
_NOTCHES = ("notch", "bnotch")
_SMALLEST_MM2 = 100.0


def is_freesewing(drawing: Annotated) -> bool:
    """Whether it has parts, and lines of fabric in them."""
    return any(traits.classes and _material(traits) and _part_of(traits) for traits in drawing.traits)


def parts_of(figures: Sequence[DrawnFigure], captions: Sequence[Caption], remarks: PieceRemarks) -> list[PatternPart]:
    """The parts that have an outline, in the file's order."""
    drawn: dict[str, list[DrawnFigure]] = defaultdict(list)
    written: dict[str, list[Caption]] = defaultdict(list)
    for figure in figures:
        drawn[_part_of(figure.traits)].append(figure)
    for caption in captions:
        written[_part_of(caption.traits)].append(caption)
    remarks.add(NO_ALLOWANCE, count=int(not any("sa" in figure.classes for figure in figures)))
    parts = []
    for group in filter(None, dict.fromkeys([*drawn, *written])):
        name = _PART.sub(r"\1", group)
        own = list(_parts_in(name, drawn[group], written[group]))
        remarks.add(NO_OUTLINE, name, int(not own))
        parts += own
    return parts


def _part_of(traits: Traits) -> str:
    return next((group for group in reversed(traits.groups) if _PART.fullmatch(group)), "")


def _material(traits: Traits) -> str:
    classes = set(traits.classes.split())
    return next((name for name in _MATERIALS if name in classes and not classes & _NOT_SEAMS), "")


def _parts_in(name: str, figures: list[DrawnFigure], captions: list[Caption]) -> Iterator[PatternPart]:
    """The allowance is drawn only along the sides that have one, so the cutting line is the outside of both."""
    allowances = [each for each in figures if "sa" in each.classes]
    seams = [each for each in figures if _material(each.traits) and "sa" not in each.classes]
    edges = [*seams, *allowances]
    faces = faces_between(edges, _bridges(allowances, seams)) if edges else []
    solids = [solid for solid in solids_of(faces) if solid.area > _SMALLEST_MM2]
    for solid in solids:
        room = solid.buffer(1.0)
        own = [each for each in figures if room.intersects(each.line)]
        bounding = [each for each in own if each in edges]
        main = max(bounding, key=lambda each: ("sa" not in each.classes, each.line.length))
        sewn = [main] if main.is_closed else [each for each in bounding if each in seams]
        notches = [each for each in own if each.traits.groups[-1] in _NOTCHES]
        arrows = [each for each in own if each.traits.has_arrowheads and "note" in each.classes]
        outline = outline_of(solid, bounding)
        others = [each for each in own if each not in (*sewn, *allowances, *notches) and "logo" not in each.classes]
        lines = {
            OUTLINE: outline,
            SEW_LINES: paths_of(sewn if allowances else []),
            GRAIN: paths_of(()),
            MIRROR: Paths.concatenate(_folds(arrows, outline)[:1]),
            OTHER_LINES: paths_of(others),
        }
        for arrow in (each.paths for each in arrows if _is_grain_line(each, captions)):
            lines[GRAIN] = down_the_page(arrow.starts[0], arrow.ends[0])
        points = [Notch(complex(*each.line.envelope.centroid.coords[0])) for each in notches]
        # Patterns are drafted upright, so one with no grain line lies down the page.
        yield PatternPart(name, lines, {OUTLINE: main.colour}, points, captions, _material(main.traits), 1j)


def _is_grain_line(arrow: DrawnFigure, captions: list[Caption]) -> bool:
    """A plain, straight arrow with words along it, in whatever language."""
    is_plain = arrow.paths.segment_count == 1 and not arrow.paths.kinds.any() and not arrow.traits.is_dashed
    return is_plain and arrow.classes == {"note"} and any(each.along == arrow.traits.id for each in captions)


def _folds(arrows: list[DrawnFigure], outline: Paths) -> list[Paths]:
    """A fold is marked by a bracket whose arrows point at it."""
    brackets = (each.paths for each in arrows if each.paths.segment_count == 3 and not each.is_closed)
    lines = (Paths.from_vertices(np.append(each.starts, each.ends)) for each in brackets)
    return [line for line in lines if Fold(line).halves(outline)]


def _bridges(allowances: list[DrawnFigure], seams: list[DrawnFigure]) -> list[shapely.Geometry]:
    """An allowance whose end hangs loose is closed straight to the sew line."""
    sewn, bridges = shapely.multilinestrings([each.line for each in seams]) if seams else None, []
    for figure in (each for each in allowances if not each.is_closed and sewn):
        rest = shapely.multilinestrings([each.line for each in (*seams, *allowances) if each is not figure])
        for end in shapely.get_point(figure.line, [0, -1]):
            if end.distance(rest) > TOUCH_MM / 2 and (gap := end.distance(sewn)) < WIDEST_ALLOWANCE_MM:
                start, foot = shapely.get_coordinates(shapely.shortest_line(end, sewn))
                bridges.append(shapely.LineString([start, foot + (foot - start) * TOUCH_MM / gap]))
    return bridges
