"""Names and other words as a pattern."""

from __future__ import annotations

import difflib
import math
import re
import unicodedata
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Annotated, Any

import shapely
from pydantic import BeforeValidator, Field

from pipeline.artwork import Artwork, Drawing, Layer
from pipeline.artwork.drawing import Sizing
from pipeline.base.errors import JobError
from pipeline.base.units import LONGEST_MM, Length, Number, PositiveLength, show_length, show_list
from pipeline.colour import BLACK, Colour
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.lettering import Font, Setting, Typeset, find_font, font_names, open_font, require_letters, set_text
from pipeline.lettering.bidi import is_right_to_left
from pipeline.lettering.catalogue import BOLD, DEFAULT_FAMILY, REGULAR
from pipeline.lettering.paragraph import Align
from pipeline.patterns.base import Pattern

MAX_CHARACTERS = 10_000
USUAL_HEIGHT_MM = 10.0
_FONT_FILES = (".ttf", ".otf", ".ttc", ".otc", ".woff", ".woff2", ".zip", ".pfb", ".fon", ".shx")
_WIDTH_WITHIN_MM = 1e-4
_ROUNDS_OF_FITTING = 60
_DOT_MM2 = 1.0
_LISTED = 12


def _as_lines(value: Any) -> Any:
    """A list is a line for each item. Line ends, tabs and accents come out the same however they were typed."""
    lines = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(line, str | int | float) and not isinstance(line, bool) for line in lines):
        raise JobError("This is not plain text.", 'Put it in quotes, like "{Name}".')
    text = "\n".join(map(str, lines)).replace("\t", " ")
    if len(text) > MAX_CHARACTERS:
        raise JobError(f"The text is past the limit of {MAX_CHARACTERS:,} characters.", "Split it between layers.")
    text = "\n".join(line.strip() for line in unicodedata.normalize("NFC", text).splitlines()).strip()
    if not text:
        raise JobError("There is no text.", "Write some, in quotes if it begins with # or another sign.")
    return text


Lines = Annotated[str, BeforeValidator(_as_lines, json_schema_input_type=str | float | list[str | float])]


class Text(Pattern):
    """A name or a few lines, in any font. A laser engraves it, or scores it if the font is single-line."""

    text: Lines = Field(description="What to write. A list gives several lines.")
    font: str = Field(
        DEFAULT_FAMILY, min_length=1, description="An installed family, a font file beside the job, or `single-line`."
    )
    bold: bool = Field(False, description="Take the family's bold face.")
    italic: bool = Field(False, description="Take the family's italic face.")
    height: PositiveLength | None = Field(
        None, description=f"Height of a capital. Default: what `width` makes it, or else {USUAL_HEIGHT_MM:g} mm."
    )
    width: PositiveLength | None = Field(
        None, description="Width of the whole text. With `height`, the most it may take: a longer text is made smaller."
    )
    align: Align = Field("centre", description="How several lines stand under each other.")
    spacing: Length = Field(0, description="Space added between letters. Below zero, they move together and unite.")
    line_spacing: Number = Field(1, ge=0.1, le=20, description="A factor on the font's distance from line to line.")
    arc: Length | None = Field(
        None, description="Radius of a circle that the text stands on. Below zero, it runs along the bottom of one."
    )
    colour: Colour = Field(BLACK, description="Of the thread, yarn or ink.")

    def generate(self, context: Context) -> Artwork:
        font = self._font(context)
        try:
            require_letters(font, self.text)
        except JobError as error:
            raise JobError(error.cause, error.remedy, key="text") from None
        if column := re.search(r"\{\w[\w ]*\}", self.text):
            remedy = "To put in each row's cell of that column, use `fabricate batch`."
            context.warn(
                f"{column[0]} will be made as it stands, braces and all.",
                remedy,
                code="placeholder-not-filled",
                key="text",
            )
        _record(font, context)
        (paths, box), height = self._fitted(font, context)
        paths = curves.transform(paths, Affine.move(-box.origin))
        if font.is_single_line:
            layer = Layer(paths, "text", self.colour, operation="score", baseline=height)
        else:
            layer = Layer(paths, "text", None, self.colour, operation="engrave", baseline=height)
        layer = replace(layer, sizing=Sizing(is_exact=True), is_right_to_left=is_right_to_left(self.text))
        return Drawing((layer,), hub=1j * self.arc - box.origin if self.arc else None)

    def build(self, context: Context, sketch: bool = False) -> Artwork:
        """It is set at its size, since `height` is not its box's."""
        return self.generate(context)

    def warn_of_cutting(self, artwork: Artwork, context: Context) -> None:
        font = self._font(context)
        assert isinstance(artwork, Drawing)
        if not _encloses(artwork.layers[0].paths, font):
            return
        each = (letter for letter in dict.fromkeys(self.text) if letter.isalnum() or letter.isascii())
        letters = [letter for letter in each if _encloses(set_text(letter, font, Setting(10)).paths, font)]
        what = f"middles of {' '.join(letters[:_LISTED])}" if letters else "spaces that the letters enclose"
        context.warn(
            f"The letters are cut out, so the {what} will fall out too.",
            "If the cloth around the letters is kept, use a stencil font, or engrave or score them.",
            code="letters-lose-middles",
            key="operation",
        )

    def _font(self, context: Context) -> Font:
        weight = BOLD if self.bold else REGULAR
        if PureWindowsPath(self.font).suffix.lower() in _FONT_FILES or re.search(r"[/\\]", self.font):
            path = context.find(self.font, "font")
            try:
                font = open_font(path, weight, self.italic)
            except JobError as error:
                raise JobError(error.cause, error.remedy, key="font") from None
        else:
            font = find_font(self.font, weight, self.italic) or self._refuse_font()
        for key, is_missing in (("bold", self.bold and font.weight < 550), ("italic", self.italic > font.is_italic)):
            if is_missing:
                raise JobError(f"The font {font.name} has no {key} face.", "Remove this, or choose another.", key=key)
        return font

    def _refuse_font(self) -> Font:
        names = {name.casefold(): name for name in font_names()}
        near = [names[each] for each in difflib.get_close_matches(self.font.casefold()[:100], names, 3)]
        able = (name for name in names.values() if name not in near)
        offered = show_list([*near, *able])
        raise JobError(
            f"There is no font '{self.font}' on this computer.",
            f"Install it, or put its file beside the job and name that. There are: {offered}.",
            key="font",
        )

    def _fitted(self, font: Font, context: Context) -> tuple[Typeset, float]:
        """The text, and the height that its capitals came to."""
        setting = Setting(self.height or USUAL_HEIGHT_MM, self.align, self.spacing, self.line_spacing, self.arc)
        if not self.width:
            return self._set(font, setting), setting.height
        # Spacing and the arc keep their own sizes, so the width is not in proportion to the height. It is approached
        # from a height at which the text surely goes round its arc.
        typeset, tallest = self._set(font, setting._replace(arc=None, spacing=0)), self.height or math.inf
        factor = self.width / typeset.box.width / (2 if self.arc else 1)
        for _ in range(_ROUNDS_OF_FITTING):
            setting = setting._replace(height=min(setting.height * factor, tallest))
            typeset = self._set(font, setting)
            factor = self.width / typeset.box.width
            if setting.height == tallest and factor >= 1:
                return typeset, setting.height
            if abs(typeset.box.width - self.width) <= _WIDTH_WITHIN_MM:
                break
        if abs(typeset.box.width - self.width) > 0.01:
            cause = f"With its spacing and arc, the text cannot be made {show_length(self.width)} wide."
            raise JobError(cause, "Change them, or give a `height` instead.", key="width")
        if self.height and setting.height < 0.99 * self.height:
            context.warn(
                f"To fit {show_length(self.width)}, the capitals of '{self.text.splitlines()[0][:40]}' are "
                f"{show_length(setting.height)} tall, not {show_length(self.height)}.",
                code="text-made-smaller",
                key="width",
            )
        return typeset, setting.height

    def _set(self, font: Font, setting: Setting) -> Typeset:
        typeset = set_text(self.text, font, setting)
        if not len(typeset.paths):
            raise JobError("The text has only characters that are not drawn.", "Write some letters.", key="text")
        if self.width and not typeset.box.width:
            raise JobError("The text has no width to scale.", "Give it a `height`.", key="width")
        if (longest := max(typeset.box.width, typeset.box.height)) > LONGEST_MM:
            raise JobError(f"The text would be {show_length(longest)} long.", "The limit is a kilometre.")
        return typeset


def _encloses(paths: Paths, font: Font) -> bool:
    """Whether cutting along these paths frees cloth that is not part of a letter."""
    if not len(paths):
        return False
    if not font.is_single_line:
        return bool((curves.signed_areas(paths) < 0).any())
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(areas.line_strings(paths), grid_size=1e-4)]))
    return bool((shapely.area(faces) > _DOT_MM2).any())


def _record(font: Font, context: Context) -> None:
    """In the report, so that a repeat order can be seen to have the same letters."""
    known, entry = context.figures.get("fonts", []), {"name": font.name, "sha256": font.sha256}
    context.figures["fonts"] = known if entry in known else [*known, entry]
