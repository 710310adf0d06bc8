"""The quote for a customer: what they get and what they pay, and nothing of how the price was made."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from pipeline.base.errors import JobError
from pipeline.base.notices import Notice
from pipeline.base.units import show_size
from pipeline.cutting.order import garments_in
from pipeline.job import Job

QUOTE_HTML = "quote.html"

Item = dict[str, Any]
"""One line: its `name`, `details`, `quantity` and `price` for all."""


def quote_of(job: Job, outputs: Sequence[dict[str, Any]]) -> dict[str, Any] | None:
    """`quote` in `report.json`, from the report's outputs. None if the job names no customer."""
    if not job.keys.quote.customer:
        return None
    items = items_of(job, outputs)
    groups = [items] if are_parts(job) else [[item] for item in items]
    return addressed(job, groups)


def addressed(job: Job, options: Sequence[Sequence[Item]]) -> dict[str, Any]:
    """A quote to the job's customer, who takes one of these lists of items."""
    asked = job.keys.quote
    shops_tax = job.shop.rates.tax if job.shop else None
    tax = asked.tax if asked.tax is not None else shops_tax or 0.0
    return {
        "file": QUOTE_HTML,
        "customer": asked.customer,
        "reference": asked.reference,
        "date": asked.date or datetime.date.today().isoformat(),
        "tax_percent": tax,
        "options": [_totalled(items, tax) for items in options],
    }


def are_parts(job: Job) -> bool:
    """Outputs that each make their own layers or fabric add up to one thing. Others are ways to choose between.

    One of them may take the whole design if no other is of its family: a patch is cut in outline, and sewn all over.
    """
    shares = [(tuple(output.layers or ()), output.fabric) for output in job.outputs]
    families = [type(output.machine) for output in job.outputs]
    has_own_work = (any(share) or families.count(family) == 1 for share, family in zip(shares, families, strict=True))
    return len(set(shares)) == len(shares) and all(has_own_work)


def fullest_output(job: Job) -> int:
    """The index of the first output that makes the most layers, whose picture is the one to show a customer."""
    counts = [len(output.layers or job.layers) for output in job.outputs]
    return counts.index(max(counts))


def items_of(job: Job, outputs: Sequence[dict[str, Any]]) -> list[Item]:
    """A line for each output."""
    order, items = job.keys.order, []
    for output, summary in zip(job.outputs, outputs, strict=True):
        sizes = ", ".join(
            f"{count * summary['quantity']} × {size}"
            for size, count in ((order and order.sizes) or {}).items()
            if count
        )
        measures = "" if "cloth" in summary["figures"] else show_size(*summary["size_mm"])
        details = (output.machine.work, output.machine.material.title, output.fabric, sizes or measures)
        items.append(
            {
                "name": job.name,
                "details": ", ".join(filter(None, details)),
                "quantity": summary["quantity"] * (garments_in(order) if order else 1),
                "price": summary["quote"]["price"],
                "currency": summary["cost"]["currency"],
            }
        )
    return items


def quote_notices(job: Job) -> list[Notice]:
    """What should not go to a customer unnoticed."""
    if not job.keys.quote.customer or (job.shop and job.shop.rates.shop.name):
        return []
    text, remedy = (
        "The quote does not say which shop it is from.",
        "Put `shop: {name: …, address: …}` in shop-rates.yaml.",
    )
    return [Notice("quote-without-shop", text, remedy, ("quote", "customer"))]


def _totalled(items: Sequence[Item], tax_percent: float) -> dict[str, Any]:
    if len(currencies := {item["currency"] for item in items}) > 1:
        cause = f"One quote cannot add up prices in {' and '.join(sorted(currencies))}."
        raise JobError(cause, "Give `quote` one `currency`.", key="quote")
    price = sum((Decimal(f"{item['price']:.2f}") for item in items), Decimal(0))
    tax = (price * Decimal(str(tax_percent)) / 100).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return {
        "items": list(items),
        "currency": currencies.pop(),
        "price": float(price),
        "tax": float(tax),
        "total": float(price + tax),
    }
