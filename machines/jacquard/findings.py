"""What the checks found in a lift plan."""

from __future__ import annotations

from dataclasses import dataclass

from machines.jacquard.cohesion import Loose
from machines.jacquard.edges import Turns
from machines.jacquard.floats import Floats
from machines.jacquard.idle import Idle
from machines.jacquard.ties import Ties


@dataclass(frozen=True, eq=False)
class Findings:
    """The state of the cloth as it will be woven, after any mending."""

    floats: dict[str, Floats]
    """Of the `warp` and the `weft`."""
    float_limit: float
    """In millimetres."""
    ties: Ties | None
    """Those that were made or are offered, if they are worth a look."""
    loose: Loose | None
    idle: Idle
    turns: list[Turns]
    """For each weft, on a loom with shuttles."""
    is_edge_mended: bool
