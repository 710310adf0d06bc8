"""The text that a new job starts with."""

from __future__ import annotations

from pipeline.studio.editing import flow

_MACHINES = {
    "cut": "trotec-speedy-300",
    "embroider": "brother-pr600",
    "weave": "tc2-1320",
}
_BLANKS = {
    "cut": ("shape", {"type": "shape", "kind": "circle", "width": "100 mm"}),
    "embroider": ("text", {"type": "text", "text": "Name", "height": "15 mm"}),
    "weave": ("pattern", {"type": "pied-de-poule"}),
}


def first_text(purpose: str, file: str | None) -> str:
    """One layer, on the usual machine for the purpose. A file is given no size, so it keeps its own."""
    name, pattern = ("artwork", {"type": "import", "file": file}) if file else _BLANKS[purpose]
    return f"layers:\n  - name: {name}\n    pattern: {flow(pattern)}\noutputs:\n  - machine: {_MACHINES[purpose]}\n"
