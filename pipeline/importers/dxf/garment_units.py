"""The units that a garment DXF states, and whether its pieces bear them out."""

from __future__ import annotations

import numpy as np

from pipeline.base.units import show_length
from pipeline.geometry import curves
from pipeline.importers.dxf.families import Sized
from pipeline.importers.garment.layers import OUTLINE
from pipeline.importers.remarks import PieceRemarks, Remark
from pipeline.importers.source import Source

UNITS = {"metric": "mm", "english": "in", "imperial": "in"}

# A garment's largest piece is longer than the first. One that is drawn in centimetres is shorter than the second.
_SMALLEST_MM, _SMALLEST_IF_SUSPECT_MM, _LARGEST_MM = 100.0, 200.0, 6000.0


def check_scale(sized: list[Sized], labels: dict[str, str], source: Source, remarks: PieceRemarks) -> None:
    """Remark on pieces that no garment has. CLO and others may say `METRIC` of a file in centimetres."""
    if source.units or source.is_resized or not sized or "units" not in labels:
        return
    outlines = [each.drafted.lines[OUTLINE] for each in sized]
    spans = [np.ptp(paths.points.real).clip(np.ptp(paths.points.imag)) for paths in outlines]
    longest, sides = float(max(spans)), curves.lengths(outlines[int(np.argmax(spans))])
    is_finely_drawn = len(sides) > 30 and np.median(sides) < 1
    is_suspect = is_finely_drawn or "clo" in labels.get("author", "").lower().split()
    said = f"The largest piece is {show_length(longest)} long"
    if longest < (_SMALLEST_IF_SUSPECT_MM if is_suspect else _SMALLEST_MM):
        remedy = f"If the file is in centimetres, set `units: cm` for {show_length(10 * longest)}. "
        remedy += "If it is right, set `units: mm`."
        if UNITS.get(labels["units"].lower()) == "mm":
            remarks.add(Remark("pieces-too-small", f"{said}, which is too small for a garment.", remedy, "units"))
    elif longest > _LARGEST_MM and UNITS.get(labels["units"].lower()) == "in":
        remedy = "If the file is not in inches, as it says, set `units: mm` or `units: cm`."
        remarks.add(Remark("pieces-too-large", f"{said}, which is too large for a garment.", remedy, "units"))
