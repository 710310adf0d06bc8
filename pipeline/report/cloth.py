"""What the report says of sheets: their pieces, and the cloth that each fabric and each garment takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Any

from pipeline.artwork import Placement, Sheet
from pipeline.base.spelling import canonical
from pipeline.base.units import show_size
from pipeline.context import Table
from pipeline.job import Job
from pipeline.report.result import PlannedSheet, Result


def sheet_entries(job: Job, result: Result) -> list[dict[str, Any]]:
    """`sheets` in `report.json`. A piece's `at_mm` is the top left of its box, from that of the file's page."""

    @cache
    def entry(planned: PlannedSheet) -> dict[str, Any]:
        sheet, fabrics = planned.sheet, {each.piece.fabric for each in planned.placements}
        size = (sheet.bounds.width, sheet.bounds.height) if sheet else planned.plan.size
        return {
            "fabric": (sheet.fabric if sheet else fabrics.pop() if len(fabrics) == 1 else "") or None,
            "size_mm": [round(float(side), 3) for side in size],
            "origin_mm": _pair(planned.origin),
            "pieces": [_piece_entry(each, planned) for each in planned.placements],
        }

    return [
        {"files": [f"{result.output.name}/{name}" for name in result.files_of_sheet(job, number)], **entry(planned)}
        for number, planned in enumerate(result.sheets, 1)
    ]


def _piece_entry(placement: Placement, planned: PlannedSheet) -> dict[str, Any]:
    on_grain = planned.sheet.grain_turn if planned.sheet and placement.piece.grain else 0
    return {
        "name": placement.piece.name,
        "size": placement.piece.size or None,
        "mirrored": placement.mirrored,
        "turn": round(placement.turn - on_grain, 3) % 360 + 0.0,
        "at_mm": _pair(placement.bounds.origin - planned.origin),
    }


def _pair(point: complex) -> list[float]:
    return [round(point.real, 3) + 0.0, round(point.imag, 3) + 0.0]


def cloth_figures(job: Job, result: Result) -> dict[str, Any]:
    """For laid-out pieces, `cloth` and `fabrics`, for making the job once. `bed_loads` is for all of `quantity`."""
    figures: dict[str, Any] = {"bed_loads": loads} if (loads := result.plan.loads_for(job.keys.quantity)) else {}
    by_fabric: dict[str, list[PlannedSheet]] = {}
    for planned in result.sheets:
        if planned.sheet:
            by_fabric.setdefault(planned.sheet.fabric, []).append(planned)
    if by_fabric:
        figures["cloth"] = _amounts([each.sheet for each in result.sheets if each.sheet])
        figures["fabrics"] = [_fabric(name, own, job, result) for name, own in by_fabric.items()]
    return figures


def _amounts(sheets: Sequence[Sheet]) -> dict[str, Any]:
    area, placements = sum(sheet.area for sheet in sheets), [each for sheet in sheets for each in sheet.placements]
    size = sum(sheet.bounds.width for sheet in sheets), max(sheet.bounds.height for sheet in sheets)
    return {
        "pieces": len(placements),
        "size_mm": [round(side, 1) for side in size],
        "area_m2": round(area / 1e6, 4),
        "efficiency": round(sum(each.piece.solid.area for each in placements if not each.depth) / area, 3),
    }


def _fabric(name: str, planned: list[PlannedSheet], job: Job, result: Result) -> dict[str, Any]:
    """A garment's share of the marker is that of its pieces' area."""
    sheets = [each.sheet for each in planned if each.sheet]
    amounts, waste = _amounts(sheets), 1 + result.output.terms.waste_percent / 100
    cost = waste * sum(
        supply.amount * supply.unit_price for each in planned for supply in each.plan.supplies() if supply.unit == "m²"
    )
    metres = amounts["size_mm"][0] / 1000
    figures = {
        "name": name or None,
        "sheets": len(sheets),
        **amounts,
        "length_m": round(metres, 3),
        "cost": round(cost, 2),
    }
    if not (order := job.keys.order):
        return figures
    counts = {size: count for size, count in (order.sizes or {"": order.count or 1}).items() if count}
    areas: Counter[str] = Counter()
    for each in (placement for sheet in sheets for placement in sheet.placements):
        areas.update({canonical(each.piece.size): each.piece.solid.area})
    ungraded = areas.total() - sum(areas[canonical(size)] for size in counts)
    shares = {
        size: (areas[canonical(size)] / count + ungraded / sum(counts.values())) / areas.total()
        for size, count in counts.items()
    }
    garments = [
        {
            "size": size or None,
            "count": counts[size],
            "length_m": round(share * metres, 3),
            "cost": round(share * cost, 2),
        }
        for size, share in shares.items()
    ]
    return figures | {"garments": garments}


def cloth_tables(summary: dict[str, Any], result: Result) -> list[Table]:
    """The same figures for the job sheet."""
    figures, currency = summary["figures"], summary["cost"]["currency"]
    if "fabrics" not in figures:
        loads, quantity = figures.get("bed_loads", 0), summary["quantity"]
        if not 0 < loads < quantity:
            return []
        note = "The files hold one. The price assumes copies 3 mm apart; `order` in place of `quantity` lays them out."
        return [Table("Cloth", [["Bed loads", f"{loads:,} for {quantity:,} copies"]], note=note)]
    cloth = Table(
        "Cloth",
        columns=("Fabric", "Sheets", "Pieces", "Length", "Cloth used", "Efficiency", f"Cost, {currency}"),
        note=_grain_note(result),
    )
    each = Table("Cloth for one of each", columns=("Fabric", "Size", "Ordered", "Length", f"Cost, {currency}"))
    for fabric in figures["fabrics"]:
        name = fabric["name"] or "–"
        used = f"{show_size(*fabric['size_mm'])}, {fabric['area_m2']:.3g} m²"
        counts = f"{fabric['sheets']:,}", f"{fabric['pieces']:,}"
        cloth.rows.append(
            [
                name,
                *counts,
                f"{fabric['length_m']:.2f} m",
                used,
                f"{fabric['efficiency']:.0%}",
                f"{fabric['cost']:,.2f}",
            ]
        )
        for one in fabric.get("garments", ()):
            each.rows.append(
                [name, one["size"] or "–", f"{one['count']:,}", f"{one['length_m']:.3f} m", f"{one['cost']:,.2f}"]
            )
    return [cloth, each] if len(each.rows) > len(cloth.rows) or any(row[2] != "1" for row in each.rows) else [cloth]


def _grain_note(result: Result) -> str:
    for sheet in (planned.sheet for planned in result.sheets if planned.sheet):
        for piece in (placement.piece for placement in sheet.placements if placement.piece.grain):
            is_along = bool(piece.grain and piece.grain.real) != bool(sheet.grain_turn)
            return f"Lay the cloth with its grain {'left to right' if is_along else 'top to bottom'}."
    return ""
