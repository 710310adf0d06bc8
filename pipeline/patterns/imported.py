"""The shop's own artwork as a pattern."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from pipeline.artwork import Artwork, Drawing
from pipeline.base.errors import JobError
from pipeline.base.options import one_or_many
from pipeline.base.spelling import canonical
from pipeline.base.units import Length, Number, Unit
from pipeline.colour import parse_colour
from pipeline.context import Context
from pipeline.importers import Source
from pipeline.importers.choice import Choice, Treatment
from pipeline.importers.reading import read_source
from pipeline.patterns.base import Pattern

_UNIT_SPELLINGS = {
    spelling + plural: unit
    for unit, spellings in {
        "mm": ["millimetre"],
        "cm": ["centimetre"],
        "m": ["metre"],
        "in": ["inch", "inche"],
        "ft": ["foot", "feet"],
        "pt": ["point"],
        "px": ["pixel"],
    }.items()
    for spelling in spellings
    for plural in ("", "s")
}


def _names_read_by(read: Callable[[object], str]) -> BeforeValidator:
    """One name, a list of names, or a mapping from names to operations."""

    def validate(value: Any) -> Any:
        if value in ([], {}):
            raise JobError("This names nothing.", "Name at least one, or remove the key.")
        if isinstance(value, Mapping):
            return {read(name): treatment for name, treatment in value.items()}
        return None if value is None else [read(name) for name in one_or_many(value)]

    return BeforeValidator(validate, json_schema_input_type=str | int | list[str | int] | dict[str, Treatment] | None)


Names = Annotated[dict[str, Treatment] | list[str] | None, _names_read_by(str)]
ColourChoice = Annotated[dict[str, Treatment] | list[str] | None, _names_read_by(parse_colour)]
SpeltUnit = Annotated[Unit | None, BeforeValidator(lambda unit: _UNIT_SPELLINGS.get(canonical(unit), unit))]


class Import(Pattern):
    """Artwork from an SVG, PDF, AI, DXF, HPGL, WIF or picture file, at its true size."""

    file: str = Field(min_length=1, description="The file, relative to the job. Its content tells its kind.")
    units: SpeltUnit = Field(None, description="What one unit or pixel of the file measures, whatever the file says.")
    dpi: Number | None = Field(None, ge=1, le=100_000, description="Pixels to the inch, for a picture or an SVG.")
    layers: Names = Field(None, description="A list of the layers to keep, or an operation for each one named.")
    colours: ColourChoice = Field(
        None, description="A list of the colours to keep, or an operation for each one named."
    )
    pieces: Names = Field(None, description="A list of the garment pieces to keep, or an operation for each one named.")
    others: Treatment | None = Field(None, description="The operation for whatever those three give none.")
    size: str | None = Field(None, description="Which size of a graded garment file. Default: its sample size.")
    unfold: bool | None = Field(
        None, description="Complete pieces that are drawn up to a fold. Default: in an `order` or a sewing pattern."
    )
    sewing: bool | None = Field(
        None, description="Cut only the cutting lines of a sewing pattern. Default: if the drawing is clearly one."
    )
    crop: bool = Field(False, description="Leave out what lies off an SVG's page, or a picture's blank margins.")
    page: int | None = Field(None, ge=1, description="Which page of a PDF or plot file. Default: the first.")
    dashes: Literal["keep", "solid"] = Field("keep", description="Keep dashed lines as dashes, or make them unbroken.")
    live_text: Literal["keep", "skip"] = Field("keep", description="Set a drawing's live text, or leave it out.")
    pictures: Literal["trace", "skip", "only"] = Field(
        "trace", description="Trace the pictures in a drawing, leave them out, or take them alone with all their tones."
    )
    join: Length | None = Field(
        None, ge=0, le=10, description="Line ends this close are joined. Default: 0.05 mm. 0 joins nothing."
    )
    encoding: str | None = Field(None, description="How a drawing's names are encoded, such as gbk or cp1251.")

    draws_pieces = True

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise JobError(f"'{name}' is not an encoding.", "Try cp1252, cp1250, cp1251, gbk or shift-jis.") from None
        return name

    @model_validator(mode="after")
    def _one_scale(self) -> Import:
        if self.units and self.dpi:
            raise JobError("Both `units` and `dpi` set the scale.", "Keep one of them.", key="dpi")
        return self

    def generate(self, context: Context) -> Artwork:
        source = Source(
            context.find(self.file, "file"),
            units=self.units,
            dpi=self.dpi,
            crop=self.crop,
            join=self.join,
            encoding=self.encoding,
            size=self.size,
            unfold=self.unfold,
            sewing=self.sewing,
            page=self.page,
            dashes=None if self.dashes == "keep" else self.dashes,
            live_text=None if self.live_text == "keep" else self.live_text,
            pictures=None if self.pictures == "trace" else self.pictures,
            is_resized=bool(self.width or self.height),
        )
        return read_source(source, Choice(self.layers, self.colours, self.pieces, self.others), context)

    def build(self, context: Context, sketch: bool = False) -> Artwork:
        """A drawing stays where its file puts it, so that parts of one file keep in register, and goes by colour."""
        artwork = self.sized(self.generate(context), context)
        return artwork if isinstance(artwork, Drawing) else artwork.with_operation("engrave")
