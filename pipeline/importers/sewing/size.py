"""How large a drawing may be and still be read as a sewing pattern."""

from __future__ import annotations

from pipeline.base.errors import JobError
from pipeline.importers.source import Source

MAX_PATTERN_LINES, MAX_PATTERN_SEGMENTS = 20_000, 200_000
TOO_LARGE = f"it has more than {MAX_PATTERN_LINES:,} lines or {MAX_PATTERN_SEGMENTS:,} segments"


def refuse_if_told(source: Source, reason: str) -> None:
    """For a drawing that cannot be a sewing pattern. That is a fault only if the job says that it is one."""
    if source.sewing:
        cause = f"'{source.path.name}' cannot be read as a sewing pattern: {reason}."
        raise JobError(cause, "Check its `units`, close its outlines, or remove this.", key="sewing")
