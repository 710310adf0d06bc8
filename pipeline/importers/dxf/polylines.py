"""Old polylines have an entity for each vertex, which loads slowly. Garment CAD writes little else."""

from __future__ import annotations

from collections.abc import Iterator

from ezdxf.lldxf.types import DXFTag

Record = list[DXFTag]

# Line type, layer, visibility, colour, space, flags and true colour.
_KEPT = (6, 8, 60, 62, 67, 70, 420)
_X, _Y, _BULGE, _FLAGS, _COUNT = 10, 20, 42, 70, 90
_WIDTHS, _EXTRUSION = (40, 41), (210, 220, 230)


def with_light_polylines(records: Iterator[Record]) -> Iterator[Record]:
    """The same records, with each plain, flat POLYLINE and its vertices as one LWPOLYLINE."""
    run: list[Record] = []
    for record in records:
        kind = record[0].value if record else ""
        if run and kind == "VERTEX":
            run.append(record)
        elif run and kind == "SEQEND" and (light := _lightened(run[0], run[1:])):
            run = []
            yield light
        else:
            yield from run
            run = [record] if kind == "POLYLINE" else []
            yield from [] if run else [record]
    yield from run


def _lightened(head: Record, vertices: list[Record]) -> Record | None:
    """None if it is a mesh or a spline, or has a width or a plane of its own."""
    own = {tag.code: tag.value for tag in head}
    if own.get(_FLAGS, 0) > 1 or any(own.get(code) for code in _WIDTHS) or any(code in own for code in _EXTRUSION):
        return None
    light = [DXFTag(0, "LWPOLYLINE"), DXFTag(_COUNT, len(vertices)), *(tag for tag in head if tag.code in _KEPT)]
    for vertex in vertices:
        own = {tag.code: tag.value for tag in vertex}
        if _X not in own or _Y not in own or any(own.get(code) for code in (_FLAGS, *_WIDTHS)):
            return None
        light += [DXFTag(_X, own[_X]), DXFTag(_Y, own[_Y]), DXFTag(_BULGE, own.get(_BULGE, 0.0))]
    return light if len(vertices) > 1 else None
