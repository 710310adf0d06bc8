"""The loom's profile, its yarns and its output keys."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from machines.jacquard.counts import Tex
from pipeline.colour import BLACK, Colour, parse_colour
from pipeline.errors import JobError
from pipeline.machine import Material, Profile, Settings, Timing
from pipeline.options import Options, canonical, one_or_many
from pipeline.units import Length, Number, PositiveLength
from pipeline.weaving import Binding, binding_text

MAX_WEFTS = 32
MOST_BLENDED_WEFTS = 8
_BLEND = re.compile(r"blend(?:ed)?(?:-satin)?(?:-(\d{1,6}))?")
_SHADED = re.compile(r"shaded(?:-satin)?(?:-(\d{1,6}))?")

Density = Annotated[Number, Field(ge=0.5, le=500)]
Count = Annotated[int, Field(ge=1, le=100_000)]
FloatLimit = Annotated[Length, Field(gt=0, le=500)]
Price = Annotated[Number, Field(ge=0, le=1e9)]


class LoomTiming(Timing):
    """How fast the loom weaves. The defaults are estimates."""

    picks_per_minute: Number = Field(400, gt=0, description="While it runs, with one weft.")
    weft_change_s: Number = Field(0.002, ge=0, description="Extra time whenever a pick has another weft than the last.")
    stops_s_per_m: Number = Field(90, ge=0, description="Mending threads and winding on, for each metre of cloth.")


class Selectors(Options):
    """Columns of the lift plan that call the weft: column n is lifted on the picks of weft n."""

    side: Literal["left", "right"] = Field("left", description="Of the lift plan.")
    columns: int | None = Field(None, ge=1, le=256, description="How many. Default: one for each of the loom's wefts.")
    take_ends: bool = Field(
        False, description="They use some of the loom's `ends`, which carry no warp, and do not widen the file."
    )

    short_forms = {bool: None, str: "side"}


class LoomProfile(Profile):
    """A Jacquard loom."""

    ends: int = Field(ge=4, le=100_000, description="Ends that the loom can lift one by one.")
    ends_per_cm: Density = Field(description="The sett. 30 to the inch is 11.811.")
    picks_per_cm: Annotated[list[Density], BeforeValidator(one_or_many)] = Field(
        min_length=1, description="Counting all wefts. A list gives it for cloth of one weft, of two, and so on."
    )
    wefts: int = Field(ge=1, le=MAX_WEFTS, description="The most wefts in use at once.")
    insertion: Literal["shuttle", "rapier"] = Field(
        "shuttle", description="A shuttle must catch the edge as it turns. A rapier or jet cuts each pick."
    )
    loom_waste: Length = Field(900, ge=0, le=1e5, description="Of each new warp, the length that cannot be woven.")
    catch_ends: int = Field(
        0, ge=0, le=1000, description="Ends on each side that are not in the lift plan: floating or false selvedges."
    )
    structure: Binding = Field("satin 8", description="The binding of the face weft, unless the job gives one.")
    selvedge: int = Field(8, ge=0, le=1000, description="Ends of selvedge on each side, where the design leaves room.")
    longest_float: FloatLimit = Field(12, description="Longer floats are tied down.")
    first_end: Literal["left", "right"] = Field(
        "left", description="The side of the cloth, seen from its face, that the file's first column lifts."
    )
    first_pick: Literal["bottom", "top"] = Field("bottom", description="The row of the file that is woven first.")
    warp_up: Literal["black", "white"] = Field("black", description="The pixel that lifts an end.")
    selectors: Selectors | None = Field(None, description="Weft-selector columns in the lift plan.")
    timing: LoomTiming = Field(LoomTiming(), description="The figures behind the time estimate.")

    @model_validator(mode="after")
    def _room_for_selectors(self) -> LoomProfile:
        if self.selectors and self.selector_columns < self.wefts:
            raise JobError("Each weft needs a selector column.", f"Give {self.wefts} or more.", key="selectors")
        if self.warp_ends < 4:
            raise JobError("The selectors leave no ends to weave with.", "Use fewer columns.", key="selectors")
        return self

    @property
    def selector_columns(self) -> int:
        """Of the lift plan; 0 on a loom without them."""
        return (self.selectors.columns or self.wefts) if self.selectors else 0

    @property
    def warp_ends(self) -> int:
        """The ends that can carry warp."""
        return self.ends - (self.selector_columns if self.selectors and self.selectors.take_ends else 0)

    @property
    def ends_per_mm(self) -> float:
        """The sett."""
        return self.ends_per_cm / 10


class Yarn(Options):
    """A weft that differs from the rest."""

    name: str = Field("", description="Shown on the job sheet.")
    count: Tex | None = Field(None, description="Default: `weft-count`.", json_schema_extra={"format": "yarn count"})
    price_per_kg: Price | None = Field(None, description="Default: `weft-price-per-kg`.")


class MeasuredYarn(Options):
    """How a yarn really looks in cloth."""

    colour: Colour = Field(description="As measured.")
    cover: Number = Field(1, ge=0.05, le=20, description="How much it shows beside other yarns, crossing for crossing.")


class Measured(Options):
    """How the yarns mix, as `fabricate calibrate` found from a sample blanket."""

    yarns: dict[Colour, MeasuredYarn] = Field({}, description="The warp and the wefts, by their colour in jobs.")
    ties: Number = Field(1, ge=0.01, le=5, description="How much the ties of the wefts behind show on the face.")
    exponent: Number = Field(1, ge=0.2, le=2, description="The power of light that is averaged. Lower mixes darker.")


class Yarns(Material):
    """The warp on the loom and the wefts to go with it."""

    warp_colour: Colour = Field(BLACK, description="The colour of the warp that is on the loom.")
    warp_count: Tex = Field(30, description="Such as 40 tex, 167 dtex, Nm 30/2 or Ne 10/2.")
    warp_price_per_kg: Price = Field(0, description="Price of a kilogram of warp.")
    warp_crimp: Number = Field(8, ge=0, le=500, description="Per cent of length that the warp takes up in weaving.")
    warp_waste: Length = Field(0, ge=0, description="Length of warp lost on each run.")
    weft_count: Tex = Field(30, description="Written like `warp-count`.")
    weft_price_per_kg: Price = Field(0, description="Price of a kilogram of weft.")
    weft_crimp: Number = Field(4, ge=0, le=500, description="Per cent of length that the weft takes up in weaving.")
    weft_waste: Length = Field(0, ge=0, description="Length of weft lost on each pick.")
    wefts: dict[Colour, Yarn] = Field({}, description="Particular wefts, by their colour.")
    spare: Number = Field(5, ge=0, le=100, description="Per cent more yarn to order, for trials, mending and bobbins.")
    measured: Measured = Field(Measured(), description="Written by `fabricate calibrate --colours`.")


class LoomPanels(Options):
    """The job's layers side by side, each with its own cell size. `panels: true` takes the defaults."""

    gap: Length = Field(0, ge=0, description="Ground between neighbours.")

    short_forms = {bool: None}


def _structure(value: object) -> str:
    if blend := _BLEND.fullmatch(canonical(value)):
        if blend[1] and not 5 <= int(blend[1]) <= 32:
            raise JobError(
                "A blend is woven on a satin of 5 to 32 ends.", "Write it like blend satin 8, or just blend."
            )
        return f"blend satin {int(blend[1])}" if blend[1] else "blend"
    if shaded := _SHADED.fullmatch(canonical(value)):
        return "shaded " + binding_text(f"satin {shaded[1] or 8}")
    return "weft-backed" if canonical(value) == "weft-backed" else binding_text(value)


def _wefts(value: Any) -> Any:
    if value is None or isinstance(value, int) or (isinstance(value, str) and value.isdigit() and len(value) < 3):
        return value
    if isinstance(value, str) and value.lower().endswith((".csv", ".xlsx", ".ods", ".txt")):
        raise JobError("This takes colours, or a number.", "To choose from a list of yarns, name it under `cones`.")
    colours = [parse_colour(colour) for colour in one_or_many(value)]
    if len(set(colours)) < len(colours):
        raise JobError("Two wefts have the same colour.", "List each once.")
    return colours


def _repeat(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else (value, 1)


class LoomSettings(Settings):
    """The keys of a loom's output."""

    formats: Annotated[list[Literal["cells", "wefts", "tiff", "bmp", "wif"]], BeforeValidator(one_or_many)] = Field(
        ["cells", "wefts", "tiff"],
        min_length=1,
        description="The cell picture, a bitmap for each weft, and the lift plan as TIFF, BMP or WIF.",
    )
    length: PositiveLength | None = Field(None, description="The length ordered. Default: the design, once.")
    weave: Literal["cells", "draft", "lifts"] | None = Field(
        None,
        description="`draft` weaves thread for thread, on a warp dressed in its colours. `lifts` keeps a picture that "
        "is a finished lift plan. Default: draft for a WIF file, lifts for a plan as wide as the loom, or else cells.",
    )
    wefts: (
        Annotated[
            Annotated[int, Field(ge=1, le=MAX_WEFTS)] | Annotated[list[str], Field(min_length=1, max_length=MAX_WEFTS)],
            BeforeValidator(_wefts),
        ]
        | None
    ) = Field(None, description="Reduce the design to this many wefts, or to these colours. Default: one a colour.")
    cones: str | None = Field(
        None, min_length=1, description="A CSV file or workbook of the shop's yarns, to choose the wefts from."
    )
    structure: Annotated[str, BeforeValidator(_structure, json_schema_input_type=str | list[str])] | None = Field(
        None,
        description="The face binding, such as twill 1/5 or satin 8; `shaded satin 8` for tones; or `blend` for "
        "colours between the yarns'.",
    )
    structures: dict[Colour, Binding] = Field({}, description="Another face binding for some colours.")
    ground: Binding | None = Field(None, description="The binding of ends left over. Default: that of their colour.")
    ground_colour: Colour | None = Field(None, description="One of the design's. Default: its background, or lightest.")
    selvedge: int | None = Field(
        None, ge=0, le=1000, description="Ends to keep on each side. Default: the profile's, out of those left over."
    )
    selvedge_weave: Binding = Field("plain", description="All wefts of a pass share a shed in it.")
    ends_per_cell: Annotated[list[Count] | None, BeforeValidator(one_or_many)] = Field(
        None, min_length=1, description="One number, or one for each panel. Default: as many as fit."
    )
    passes_per_cell: Annotated[list[Count] | None, BeforeValidator(one_or_many)] = Field(
        None, min_length=1, description="Likewise. A pass is a pick of each weft. Default: what keeps cells square."
    )
    rounding: Literal["whole", "spread"] | None = Field(
        None,
        description="`whole` makes all cells alike, and `spread` keeps the size true. "
        "Default: whole if that is within 5% of square, or within 1% of a size that the job gives.",
    )
    picks_per_cm: Density | None = Field(None, description="Counting all wefts, instead of the profile's.")
    repeat: Annotated[
        tuple[Count | Literal["fill"], Count] | None,
        BeforeValidator(_repeat, json_schema_input_type=int | str | list[int | str] | None),
    ] = Field(None, description="Copies across, or `fill`, or [across, down]. Default: 1, or fill for a draft.")
    panels: LoomPanels | None = Field(None, description="Weave the job's layers side by side.")
    longest_float: FloatLimit | None = Field(None, description="Instead of the profile's.")
    tie_floats: bool | None = Field(
        None, description="Tie long floats down, or only report them. Default: true, except for `weave: lifts`."
    )
    double_cloth: bool = Field(False, description="Allow a weave that parts into layers, joined at the selvedges.")
    warp_ends: int | None = Field(None, ge=4, le=100_000, description="The ends of a warp narrower than the loom.")
    warp_width: PositiveLength | None = Field(None, description="The same, as a width in the reed.")
    warp_from: Count | None = Field(None, description="The loom's end at which it starts. Default: it is centred.")
    new_warp: bool | None = Field(
        None, description="Charge the loom waste of a warp made for this job. Default: only for a narrower warp."
    )

    @model_validator(mode="before")
    @classmethod
    def _structure_by_colour(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and isinstance(data.get("structure"), Mapping):
            raise JobError("`structure` is one binding.", "Write `structures` for one a colour.", key="structure")
        return data

    @model_validator(mode="after")
    def _consistent(self) -> LoomSettings:
        if self.shaded_ends and self.weft_count not in (None, 1):
            raise JobError("Shaded satin has one weft.", "Give `wefts` one colour, or remove it.", key="wefts")
        if self.is_blend and self.structures:
            raise JobError("A blend has one satin for all its colours.", "Remove this.", key="structures")
        if self.cones and isinstance(self.wefts, list):
            raise JobError(
                "The wefts are named, so none is chosen.", "Give `wefts` a number, or remove it.", key="cones"
            )
        if self.warp_ends and self.warp_width:
            raise JobError("The warp's width is given twice.", "Keep this or `warp-ends`.", key="warp-width")
        if self.warp_from and not self.has_own_warp:
            raise JobError("This places a narrower warp.", "Add `warp-ends` or `warp-width`.", key="warp-from")
        return self

    @property
    def has_own_warp(self) -> bool:
        """Whether the job gives the warp's width."""
        return bool(self.warp_ends or self.warp_width)

    @property
    def is_blend(self) -> bool:
        """Whether the job asks for mixed colours."""
        return bool(self.structure and self.structure.startswith("blend"))

    @property
    def blend_ends(self) -> int | None:
        """Of the blend's satin, if the job names one."""
        return int(self.structure.split()[-1]) if self.structure and self.structure.startswith("blend ") else None

    @property
    def named_wefts(self) -> tuple[str, ...]:
        """The colours that `wefts` lists, if it does."""
        return tuple(self.wefts) if isinstance(self.wefts, list) else ()

    @property
    def named_colours(self) -> list[str]:
        """The colours of the cloth that keys speak of."""
        return [*self.structures, *filter(None, [self.ground_colour])]

    def first_given(self, *names: str) -> str | None:
        """The first of these fields that the job has set, as its key."""
        return next((name.replace("_", "-") for name in names if getattr(self, name)), None)

    @property
    def shaded_ends(self) -> int | None:
        """Of the shaded satin, if the job asks for one."""
        return int(self.structure.split()[-1]) if self.structure and self.structure.startswith("shaded") else None

    @property
    def face_binding(self) -> str | None:
        """The `structure`, if it is a binding."""
        return None if self.shaded_ends or self.is_blend or self.structure == "weft-backed" else self.structure

    @property
    def weft_count(self) -> int | None:
        """How many wefts the job asks for, if it says."""
        return len(self.wefts) if isinstance(self.wefts, list) else self.wefts


def picks_per_mm(profile: LoomProfile, settings: LoomSettings, wefts: int) -> float:
    """Counting all picks, in cloth with so many to a pass."""
    return (settings.picks_per_cm or profile.picks_per_cm[:wefts][-1]) / 10
