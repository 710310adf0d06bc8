"""A stated limit, and the way to make an input of any size for it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

K, M = 1000, 1_000_000

Files = dict[str, str | bytes | int]
"""By name. A number stands for so many bytes. `command` holds the arguments, if they are not `run job.yaml`."""


class StudioRequest(NamedTuple):
    """What the studio's page sends to `/api/ROUTE`."""

    route: str
    body: dict[str, object] | int
    """A message, or so many bytes."""
    after: StudioRequest | None = None
    """What the page must have asked before it. That is not timed."""


class Limit(NamedTuple):
    """One row of the table."""

    name: str
    most: int
    input_of: Callable[[int], Files | StudioRequest]
    """An input of this size."""
    far: float = 10
    """Times the limit. It is less than ten where the input would otherwise meet another limit first."""
    says: str = ""
    """What the message must hold, if not the limit itself."""

    @property
    def just_past(self) -> int:
        """By 2%, since some sizes can only be made roughly."""
        return self.most + self.most // 50 + 1

    @property
    def far_past(self) -> int:
        """The size of the second input that is tried."""
        return int(self.most * self.far)

    def is_named_in(self, message: str) -> bool:
        """Whether a refusal is for this limit, and for no other fault."""
        return (self.says or str(self.most)) in message.replace(",", "")
