"""Artwork that remembers the Inductive Rotation that it shows."""

from __future__ import annotations

from dataclasses import dataclass, fields

from PIL.Image import Image

from pipeline.artwork import Affine, Bounds, Drawing, Picture
from pipeline.artwork.relief import Mesh3D, Relief
from pipeline.patterns.inductive_rotation import relief
from pipeline.patterns.inductive_rotation.methods import TILE_WIDTH
from pipeline.patterns.inductive_rotation.scene import RotationScene


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacedRotation(Relief):
    """Artwork that still knows its scene, and where that lies, so that its layers can be built in relief."""

    scene: RotationScene
    placement: Affine
    """From pattern units to millimetres."""

    @property
    def frame(self) -> Bounds:
        """The box around the window, in millimetres."""
        return Bounds.of(self.placement(self.scene.window.corners))

    @property
    def tile_width(self) -> float:
        return TILE_WIDTH * self.placement.factor

    def require_few_faces(self) -> None:
        relief.require_few_faces(self.scene)

    def mesh(self) -> Mesh3D:
        return relief.faces(self.scene, self.placement)

    def texture(self, pixels: int) -> Image:
        return self.scene.prototile.image(pixels, for_cells=True)


@dataclass(frozen=True, eq=False)
class RotationPicture(PlacedRotation, Picture):
    """An Inductive Rotation in pixels."""

    def transformed(self, affine: Affine) -> RotationPicture:
        moved = super().transformed(affine)
        own = {field.name: getattr(moved, field.name) for field in fields(Picture)}
        return RotationPicture(**own, scene=self.scene, placement=affine @ self.placement)


@dataclass(frozen=True, eq=False)
class RotationDrawing(PlacedRotation, Drawing):
    """An Inductive Rotation in lines and fills."""

    def transformed(self, affine: Affine) -> RotationDrawing:
        moved = super().transformed(affine)
        return RotationDrawing(moved.layers, marks=moved.marks, scene=self.scene, placement=affine @ self.placement)
