"""Counting what a file holds that a machine cannot make, and telling the user what to do about it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from pipeline.base.notices import Notice
from pipeline.base.units import show_count


class Omission(NamedTuple):
    """A kind of thing that is not made as it is drawn. `code` is that of its notice."""

    code: str
    noun: str
    remedy: str
    fate: str = "left out"
    plural: str = ""


TEXT = Omission(
    "live-text",
    "piece of live text",
    "Convert the text to outlines (Path > Object to Path in Inkscape, Type > Create Outlines in Illustrator, "
    "TXTEXP in AutoCAD) and save again.",
    plural="pieces of live text",
)
IMAGE = Omission(
    "image-left-out",
    "picture that cannot be read",
    "Embed it as PNG or JPEG, or import the picture itself as another layer of the job.",
    plural="pictures that cannot be read",
)
LINKED_IMAGE = Omission(
    "image-left-out",
    "linked image",
    "Embed it and save again, or import the picture itself as another layer of the job.",
)
GRADIENT = Omission(
    "gradient-averaged", "gradient", "To choose another, give the shape a plain colour.", "taken as one average colour"
)
TRANSLUCENT = Omission(
    "transparency-ignored", "partly transparent shape", "To get the paler look, use a paler colour.", "taken as solid"
)
EFFECT = Omission(
    "effect-ignored",
    "mask, filter or blend mode",
    "Flatten it into plain shapes or a clipping path.",
    "ignored",
    "masks, filters or blend modes",
)
OTHER_PAGES = Omission(
    "first-page-only",
    "page after the first",
    "To choose one, set `page`, as in `page: 2`.",
    plural="pages after the first",
)
EXTERNAL = Omission(
    "external-reference",
    "reference to another file",
    "Embed what it refers to, and save again.",
    plural="references to other files",
)
MISSING = Omission(
    "missing-part",
    "reference to a missing part",
    "Open the file, check it and save it again.",
    plural="references to missing parts",
)
DOT = Omission(
    "points-left-out",
    "point with no length",
    "To mark such a place, draw a small circle.",
    plural="points with no length",
)
DASHES = Omission(
    "dashes-ignored", "dashed line", "To keep the gaps, convert the dashes to separate lines.", "taken as unbroken"
)
DASHED_OUTLINE = Omission(
    "dashed-outline",
    "closed outline with dashes",
    "A piece that is cut so stays attached. For unbroken lines, set `dashes: solid`.",
    "broken into its dashes",
    "closed outlines with dashes",
)


def replaced_font(missing: str, used: str) -> Omission:
    """Text that is set in another font than its own."""
    what = f"in the font '{missing[:60]}', which this computer lacks,"
    remedy = "Install that font, or convert the text to outlines and save again. `live-text: skip` leaves text out."
    return Omission("font-replaced", f"text {what}", remedy, f"set in {used}", f"texts {what}")


def ignored_text_style(name: str) -> Omission:
    """Text that is set without one of its properties."""
    remedy = "For its exact look, convert the text to outlines and save again."
    return Omission("text-style-ignored", f"text with '{name}'", remedy, "set without that", f"texts with '{name}'")


def skipped_command(name: str) -> Omission:
    """An instruction in a plot or a page that is not known here."""
    remedy = "Compare the preview with the original. If something is missing, export it as SVG or DXF."
    return Omission("command-skipped", f"'{name}' command", remedy, "skipped")


def unknown(name: str) -> Omission:
    """The omission of a kind of object that the reader does not know, by the file's name for it."""
    return Omission(
        "unknown-object", f"'{name[:40]}' object", "Explode or convert it to plain lines and curves, and save again."
    )


class Omissions:
    """Counts what was left out or simplified in one file, by layer and piece."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[Omission, str | None, str | None]] = Counter()

    def add(self, omission: Omission, layer: str | None = None, count: int = 1, piece: str | None = None) -> None:
        if count:
            self._counts[omission, layer, piece] += count

    def only(self, codes: tuple[str, ...]) -> Omissions:
        """Those of these codes."""
        kept = Omissions()
        kept._counts.update({key: count for key, count in self._counts.items() if key[0].code in codes})
        return kept

    def notices(self, is_wanted: Callable[[str | None, str | None], bool] = lambda layer, piece: True) -> list[Notice]:
        """One for each kind of omission, leaving aside layers and pieces that the job does not want anyway."""
        totals: Counter[Omission] = Counter()
        for (omission, layer, piece), count in self._counts.items():
            if is_wanted(layer, piece):
                totals[omission] += count
        return [
            Notice(
                kind.code,
                f"{show_count(count, kind.noun, kind.plural)} {'was' if count == 1 else 'were'} {kind.fate}.",
                kind.remedy,
            )
            for kind, count in totals.items()
        ]
