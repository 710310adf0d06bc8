"""One loading of the bed: what is burnt on it, how long that takes, and its files."""

from __future__ import annotations

import base64
import io
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from machines.laser import dxf
from machines.laser.engraving import Engraving, row_widths
from machines.laser.motion import Moves, sweep_seconds
from machines.laser.options import Beam, LaserMaterial, LaserProfile, LaserTiming
from pipeline.artwork import Design, Drawing, Layer, Operation, Paths, show, svg
from pipeline.errors import JobError
from pipeline.geometry import Floats

REGISTRATION = "registration marks"
_ACTIVITIES = {"engrave": "engraving", "score": "scoring", "cut": "cutting"}


def beam_for(material: LaserMaterial, operation: Operation) -> Beam:
    """The material's settings for an operation. A material that has none is refused."""
    beam: Beam | None = getattr(material, operation)
    if beam is None:
        raise JobError(
            f"The material has no settings to {operation} with.",
            f"Add `{operation}: {{power: ..., speed: ...}}` to it, or let it extend a shipped material.",
            key="material",
        )
    return beam


@dataclass(frozen=True, eq=False)
class BedLoad:
    """Everything is measured from the top left of the file's page."""

    layers: tuple[Layer, ...]
    bitmaps: tuple[Engraving, ...]
    size: tuple[float, float]
    material: LaserMaterial
    label: str = ""
    """Tells a panel's files from the others'."""

    @property
    def operations(self) -> list[Operation]:
        engraves: list[Operation] = ["engrave"] if self.bitmaps else []
        return list(dict.fromkeys(engraves + [layer.operation or "cut" for layer in self.layers]))

    @property
    def design(self) -> Design:
        return Design((*(bitmap.as_picture() for bitmap in self.bitmaps), Drawing(self.layers)))

    @cached_property
    def strokes(self) -> dict[Operation, Paths]:
        lines = {
            operation: [layer.paths for layer in self.layers if layer.operation == operation and not layer.fill]
            for operation in self.operations
        }
        return {operation: Paths.concatenate(paths) for operation, paths in lines.items() if paths}

    @cached_property
    def moves(self) -> dict[Operation, Moves]:
        moves, head = {}, 0j
        for operation, paths in self.strokes.items():
            moves[operation], head = Moves.along(paths, head), paths.ends[-1]
        return moves

    @cached_property
    def rows(self) -> Floats:
        filled = [layer for layer in self.layers if layer.fill]
        return row_widths(filled, list(self.bitmaps), self.material.engrave_dpi)

    def times(self, timing: LaserTiming) -> dict[str, float]:
        times = {}
        if "engrave" in self.operations:
            beam = beam_for(self.material, "engrave")
            speed = beam.speed / 100 * timing.raster_speed_mm_s
            times["engraving"] = beam.passes * sweep_seconds(self.rows, speed, timing)
        travel = overhead = 0.0
        for operation, moves in self.moves.items():
            beam, paths = beam_for(self.material, operation), self.strokes[operation]
            speed = beam.speed / 100 * timing.full_speed_mm_s
            times[_ACTIVITIES[operation]] = beam.passes * moves.beam_seconds(speed, timing)
            # Each further pass starts from where the one before it ended.
            again = replace(moves, travels=moves.travels.copy())
            again.travels[0] = abs(paths.starts[0] - paths.ends[-1])
            travel += moves.travel_seconds(timing) + (beam.passes - 1) * again.travel_seconds(timing)
            overhead += beam.passes * moves.overhead_seconds(timing)
        return times | ({"travel": travel, "segments and starts": overhead} if self.moves else {})

    def write_svg(self, path: Path, profile: LaserProfile) -> None:
        with svg.document(path, *self.size, path.stem) as stream:
            for operation in self.operations:
                stream.write(f'<g id="{operation}">\n'.encode())
                for bitmap in self.bitmaps if operation == "engrave" else ():
                    stream.write(_image_element(bitmap))
                for layer in self.layers:
                    if layer.operation == operation:
                        svg.write_layer(stream, replace(layer, stroke_width=profile.hairline))
                stream.write(b"</g>\n")

    def write_dxf(self, path: Path, chord_tolerance: float | None = None) -> None:
        """With a tolerance, as R12 polylines."""
        layers = [replace(layer, name=_dxf_layer(layer)) for layer in self.layers]
        if chord_tolerance:
            dxf.write_r12(path, layers, self.size, chord_tolerance)
        else:
            dxf.write_dxf(path, layers, self.size)


def _dxf_layer(layer: Layer) -> str:
    return "MARKS" if layer.name == REGISTRATION else (layer.operation or "cut").upper()


def _image_element(bitmap: Engraving) -> bytes:
    png, box = io.BytesIO(), bitmap.box
    bitmap.image.save(png, "PNG", transparency=255)
    place = f'x="{show(box.left)}" y="{show(box.top)}" width="{show(box.width)}" height="{show(box.height)}"'
    opening = f'<image {place} preserveAspectRatio="none" xlink:href="data:image/png;base64,'
    return opening.encode() + base64.b64encode(png.getvalue()) + b'"/>\n'
