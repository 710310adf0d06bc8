"""What the lines of a garment piece are called, and what is done with each kind."""

from __future__ import annotations

from collections.abc import Iterable

from pipeline.artwork import Layer, Operation
from pipeline.artwork.drawing import Role
from pipeline.importers.omissions import Omission

OUTLINE, NOTCHES, CUT_OUTS, INTERNAL = "outline", "notches", "cut-outs", "internal lines"
SEW_LINES, DRILL_HOLES, STRIPES, PLAIDS = "sew lines", "drill holes", "stripe lines", "plaid lines"
MIRROR, GRAIN, GRADE_REFERENCE, OTHER_LINES = "mirror line", "grain line", "grade reference", "other lines"
CUTS_ACROSS = "cuts across"
"""Cut-outs that would part the piece."""
ONE_SIDED = {f"{kind}, not mirrored": kind for kind in (INTERNAL, CUT_OUTS, DRILL_HOLES)}
"""Lines that stay on the drawn half of a piece, and the kind that each joins once that is made whole."""

OPERATIONS: dict[str, Operation] = {OUTLINE: "cut", NOTCHES: "cut", CUT_OUTS: "cut", INTERNAL: "score"}
"""The other kinds are made only if the job names them."""
ROLES: dict[str, Role] = {OUTLINE: "edge", CUT_OUTS: "edge", NOTCHES: "notch"}
GUIDES = (GRAIN, MIRROR, GRADE_REFERENCE)
"""Nobody expects to see these on the cloth."""


def plain_kind(kind: str) -> str:
    """The kind of line, whether or not it is mirrored."""
    return ONE_SIDED.get(kind, kind)


def spare_layers(layers: Iterable[Layer], unmissed: Iterable[str] = ()) -> dict[str, Omission | None]:
    """The kinds that are left out, each with its warning. Guides, cuts across and the `unmissed` have none."""
    quiet = {*GUIDES, CUTS_ACROSS, *unmissed}
    return {
        name: None
        if name in quiet
        else Omission(
            "layer-left-out",
            f"line on the layer '{name}'",
            f"To mark it, set `layers: {{{name}: score}}`.",
            plural=f"lines on the layer '{name}'",
        )
        for name in {layer.name for layer in layers} - OPERATIONS.keys()
    }
