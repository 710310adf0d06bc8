"""A weaving draft as artwork."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from pipeline.artwork.grid import Grid
from pipeline.artwork.picture import Picture
from pipeline.geometry.plane import Affine
from pipeline.weaving.draft import Draft


@dataclass(frozen=True, eq=False)
class DraftGrid(Grid):
    """A drawdown that remembers its draft, so that a loom can weave the true interlacement."""

    draft: Draft = field(kw_only=True)
    thread_for_thread: bool = field(default=False, kw_only=True)
    """Whether a loom should weave the draft itself unless told otherwise, and not a picture of it."""

    @classmethod
    def of(cls, draft: Draft, **keys: Any) -> DraftGrid:
        """A cell for each crossing. `keys` are the other fields."""
        return cls(draft.drawdown(), draft.palette, draft=draft, **keys)

    def transformed(self, affine: Affine) -> Grid | Picture:
        """As a grid is. A quarter turn makes the warp the weft."""
        result = super().transformed(affine)
        if not isinstance(result, DraftGrid):
            return result
        lifts, warp, weft = self.draft.lifts, self.draft.warp, self.draft.weft
        x_sign, y_sign = affine.across.real, affine.down.imag
        if not affine.keeps_axes:  # Warp and weft change places.
            lifts, warp, weft, x_sign, y_sign = ~lifts.T, weft, warp, affine.down.real, affine.across.imag
        across, down = (slice(None, None, 1 if sign > 0 else -1) for sign in (x_sign, y_sign))
        return replace(result, draft=Draft(lifts[down, across], warp[across], weft[down], self.draft.palette))
