"""X3D: the cells of an Inductive Rotation as a textured mesh, with each layer at its own height."""

from __future__ import annotations

from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote

import numpy as np

from pipeline.artwork import Design, Picture, Relief, fill_in, show
from pipeline.errors import MachineError
from pipeline.geometry import Array, Indices, Points

# XML parsers refuse an attribute over 10 MB.
_FACES_PER_SHAPE = 20_000
_TEXTURE_PIXELS = 1024
_LAYER_HEIGHT_IN_TILES = 0.1
_METRES_PER_MM = 0.001


def rotation_in(design: Design) -> Relief:
    """The one Inductive Rotation that a design consists of."""
    part = design.parts[0]
    if len(design.parts) == 1 and isinstance(part, Relief):
        is_as_made = np.allclose(part.frame, part.bounds)
        if is_as_made or not isinstance(part, Picture):
            part.require_few_faces()
            return part
    raise MachineError(
        "X3D shows the layers of one Inductive Rotation, alone and with no `repeat` or `fill`.",
        "Remove x3d from `formats`, or make the job's only pattern `type: inductive-rotation`.",
        key="formats",
    )


def write_texture(path: Path, rotation: Relief) -> None:
    """Write the prototile as the picture that the mesh's faces show."""
    rotation.texture(_TEXTURE_PIXELS).save(path)


def write_x3d(path: Path, rotation: Relief, texture_name: str, layer_height: float | None) -> None:
    """In metres, as X3D has it: x to the right, y up, and the top layer nearest the viewer."""
    faces = rotation.mesh()
    layer_height = layer_height or _LAYER_HEIGHT_IN_TILES * rotation.tile_width
    deepest = int(faces.layer.max())
    # Corners go anticlockwise as seen from the front.
    way = -1 if rotation.placement.determinant > 0 else 1
    corners, on_prototile = faces.corners[:, ::way] - rotation.frame.origin, faces.on_prototile[:, ::way]
    middle = complex(corners.real.max() + corners.real.min(), corners.imag.max() + corners.imag.min()) / 2
    distance = deepest * layer_height + 1.4 * max(np.ptp(corners.real), np.ptp(corners.imag))
    eye = " ".join(show(value * _METRES_PER_MM) for value in (middle.real, -middle.imag, distance))
    # Percent-encoding leaves nothing that means anything to XML or to X3D's own quoting.
    appearance = (
        f'<Appearance DEF="prototile"><ImageTexture url=\'"{quote(texture_name)}"\' repeatS="false" repeatT="false"/>'
        "</Appearance>"
    )
    with path.open("wb") as stream:
        stream.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<X3D profile="Interchange" version="3.3">\n<Scene>\n'
            f'<NavigationInfo type=\'"EXAMINE"\' avatarSize="0.002 1.6 0.75"/>\n<Viewpoint position="{eye}" '
            f'centerOfRotation="{eye.rsplit(" ", 1)[0]} 0"/>\n'.encode()
        )
        order = np.argsort(faces.layer, kind="stable")
        for layer, rows in enumerate(np.split(order, np.cumsum(np.bincount(faces.layer))[:-1])):
            stream.write(f'<Group DEF="layer-{layer}">\n'.encode())
            for first in range(0, len(rows), _FACES_PER_SHAPE):
                batch = rows[first : first + _FACES_PER_SHAPE]
                stream.write(f"<Shape>{appearance}\n".encode())
                _write_faces(stream, corners[batch], (deepest - layer) * layer_height, faces.piece[batch], on_prototile)
                stream.write(b"</Shape>\n")
                appearance = '<Appearance USE="prototile"/>'
            stream.write(b"</Group>\n")
        stream.write(b"</Scene>\n</X3D>\n")


def _write_faces(stream: BinaryIO, corners: Points, height: float, pieces: Indices, on_prototile: Points) -> None:
    def text(template: str, rows: Array) -> bytes:
        return fill_in([template], np.zeros(len(rows), np.int64), rows).rstrip()

    sides = corners.shape[1]
    face = "$ " * sides + "-1 "
    points, index = np.unique(corners.round(6), return_inverse=True)
    xyz = np.stack([points.real, -points.imag, np.full(len(points), height)], axis=1) * _METRES_PER_MM
    uv = np.stack([on_prototile.real.ravel(), 1 - on_prototile.imag.ravel()], axis=1)
    stream.write(
        b'<IndexedFaceSet solid="false" coordIndex="%b" texCoordIndex="%b">\n'
        b'<Coordinate point="%b"/>\n<TextureCoordinate point="%b"/>\n</IndexedFaceSet>\n'
        % (
            text(face, index.reshape(-1, sides)),
            text(face, pieces[:, None] * sides + np.arange(sides)),
            text("& & & ", xyz),
            text("$ $ ", uv),
        )
    )
