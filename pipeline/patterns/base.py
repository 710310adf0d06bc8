"""What every pattern provides."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import ClassVar

from pydantic import Field

from pipeline.artwork import Artwork, Drawing, Picture
from pipeline.artwork.drawing import Sizing
from pipeline.base.errors import JobError
from pipeline.base.options import Options
from pipeline.base.units import LONGEST_MM, PositiveLength, show_length, show_size
from pipeline.context import Context
from pipeline.geometry.plane import Affine

_DIRECTIONS = {"width": 1, "height": 1j}


class Pattern(Options):
    """A source of artwork. Its fields are its keys in the job."""

    width: PositiveLength | None = Field(None, description="Width of its box. Proportions are kept.")
    height: PositiveLength | None = Field(None, description="Height of its box. Proportions are kept.")

    draws_pieces: ClassVar[bool] = False
    """Whether its cut outlines are likely to be things in their own right, and not a design cut into one cloth."""

    @abstractmethod
    def generate(self, context: Context) -> Artwork:
        """The artwork at its own size, which `build` then scales to `width` or `height`."""

    def sketch(self, context: Context) -> Artwork:
        """For `fabricate check`: artwork of the same kind and size. Override it if `generate` calls a kernel."""
        return self.generate(context)

    def warn_of_cutting(self, artwork: Artwork, context: Context) -> None:
        """Called with its artwork when the job gives its layer `operation: cut`."""

    def default_stages(self) -> list[str]:
        """The stages that it needs when the job lists none."""
        return []

    def build(self, context: Context, sketch: bool = False) -> Artwork:
        """The artwork at the asked size, with the top left of its box at the origin."""
        artwork = self.sized(self.sketch(context) if sketch else self.generate(context), context)
        context.move_places(Affine.move(-artwork.bounds.origin))
        artwork = artwork.transformed(Affine.move(-artwork.bounds.origin)) if artwork.bounds.origin else artwork
        return artwork.with_operation("engrave" if isinstance(artwork, Picture) else "score")

    def sized(self, artwork: Artwork, context: Context) -> Artwork:
        """Scale to `width` or `height`. Given both, fit inside them."""
        box = artwork.bounds
        asked = {"width": (self.width, box.width), "height": (self.height, box.height)}
        factors = {key: wanted / own for key, (wanted, own) in asked.items() if wanted and own > 1e-12}
        if not factors:
            if self.width or self.height:
                key = "width" if self.width else "height"
                raise JobError(f"The pattern has no {key} to scale.", "Set its other dimension.", key=key)
            return artwork
        factor = min(factors.values())
        if (longest := max(box.width, box.height) * factor) > LONGEST_MM * (1 + 1e-9):
            raise JobError(f"The pattern would be {show_length(longest)} long.", "The limit is a kilometre.")
        if max(factors.values()) > 1.005 * factor:
            context.warn(
                "The pattern keeps its proportions, so it measures "
                f"{show_size(box.width * factor, box.height * factor)} and does not fill both the width and the "
                "height given.",
                "To cover an area, use `repeat` or `fill`.",
                code="proportions-kept",
            )
        scaling = Affine.scale(factor) @ Affine.move(-box.origin)
        context.move_places(scaling)
        scaled = artwork.transformed(scaling)
        if not isinstance(scaled, Drawing):
            return replace(scaled, has_size=True)
        sizing = Sizing(tuple(_DIRECTIONS[key] * factors[key] / factor for key in factors))
        return replace(scaled, layers=tuple(replace(layer, sizing=sizing) for layer in scaled.layers))
