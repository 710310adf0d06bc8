"""What the ids of the groups in an SVG from Seamly2D say of their lines, as in `cutline_Front` or `notch_2_Front`."""

from __future__ import annotations

import re
from typing import NamedTuple

from pipeline.importers.annotated import Annotated, Traits

_KINDS = "cutline|seamline|notch|grainline|cut_path|internal_path"
_NAMED, _NUMBERED = re.compile(rf"({_KINDS})(?:_\d+)?_(.+)"), re.compile(rf"piece-\d+-({_KINDS})-\d+()")


class LineTag(NamedTuple):
    """Both are empty for a line that is in no such group."""

    kind: str = ""
    piece: str = ""


def tag_of(traits: Traits) -> LineTag:
    """That of the innermost group that has one."""
    for group in reversed(traits.groups):
        if match := _NAMED.fullmatch(group) or _NUMBERED.fullmatch(group):
            return LineTag(match[1], match[2].replace("_", " ").strip())
    return LineTag()


def is_tagged(drawing: Annotated) -> bool:
    """Whether it has a seam line with another of these. A drawing for a cutter may have a `cutline` alone."""
    kinds = {tag_of(traits).kind for traits in set(drawing.traits) if traits.groups} - {""}
    return "seamline" in kinds and len(kinds) > 1
