"""`quote.html`: one self-contained page to print or send."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PIL import Image

from pipeline.artwork import Design, View, to_picture
from pipeline.base.units import show_list
from pipeline.context import Context
from pipeline.job import Job
from pipeline.job.rates import Letterhead
from pipeline.machine import preview
from pipeline.report.quote import Item
from pipeline.report.sheet import templates

# More lines than this would run onto a second page.
_MOST_LINES = 14
_MOST_NAMES = 90
_LOGO_PIXELS, _PICTURE_PIXELS = 500, 1100


def render_quote(job: Job, quote: dict[str, Any], picture: Path | None) -> str:
    """The page for a quote as `addressed` gives it, with a preview that has been written."""
    shop = job.shop.rates.shop if job.shop else Letterhead()
    room = max(1, _MOST_LINES // len(quote["options"]) - 3 * (len(quote["options"]) > 1))
    options = [option | {"items": _fitted(option["items"], room)} for option in quote["options"]]
    shown = None
    if picture:
        with Image.open(picture) as image:
            shown = _as_png(image.convert("RGB"), _PICTURE_PIXELS)
    logo = _logo(job.shop.logo) if job.shop and job.shop.logo else None
    return (
        templates().get_template("quote.html").render(quote=quote, options=options, shop=shop, logo=logo, picture=shown)
    )


def _logo(path: Path) -> str:
    """Painted anew, so that nothing but its pixels goes to the customer."""
    from pipeline.importers import read_artwork

    artwork = read_artwork(path, Context())
    view = View.fitting(artwork.bounds, _LOGO_PIXELS) if artwork.bounds.height else preview.whole_view(artwork.bounds)
    return _as_png(Image.fromarray(to_picture(Design((artwork,))).paint(view)), _LOGO_PIXELS)


def _as_png(image: Image.Image, longest: int) -> str:
    png = io.BytesIO()
    image.thumbnail((longest, longest), Image.Resampling.LANCZOS)
    image.save(png, "PNG")
    return base64.b64encode(png.getvalue()).decode()


def _fitted(items: Sequence[Item], room: int) -> list[Item]:
    """A long list is gathered: first the items that are alike, and failing that all of them."""
    if len(items) <= room:
        return list(items)
    alike: dict[str, list[Item]] = {}
    for item in items:
        alike.setdefault(item["details"], []).append(item)
    groups = alike if len(alike) <= room else {"": list(items)}
    return [
        {
            "name": _names([item["name"] for item in own], _MOST_NAMES * room // len(groups) // 2),
            "details": details,
            "quantity": sum(item["quantity"] for item in own),
            "price": round(sum(item["price"] for item in own), 2),
        }
        for details, own in groups.items()
    ]


def _names(names: list[str], letters: int) -> str:
    names, shown = list(dict.fromkeys(names)), 1
    while shown < len(names) and len(", ".join(names[: shown + 1])) < letters:
        shown += 1
    return show_list(names, shown)
