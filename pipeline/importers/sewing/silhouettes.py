"""Finding the cutting lines in a drawing that does not say which they are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import shapely

from pipeline.colour import WHITE, to_rgb
from pipeline.geometry import areas
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds
from pipeline.importers.garment.notches import WIDEST_ALLOWANCE_MM
from pipeline.importers.sewing.figures import TOUCH_MM, DrawnFigure, faces_between, outline_of, solids_of, span_of

SMALLEST_PIECE_MM = 30.0
MAX_SHAPES, MAX_OVERLAPS = 500, 3000

_ALLOWANCES_MM = (3.0, 26.0)
_STRIP_MM, _STRIP_GAP_MM = 31.0, 0.8
_MOST_LOOSE_LINES = 300
_PALE = 200


@dataclass(eq=False)
class PieceSilhouette:
    """What is cut out for one piece, and the figures that make it."""

    solid: shapely.Geometry
    outline: Paths
    figures: list[DrawnFigure]
    """The largest first."""
    sew_lines: list[DrawnFigure] = field(default_factory=list)
    allowance: float = 0.0
    """The commonest distance from the edge to the sew line, in millimetres."""
    holes: list[DrawnFigure] = field(default_factory=list)
    is_traced: bool = False
    """Whether it was followed through lines that cross it, and is no shape of its own in the file."""
    is_bitten: bool = False
    """Whether a pale shape was taken out of its edge."""
    has_sizes: bool = False
    """Whether several outlines of nearly its size lie on it."""


def may_be_pieces(figures: Sequence[DrawnFigure]) -> list[DrawnFigure]:
    """The shapes that are large enough to be pieces, the largest first. It stops when there are too many."""
    shapes = (each for each in figures if each.span > SMALLEST_PIECE_MM and each.solid.area > each.span)
    return sorted(islice(shapes, MAX_SHAPES + 1), key=lambda figure: -round(figure.solid.area, 3))


def is_too_intricate(shapes: Sequence[DrawnFigure]) -> bool:
    """Whether there are more of these, or more that overlap, than any pattern has."""
    solids = np.array([each.solid for each in shapes], object)
    return len(shapes) > MAX_SHAPES or shapely.STRtree(solids).query(solids).shape[1] > 2 * MAX_OVERLAPS + len(shapes)


def silhouettes_in(figures: Sequence[DrawnFigure], page: Bounds | None) -> list[PieceSilhouette]:
    """A piece for each shape that lies on no larger one, in the order of reading."""
    traced, shapes = _traced(figures), may_be_pieces(figures)
    shapes = [each for each in shapes if not any(_lies_on(each.solid, other.solid) for other in traced)]
    tree = shapely.STRtree([each.solid for each in shapes])
    lying_on = {
        shape: [shapes[i] for i in np.sort(tree.query(shape.solid)) if i > n and _lies_on(shapes[i].solid, shape.solid)]
        for n, shape in enumerate(shapes)
    }
    frames = {shape for shape in shapes if _is_frame(shape, lying_on, page)}
    covered = {each for shape in shapes if shape not in frames for each in lying_on[shape]}
    hosts = [shape for shape in shapes if shape not in frames and shape not in covered]
    found = [*traced, *(_silhouette(group, lying_on, figures) for group in _abutting(hosts))]
    return sorted(found, key=lambda each: (each.solid.bounds[1] // 100, each.solid.bounds[0]))


def allowance_between(solid: shapely.Geometry, inner: Sequence[DrawnFigure]) -> float:
    """The distance at which these lines follow much of a shape's edge, if it is that of a seam allowance; or 0."""
    places = shapely.line_interpolate_point(solid.boundary, np.linspace(0, 1, 100, endpoint=False), normalized=True)
    gaps = shapely.distance(places, shapely.multilinestrings([figure.line for figure in inner]))
    likely = gaps[(gaps >= _ALLOWANCES_MM[0]) & (gaps <= _ALLOWANCES_MM[1])]
    alike = np.abs(likely[:, None] - likely) <= 1
    if not len(likely) or alike.sum(axis=1).max() < 35 or np.mean(gaps <= WIDEST_ALLOWANCE_MM) < 0.8:
        return 0.0
    return float(np.median(likely[alike[alike.sum(axis=1).argmax()]]))


def _lies_on(shape: shapely.Geometry, other: shapely.Geometry) -> bool:
    return bool(shapely.intersection(shape, other).area > 0.25 * min(shape.area, other.area))


def _sew_line_of(shape: DrawnFigure, lying_on: Sequence[DrawnFigure]) -> tuple[list[DrawnFigure], float]:
    inner = [each for each in lying_on[:4] if 0.2 < each.solid.area / shape.solid.area < 0.999]
    for each in inner:
        is_inside = shapely.difference(each.solid, shape.solid).area < 0.002 * each.solid.area
        if is_inside and (allowance := allowance_between(shape.solid, [each])):
            return [each], allowance
    return [], 0.0


def _is_frame(shape: DrawnFigure, lying_on: dict[DrawnFigure, list[DrawnFigure]], page: Bounds | None) -> bool:
    """The paper, or a border drawn round the pieces."""
    within = lying_on[shape]
    if not within or shape.solid.area < 0.999 * shape.solid.envelope.area:
        return False
    if shape.colour == WHITE:
        return True
    if any(each.solid.area > 0.9 * each.solid.envelope.area for each in _sew_line_of(shape, within)[0]):
        return False
    is_page = page is not None and shape.solid.area > 0.85 * page.width * page.height
    if is_page and (len(lying_on) == len(within) + 1) and (shape.style.fill or len(within) > 1):
        return bool(not shape.style.stroke or sum(each.solid.area for each in within) > 0.25 * shape.solid.area)
    return not shape.tint and any(_sew_line_of(each, lying_on[each])[0] for each in within[:20])


def _abutting(hosts: list[DrawnFigure]) -> list[list[DrawnFigure]]:
    """A painted strip along the side of another shape is its seam allowance."""
    solids = np.array([each.solid for each in hosts], object)
    is_tinted = np.array([bool(each.tint) for each in hosts], bool)
    is_strip = 2 * shapely.area(solids) / shapely.length(solids) < _STRIP_MM
    one, other = shapely.STRtree(solids).query(solids, "dwithin", _STRIP_GAP_MM)
    is_joined = is_tinted[one] & is_tinted[other] & is_strip[one]
    is_joined &= np.array([hosts[a].tint != hosts[b].tint for a, b in zip(one, other, strict=True)], bool)
    joined = np.union1d(one[is_joined], other[is_joined])
    wholes = areas.polygons(shapely.union_all(shapely.buffer(solids[joined], _STRIP_GAP_MM)))
    groups = [[hosts[index] for index in joined[shapely.intersects(whole, solids[joined])]] for whole in wholes]
    return groups + [[host] for index, host in enumerate(hosts) if index not in joined]


def _silhouette(
    group: list[DrawnFigure], lying_on: dict[DrawnFigure, list[DrawnFigure]], figures: Sequence[DrawnFigure]
) -> PieceSilhouette:
    host, within = group[0], lying_on[group[0]]
    if len(group) > 1:
        grown = [each.solid.buffer(_STRIP_GAP_MM, join_style="mitre") for each in group]
        solid = (
            shapely.union_all(solids_of(grown)).buffer(-_STRIP_GAP_MM, join_style="mitre").simplify(areas.TOLERANCE_MM)
        )
        return PieceSilhouette(solid, outline_of(solid, group), group)
    found = PieceSilhouette(host.solid, host.paths.closed_up(), group, *_sew_line_of(host, within))
    found.has_sizes = sum(0.6 < each.solid.area / host.solid.area < 0.999 for each in within) > 2
    if host.tint:
        inside = (each for each in figures if each.style.fill and each is not host and each not in found.sew_lines)
        bare = [each for each in inside if each.shape == host.shape or (not each.tint and each.span > 3)]
        found.holes = [each for each in bare if each.is_closed and shapely.contains_properly(host.solid, each.solid)]
        if bites := [each for each in within if each not in found.sew_lines and _is_bite(each, host)]:
            rest = shapely.difference(host.solid, shapely.union_all([_past_its_chord(each) for each in bites]))
            found.solid = max(areas.polygons(rest), key=lambda part: part.area, default=host.solid)
            found.figures, found.is_bitten = [host, *bites], True
            found.outline = outline_of(found.solid, found.figures)
    return found


def _is_bite(shape: DrawnFigure, host: DrawnFigure) -> bool:
    """A curve from edge to edge that is painted out in white or pale grey, as the waist of a circle skirt may be."""
    if not shape.style.fill or shape.shape < host.shape or min(to_rgb(shape.style.fill)) < _PALE:
        return False
    is_paler = sum(to_rgb(shape.style.fill)) > sum(to_rgb(host.tint or WHITE)) + 100
    is_curved = bool(shape.paths.kinds.any())
    return is_paler and is_curved and bool(shapely.dwithin(shape.solid, host.solid.boundary, 1.0))


def _past_its_chord(bite: DrawnFigure) -> shapely.Geometry:
    """Drawn by hand, it may stop just short of the edge and leave a thread of cloth."""
    if bite.is_closed:
        return bite.solid
    chord = shapely.LineString(shapely.get_coordinates(bite.line)[[0, -1]])
    return shapely.union(bite.solid, chord.buffer(1.0, cap_style="flat"))


def _traced(figures: Sequence[DrawnFigure]) -> list[PieceSilhouette]:
    """Where a sew line of another colour, or dashed, is not closed: the nearest lines that enclose it."""
    lines = [each for each in figures if not each.style.fill and each.span > SMALLEST_PIECE_MM / 3]
    styles: dict[tuple[str, bool], list[DrawnFigure]] = defaultdict(list)
    for each in lines:
        styles[each.colour, each.traits.is_dashed].append(each)
    if not 1 < len(styles) < 6 or len(lines) > _MOST_LOOSE_LINES or _is_tangle(lines):
        return []
    for sewn in styles.values():
        if not any(not each.is_closed and each.span > 2 * SMALLEST_PIECE_MM for each in sewn):
            continue
        others, stitches = [each for each in lines if each not in sewn], shapely.union_all([f.line for f in sewn])
        faces = [face for face in faces_between(others) if shapely.intersection(face, stitches).length > 1]
        if found := list(filter(None, (_round_sew_line(solid, sewn, others) for solid in solids_of(faces)))):
            return found
    return []


def _is_tangle(lines: Sequence[DrawnFigure]) -> bool:
    """Finding every crossing in a scribble could take hours."""
    return sum(each.line.length for each in lines) > 100 * span_of(shapely.multilinestrings([f.line for f in lines]))


def _round_sew_line(
    solid: shapely.Geometry, sewn: list[DrawnFigure], others: list[DrawnFigure]
) -> PieceSilhouette | None:
    room = solid.buffer(1.0)
    inside = [each for each in sewn if room.covers(each.line)]
    if not any(not each.is_closed for each in inside) or not (allowance := allowance_between(solid, inside)):
        return None
    edge = solid.boundary.buffer(TOUCH_MM)
    bounding = [each for each in others if shapely.intersection(each.line, edge).length > 5]
    is_traced = any(shapely.difference(each.line, edge).length > 5 for each in bounding)
    inside = [each for each in inside if shapely.dwithin(each.line, solid.boundary, allowance + 2)]
    return PieceSilhouette(solid, outline_of(solid, bounding), bounding, inside, allowance, is_traced=is_traced)
