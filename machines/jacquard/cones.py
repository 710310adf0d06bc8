"""The shop's list of yarns."""

from __future__ import annotations

from pathlib import Path

from machines.jacquard.options import LoomSettings, Yarn
from pipeline.colour import parse_colour, to_hex
from pipeline.context import Context
from pipeline.errors import JobError
from pipeline.importers import Row, read_spreadsheet
from pipeline.units import parse_number

MAX_CONES = 5000
_COLOUR_TITLES = ("hex", "rgb", "colour", "color")
_CHANNEL_TITLES = (("r", "red"), ("g", "green"), ("b", "blue"))


def cones_of(settings: LoomSettings, context: Context) -> dict[str, Yarn]:
    """The yarns that the job's `cones` lists, by colour. Of several in one colour, the first counts."""
    if not settings.cones:
        return {}
    path = context.find(settings.cones, "cones")
    rows = read_spreadsheet(path, ("colour", *_COLOUR_TITLES, *_CHANNEL_TITLES[0])).rows
    if not 0 < len(rows) <= MAX_CONES:
        raise JobError(f"This lists {len(rows):,} yarns.", f"List from 1 to {MAX_CONES:,}.", file=path)
    cones: dict[str, Yarn] = {}
    for row in rows:
        cones.setdefault(*_cone(row, path))
    return cones


def _cone(row: Row, path: Path) -> tuple[str, Yarn]:
    try:
        if row.fault:
            raise JobError(row.fault)
        name = " ".join(filter(None, (row.get("code", "number"), row.get("name", "yarn"))))
        keys = {"count": row.get("count"), "price-per-kg": row.get("price-per-kg", "price")}
        yarn = Yarn.checked({"name": name} | {key: value for key, value in keys.items() if value})
        channels = [row.get(*titles) for titles in _CHANNEL_TITLES]
        return typed_colour(" ".join(channels) if all(channels) else row.get(*_COLOUR_TITLES)), yarn
    except JobError as error:
        raise JobError(error.cause, error.remedy, file=path, line=row.number) from None


def typed_colour(text: str) -> str:
    """A colour in a table: a name, hexadecimal digits, or red, green and blue from 0 to 255."""
    parts = text.replace(";", " ").replace(",", " ").split()
    if len(parts) == 3 and all(part.replace(".", "").isdigit() for part in parts):
        if max(rgb := [round(parse_number(part)) for part in parts]) > 255:
            raise JobError(f"'{text[:40]}' is not a colour.", "Red, green and blue run from 0 to 255.")
        return to_hex(rgb)
    # A spreadsheet takes 003366 for a number, and drops its zeros.
    return parse_colour(text.zfill(6) if text.isdigit() else text or None)
