"""The one spelling of a key or a name."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

_BRITISH = {
    "color": "colour",
    "optimize": "optimise",
    "center": "centre",
    "gray": "grey",
    "meter": "metre",
    "labor": "labour",
    "fiber": "fibre",
    "aluminum": "aluminium",
    "selvage": "selvedge",
    "bézier": "bezier",
}
_AMERICAN = re.compile("|".join(_BRITISH))


def canonical(name: object) -> str:
    """The one spelling of a key or name: lower case, hyphens, British."""
    hyphenated = re.sub(r"[\s_–]+", "-", str(name).strip().lower())
    return _AMERICAN.sub(lambda match: _BRITISH[match[0]], hyphenated)


def written_as(mapping: Mapping[str, Any], key: str) -> str:
    """The spelling under which a mapping holds a key, or the key itself if it does not."""
    if key in mapping:
        return key
    return next((written for written in mapping if canonical(written) == canonical(key)), key)
