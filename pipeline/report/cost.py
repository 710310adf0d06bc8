"""What a run costs, and what it is sold for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from pipeline.base.notices import Notice
from pipeline.job import Job, Output
from pipeline.job.rates import Terms
from pipeline.machine import Plan, Supply


def cost_of(output: Output, quantity: int, seconds_each: float, plan: Plan) -> dict[str, Any]:
    """Machine time, labour and material for the whole run. The total is the sum of the lines as they are shown."""
    profile, terms = output.machine.profile, output.terms
    lines = [
        Supply("Machine time", quantity * seconds_each / 3600, "h", terms.machine_per_hour),
        Supply("Set-up labour", profile.setup_minutes / 60, "h", terms.labour_per_hour),
    ]
    if profile.handling_minutes:
        lines.append(Supply("Handling", quantity * profile.handling_minutes / 60, "h", terms.labour_per_hour))
    if (loads := plan.loads_for(quantity)) > 1:  # A single load is part of setting up.
        lines.append(
            Supply(f"Loading, {loads:,} bed loads", loads * profile.load_minutes / 60, "h", terms.labour_per_hour)
        )
    waste = f", with {terms.waste_percent:g}% waste" if terms.waste_percent else ""
    for supply in plan.supplies_for(quantity):
        amount = supply.amount * (1 + terms.waste_percent / 100)
        lines.append(replace(supply, name=supply.name + waste, amount=amount))
    items: list[dict[str, Any]] = [
        {
            "name": line.name,
            "amount": float(f"{line.amount:.6g}"),
            "unit": line.unit,
            "unit_price": line.unit_price,
            "total": round(float(line.amount * line.unit_price), 2),
        }
        for line in lines
    ]
    return {"total": round(sum(item["total"] for item in items), 2), "currency": terms.currency, "items": items}


def currency_notices(output: Output, cost: dict[str, Any]) -> list[Notice]:
    """Shipped prices are in euros, and naming another currency does not convert them."""
    defaults = [*output.terms.defaults, *["the material"] * output.has_default_material_prices]
    if not defaults or not cost["total"] or cost["currency"].upper() in ("EUR", "€"):
        return []
    prices = f"The prices for {' and '.join(defaults)}"
    text = f"{prices} are defaults in euros, shown as {cost['currency']} without conversion."
    return [Notice("currency-not-converted", text, "Enter your own in shop-rates.yaml.", ("quote", "currency"))]


def rates_notices(job: Job) -> list[Notice]:
    """A rates file that a failed save left empty would otherwise pass for the shop's prices."""
    if not job.shop or job.shop.document.data is not None:
        return []
    text = "The shop's rates file is empty, so the shipped prices are used."
    return [Notice("rates-empty", text, "Enter your rates in it again, or delete it.", ("rates",))]


def price_of(cost: float, quantity: int, terms: Terms) -> dict[str, Any]:
    """The price at which the margin is that per cent of it, for all and for one."""
    price = round(cost / (1 - terms.margin_percent / 100), 2)
    return {"margin_percent": terms.margin_percent, "price": price, "price_each": round(price / quantity, 2)}
