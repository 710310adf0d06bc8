"""Every layer of a scene's cells, as faces for a mesh."""

from __future__ import annotations

import numpy as np

from pipeline.artwork import View
from pipeline.artwork.relief import Mesh3D
from pipeline.base.errors import JobError
from pipeline.geometry.plane import Affine
from pipeline.patterns.inductive_rotation.growth import rank_in_runs
from pipeline.patterns.inductive_rotation.scene import RotationScene

MAX_FACES = 2_000_000


def require_few_faces(scene: RotationScene) -> None:
    """Count the faces without listing them."""
    method, growth = scene.method, scene.growth
    count = float(method.copies**growth.iterations * method.cells_per_tile)
    if not scene.is_whole:
        count = min(count, scene.area / method.cell_area)
        if count <= MAX_FACES:
            count = growth.tiles_in(scene.window).weight.sum(dtype=float) * method.cells_per_tile
    if count > MAX_FACES:
        most = max(i for i in range(30) if method.copies**i * method.cells_per_tile <= MAX_FACES)
        raise JobError(
            f"The mesh would be built from at least {count:,.0f} faces, past the limit of {MAX_FACES:,}.",
            f"Use at most {most} `iterations`" + ("." if method.piles_up else ", or a smaller window."),
            key="formats",
        )


def faces(scene: RotationScene, placement: Affine) -> Mesh3D:
    """A face for each layer of each cell that reaches into the window."""
    method, pieces, window = scene.method, scene.method.shape_pieces, scene.window
    tiles = scene.growth.tiles_in(window, MAX_FACES)
    piece = tiles.turn[:, None] * method.cells_per_tile + np.arange(method.cells_per_tile)
    a, b = (tiles.a[:, None] + pieces.a[piece]).ravel(), (tiles.b[:, None] + pieces.b[piece]).ravel()
    piece = piece.ravel()
    key = ((b - b.min()) * (np.ptp(a) + 1) + a - a.min()) * 2 + pieces.half[piece]
    order = np.argsort(key, kind="stable")
    corners = method.corners_of(a[order], b[order], pieces.half[piece[order]])

    inner = window.grown(-1e-3 * min(1, window.width, window.height))
    x, y = corners.real, corners.imag
    shown = (x.max(1) > inner.left) & (x.min(1) < inner.right) & (y.max(1) > inner.top) & (y.min(1) < inner.bottom)
    upright = method.corners_of(pieces.a, pieces.b, pieces.half) / method.rotations[pieces.turn, None]
    on_prototile = View.of(method.box, 1, 1).to_pixels(upright)
    return Mesh3D(placement(corners[shown]), rank_in_runs(key[order])[shown], piece[order][shown], on_prototile)
