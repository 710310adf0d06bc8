"""LightBurn projects. The format has no public specification: this follows files that LightBurn has written."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from machines.laser.bed_load import BedLoad, beam_for
from machines.laser.options import LaserTiming
from pipeline.artwork import CUBIC, Affine, Operation, Paths, fill_in, show
from pipeline.geometry import areas, curves, offsets_of, spread, with_curves

# A version newer than the user's own draws a prompt on opening.
_APP_VERSION = "1.0.00"
# LightBurn's own black, blue and red layers.
_INDICES: dict[Operation, int] = {"engrave": 0, "score": 1, "cut": 2}
_ARC_TOLERANCE_MM, _FLATNESS_MM = 0.002, 0.005
_SEGMENTS_PER_SHAPE = 20_000
_OPTIMISATIONS = {
    "ByLayer": 0,
    "ByGroup": -1,
    "ByPriority": -1,
    **dict.fromkeys(("WhichDirection", "InnerToOuter", "ByDirection", "ReduceTravel", "HideBacklash"), 0),
    **dict.fromkeys(("ReduceDirChanges", "ChooseCorners", "AllowReverse", "RemoveOverlaps", "OptimalEntryPoint"), 0),
}


def speed_mm_s(load: BedLoad, operation: Operation, timing: LaserTiming) -> float:
    """LightBurn takes a speed, where a material gives a per cent of the machine's fastest."""
    fastest = timing.raster_speed_mm_s if operation == "engrave" else timing.full_speed_mm_s
    return beam_for(load.material, operation).speed / 100 * fastest


def write_project(path: Path, load: BedLoad, timing: LaserTiming) -> None:
    """A layer for each operation, with its shapes in our order and LightBurn's own reordering off."""
    y_up = Affine(1, -1j, 1j * load.size[1])
    drawn: dict[Operation, Paths] = {"engrave": _engraved(load), **load.strokes}
    with path.open("wb") as stream:
        stream.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            f'<LightBurnProject AppVersion="{_APP_VERSION}" FormatVersion="1" MaterialHeight="0" '
            'MirrorX="False" MirrorY="False">\n'.encode()
        )
        stream.write(_element("UIPrefs", "", {f"Optimize_{name}": value for name, value in _OPTIMISATIONS.items()}))
        operations = [operation for operation in load.operations if len(drawn[operation])]
        for priority, operation in enumerate(operations):
            stream.write(_setting(load, operation, priority, timing))
        for operation in operations:
            paths = curves.transform(curves.arcs_to_cubics(drawn[operation], _ARC_TOLERANCE_MM), y_up)
            stream.writelines(_shapes(paths, _INDICES[operation], may_split=operation != "engrave"))
        stream.write(b"</LightBurnProject>\n")


def _engraved(load: BedLoad) -> Paths:
    """LightBurn fills a layer by the odd-even rule, so shapes that overlap are united first."""
    fills = Paths.concatenate(layer.paths.closed_up() for layer in load.layers if layer.fill)
    edges = areas.outlines(areas.region(fills, "nonzero", _FLATNESS_MM))
    return with_curves(edges, fills, _FLATNESS_MM) if len(edges) else edges


def _setting(load: BedLoad, operation: Operation, priority: int, timing: LaserTiming) -> bytes:
    beam = beam_for(load.material, operation)
    values: dict[str, object] = {
        "index": _INDICES[operation],
        "name": operation.capitalize(),
        "minPower": show(beam.power),
        "maxPower": show(beam.power),
        "speed": show(speed_mm_s(load, operation, timing)),
        "numPasses": beam.passes,
        **({"interval": show(25.4 / load.material.engrave_dpi)} if operation == "engrave" else {}),
        "doOutput": 1,
        "priority": priority,
    }
    return _element("CutSetting", f' type="{"Scan" if operation == "engrave" else "Cut"}"', values)


def _element(tag: str, attributes: str, values: dict[str, object]) -> bytes:
    children = "".join(f'        <{name} Value="{value}"/>\n' for name, value in values.items())
    return f"    <{tag}{attributes}>\n{children}    </{tag}>\n".encode()


def _shapes(paths: Paths, index: int, may_split: bool) -> Iterator[bytes]:
    """Each shape is a run of rows: its head, its vertices, a divider, its primitives, and its tail."""
    if may_split:  # XML parsers refuse a text of over 10 MB.
        begins = np.flatnonzero(spread(paths.counts)[1] % _SEGMENTS_PER_SHAPE == 0)
        paths = Paths(paths.points, paths.kinds, paths.bulges, np.append(begins, paths.segment_count))
    templates = [
        *(f"V$ ${leaving}{arriving}" for leaving in ("~~c0x1", "c0x$c0y$") for arriving in ("c1x1", "c1x$c1y$")),
        "L$ $",
        "B$ $",
        f'    <Shape Type="Path" CutIndex="{index}">\n        <XForm>1 0 0 1 0 0</XForm>\n        <VertList>',
        "</VertList>\n        <PrimList>",
        "</PrimList>\n    </Shape>\n",
    ]
    line, head, divider, tail = 4, 6, 7, 8
    batches = np.flatnonzero(np.diff(paths.offsets[:-1] // (5 * _SEGMENTS_PER_SHAPE), prepend=-1))
    for batch in map(paths.take, np.split(np.arange(len(paths)), batches[1:])):
        counts, (shape, place) = batch.counts, spread(batch.counts)
        vertices = counts + ~(batch.closed & (counts > 1))
        first = offsets_of(3 + vertices + counts)
        choices, values = np.zeros(first[-1], np.int64), np.zeros((first[-1], 3), complex)
        choices[first[:-1]], choices[first[:-1] + 1 + vertices], choices[first[1:] - 1] = head, divider, tail
        following, is_curved = (place + 1) % vertices[shape], batch.kinds == CUBIC
        leaves, arrives = first[shape] + 1 + place, first[shape] + 1 + following
        values[arrives, 0], values[arrives, 2] = batch.points[:, 3], batch.points[:, 2]
        values[leaves, 0], values[leaves, 1] = batch.points[:, 0], batch.points[:, 1]
        choices[leaves] += 2 * is_curved
        choices[arrives] += is_curved
        primitives = first[shape] + 2 + vertices[shape] + place
        choices[primitives], values[primitives, 0] = line + is_curved, place + 1j * following
        yield fill_in(templates, choices, values.view(np.float64))
