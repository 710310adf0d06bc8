"""Artwork whose layers can be built as a mesh."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple

from pipeline.base.arrays import Indices, Points
from pipeline.geometry.plane import Affine, Bounds

if TYPE_CHECKING:
    from PIL.Image import Image


class Mesh3D(NamedTuple):
    """Flat faces, each in a numbered layer and each showing part of one picture, the prototile."""

    corners: Points
    """In millimetres, a row for each face."""
    layer: Indices
    piece: Indices
    """The row of `on_prototile` that each face shows."""
    on_prototile: Points
    """Corners as shares of the prototile's width and height, from its top left."""


class Relief(ABC):
    """Mixed into a `Drawing` or `Picture` that knows its hidden layers."""

    placement: Affine
    """From its own units to millimetres."""

    @property
    @abstractmethod
    def frame(self) -> Bounds:
        """The box around it as it was made, in millimetres."""

    @property
    @abstractmethod
    def tile_width(self) -> float:
        """In millimetres."""

    @abstractmethod
    def require_few_faces(self) -> None:
        """Refuse a mesh past the limit, without building it."""

    @abstractmethod
    def mesh(self) -> Mesh3D:
        """A face for each layer of each cell."""

    @abstractmethod
    def texture(self, pixels: int) -> Image:
        """The prototile, this many pixels wide."""
