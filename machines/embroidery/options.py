"""The embroidery machine's profile, material and output keys."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from pipeline.colour import Colour
from pipeline.errors import JobError
from pipeline.machine import Material, Profile, Settings, Timing
from pipeline.options import Options, one_or_many
from pipeline.units import Length, Number, parse_length, split_size

Format = Literal["dst", "pes", "jef", "exp", "vp3"]
Formats = Annotated[list[Format], BeforeValidator(one_or_many), Field(min_length=1)]
Stitch = Literal["auto", "running", "bean", "satin", "fill", "cross", "applique", "none"]

NARROWEST_SATIN_MM, WIDEST_SATIN_MM = 1.5, 7.0
WIDEST_SPLIT_SATIN_MM = 12.0
SMALLEST_CROSS_MM, LARGEST_CROSS_MM = 1.5, 5.0

_IN_MM = BeforeValidator(parse_length, json_schema_input_type=float | str)
StitchLength = Annotated[float, Field(ge=1, le=12), _IN_MM]
Tolerance = Annotated[float, Field(ge=0.1, le=2), _IN_MM]
Spacing = Annotated[float, Field(ge=0.15, le=5), _IN_MM]
Pull = Annotated[float, Field(ge=0, le=1), _IN_MM]
SatinWidth = Annotated[float, Field(ge=1, le=30), _IN_MM]
CrossSize = Annotated[float, Field(ge=SMALLEST_CROSS_MM, le=LARGEST_CROSS_MM), _IN_MM]
HoopSide = Annotated[float, Field(ge=10, le=3000), _IN_MM]


Hoop = Annotated[
    tuple[HoopSide, HoopSide], BeforeValidator(split_size, json_schema_input_type=tuple[float | str, float | str] | str)
]


class EmbroideryTiming(Timing):
    """How long the machine takes. The defaults are the trade's usual figures."""

    stitches_per_minute: Number = Field(700, gt=0, description="Mean speed while sewing.")
    trim_s: Number = Field(10, ge=0, description="Time to stop, cut the thread and start again.")
    colour_change_s: Number = Field(10, ge=0, description="Time to change thread, with its trim.")
    jump_speed_mm_s: Number = Field(100, gt=0, description="Speed of the hoop between runs. An estimate.")


class EmbroideryProfile(Profile):
    """An embroidery machine."""

    hoops: list[Hoop] = Field(min_length=1, max_length=100, description="Width and height of each sewing field.")
    oval_hoops: list[Hoop] = Field([], max_length=100, description="Those of `hoops` whose corners are rounded off.")
    formats: Formats = Field(["dst"], description="What is written when the job does not say.")
    needles: int = Field(1, ge=1, le=100, description="Threads that the machine holds at once.")
    trims: bool = Field(True, description="Whether it cuts the thread at a trim. If not, the operator does.")
    most_stitches: int = Field(500_000, ge=1, description="A longer file draws a warning.")
    most_colour_blocks: int = Field(255, ge=1, description="A file with more is refused.")
    jef_hoop_codes: dict[Annotated[int, Field(ge=0, le=255)], Hoop] = Field(
        {}, description="More hoops that a JEF file may name, by their codes, as in `{5: 200 x 280}`."
    )
    timing: EmbroideryTiming = Field(EmbroideryTiming(), description="The figures behind the time estimate.")


class EmbroideryMaterial(Material):
    """A cloth, with the stitches that suit it."""

    running_length: StitchLength = Field(2.5, description="Longest running or bean stitch.")
    fill_length: StitchLength = Field(3, description="Stitch length in a fill.")
    fill_spacing: Spacing = Field(0.25, description="Distance between the rows of a fill.")
    satin_spacing: Spacing = Field(0.4, description="Distance between needle points on one side of a satin.")
    pull_compensation: Pull = Field(0.2, description="Added to each end of a row, as the thread draws the cloth in.")
    underlay: bool = Field(True, description="Whether fills and satins get a foundation.")
    shortest_stitch: Annotated[float, Field(ge=0.1, le=0.5), _IN_MM] = Field(0.3, description="None is shorter.")
    longest_stitch: Annotated[float, Field(ge=3, le=12), _IN_MM] = Field(8, description="None is longer.")
    most_needle_points: int = Field(5, ge=1, le=100, description="More within 0.5 mm draw a warning.")
    thread_price_per_km: Number = Field(1.5, ge=0, le=1e9, description="Price of 1000 m of top thread.")
    bobbin_price_per_km: Number = Field(0.8, ge=0, le=1e9, description="Price of 1000 m of bobbin thread.")
    price_per_m2: Number = Field(0, ge=0, le=1e9, description="Price of a square metre of cloth with its backing.")
    note: str = Field("", description="Shown to the operator on the job sheet.")


class Style(Options):
    """How artwork is sewn. What is left out comes from the material."""

    stitch: Stitch = Field(
        "auto", description="`auto`: running stitch, satin or fill, by the width of each stroke; cross for grids."
    )
    thread: Colour | None = Field(None, description="Sew in this colour instead of the artwork's.")
    stitch_length: StitchLength | None = Field(None, description="For running, bean and fill stitch.")
    tolerance: Tolerance = Field(0.2, description="How far a running stitch may stray from its curve.")
    satin_width: SatinWidth | None = Field(
        None, description="Default: the line's own width, 2 mm for a hairline, or 3.5 mm round an appliqué."
    )
    spacing: Spacing | None = Field(None, description="Between fill rows, or needle points on one side of a satin.")
    angle: Number = Field(
        45,
        ge=-360,
        le=360,
        description="Of a fill's rows, in degrees clockwise from level. Unless it is set, fills that touch differ.",
    )
    stagger: int = Field(4, ge=1, le=20, description="Rows before a fill's needle points line up again.")
    underlay: bool | None = Field(None, description="Whether fills and satins get a foundation.")
    pull_compensation: Pull | None = Field(None, description="Added to each end of a fill row or satin stitch.")
    cross_size: CrossSize = Field(3, description="Size of a cross, where the cells of a grid do not decide it.")


class StyleRule(Style):
    """A style for one colour or layer. It takes the output's value for each key that it leaves out."""

    colour: Colour | None = Field(None, description="The colour in the artwork that this is for.")
    layer: str | None = Field(None, description="The layer, of the job or an imported file, that this is for.")

    @model_validator(mode="after")
    def _names_something(self) -> StyleRule:
        if self.colour is None and self.layer is None:
            raise JobError("This style does not say what it is for.", "Add `colour` or `layer`.")
        return self


class EmbroiderySettings(Settings, Style):
    """The keys of an embroidery output."""

    formats: Formats | None = Field(None, description="Default: those that the profile lists.")
    pes_version: int = Field(1, description="1 loads on most machines; 6 holds true colours.")
    hoop: Hoop | None = Field(None, description="Such as `130 x 180`. Default: the smallest that fits.")
    origin: tuple[Length, Length] | None = Field(
        None,
        description="The point of the design that lies at the hoop's centre. Default: the middle of the stitches. "
        "Pieces that are laid out do not use it.",
    )
    styles: Annotated[list[StyleRule], BeforeValidator(one_or_many)] = Field(
        [], max_length=200, description="Styles for single colours or layers. Later ones win."
    )
    sew_through: Annotated[float, Field(ge=0, le=12), _IN_MM] = Field(
        3,
        description="A gap of bare cloth up to this long is sewn across. A longer one is trimmed. "
        "Unless it is set, that between letters is 2.5 mm at most.",
    )
    link_over_crosses: bool = Field(
        False, description="In cross stitch, let links show on finished work, which saves most of the trims."
    )
    sew_ground: bool = Field(False, description="Sew a grid's ground, or a drawing's white backdrop, too.")
    remove_overlaps: bool = Field(True, description="Leave out large parts of a fill that a later fill hides.")
    threads: str | None = Field(
        None, min_length=1, description="The shop's cones, to match colours to: a CSV file, workbook or GIMP palette."
    )
    colours: int = Field(6, ge=2, le=64, description="Most colours that a picture is reduced to.")
    cloth: Colour | None = Field(None, description="Colour of the cloth in the preview.")

    @model_validator(mode="after")
    def _known_version(self) -> EmbroiderySettings:
        if self.pes_version not in (1, 6):
            raise JobError(f"PES version {self.pes_version} cannot be written.", "Choose 1 or 6.", key="pes-version")
        return self
