"""The text that a new job starts with."""

from __future__ import annotations

from pathlib import Path

from pipeline.studio.editing import flow
from pipeline.studio.form import family_of
from pipeline.studio.own_files import own_machines

_MACHINES = {"cut": "trotec-speedy-300", "embroider": "brother-pr600", "weave": "tc2-1320"}
_BLANKS = {
    "cut": ("shape", {"type": "shape", "kind": "circle", "width": "100 mm"}),
    "embroider": ("text", {"type": "text", "text": "Name", "height": "15 mm"}),
    "weave": ("pattern", {"type": "pied-de-poule"}),
}


def first_text(purpose: str, file: str | None, folder: Path) -> str:
    """One layer, on the shop's own machine or else the usual one. A file is given no size, so it keeps its own."""
    name, pattern = ("artwork", {"type": "import", "file": file}) if file else _BLANKS[purpose]
    usual = _MACHINES[purpose]
    machine = next((each for each in own_machines(folder) if family_of(each, folder) == family_of(usual)), usual)
    return f"layers:\n  - name: {name}\n    pattern: {flow(pattern)}\noutputs:\n  - machine: {flow(machine)}\n"
