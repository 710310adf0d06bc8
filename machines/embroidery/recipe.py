"""From the job's styles and the material to the figures that one piece of artwork is sewn with."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from machines.embroidery.options import (
    NARROWEST_SATIN_MM,
    WIDEST_SATIN_MM,
    WIDEST_SPLIT_SATIN_MM,
    EmbroideryMaterial,
    EmbroiderySettings,
    Stitch,
    Style,
    StyleRule,
)
from pipeline.artwork import Design, Drawing, Grid, Layer
from pipeline.colour import are_alike
from pipeline.errors import JobError, suggest
from pipeline.options import canonical
from pipeline.units import show_length

_HAIRLINE_SATIN_MM = 2.0
_BORDER_MM = 3.5
_LETTER_GAP_MM = 2.5
"""Satin spreads into the gap, so some 2 mm of thread show."""
_LETTER_GAP = 0.3
"""As a share of a capital's height. The space between words is wider."""
_SINGLE_LINE_GAP = 0.1
"""Between letters of running stitch a link looks like a stroke, and makes an l of an i."""
_OPEN_SPACING_MM = 0.6
"""Rows further apart than this are shading, which satin would not be."""
# Two running stitches side by side cover no more than this.
_WIDEST_RUNNING_MM = 1.0


@dataclass(frozen=True)
class Recipe:
    """Lengths are in millimetres. Figures that do not bear on the stitch are left at zero, so that equals merge."""

    stitch: Stitch
    length: float
    shortest: float
    longest: float
    sew_through: float
    tolerance: float = 0.0
    width: float = 0.0
    spacing: float = 0.0
    angle: float = 0.0
    stagger: int = 0
    underlay: bool = False
    pull: float = 0.0
    cloth: str = ""
    """For an appliqué, its colour in the artwork."""
    follows_strokes: bool = False
    """For satin on an area: it turns with each stroke, and does not lie at one `angle`."""
    is_lettering: bool = False
    """Whether its shapes are sewn in reading order."""
    links_over_work: bool = False

    @property
    def overhang(self) -> float:
        """How far stitches reach beyond the artwork's lines and edges."""
        return self.width / 2 + self.pull

    def describe(self) -> str:
        """In words, for the job sheet."""
        if self.stitch == "cross":
            return f"{show_length(self.length)} crosses"
        if self.stitch in ("running", "bean"):
            return f"up to {show_length(self.length)} long, within {show_length(self.tolerance)} of the line"
        rows = f"{show_length(self.width)} wide" if self.width else f"rows at {self.angle:g}°"
        rows = "square to each stroke" if self.follows_strokes else rows
        length = f", stitches {show_length(self.length)}" if self.stitch == "fill" else ""
        return (
            f"{rows}, {show_length(self.spacing)} apart{length}, pull compensation {show_length(self.pull)}, "
            f"{'with' if self.underlay else 'no'} underlay"
        )


class Stylebook:
    """Answers which style applies to a colour on a layer, and remembers what it was asked about."""

    def __init__(self, settings: EmbroiderySettings, material: EmbroideryMaterial) -> None:
        self.settings, self.material = settings, material
        self._styles: dict[tuple[str, tuple[str, ...]], Style] = {}

    def style(self, colour: str, *names: str) -> Style:
        """The output's keys, with every rule for this colour and these layer names laid over them."""
        if (colour, names) not in self._styles:
            style: Style = self.settings
            for rule in self.settings.styles:
                if _matches(rule, colour, names):
                    own = rule.model_fields_set - {"colour", "layer"}
                    style = style.model_copy(update={key: getattr(rule, key) for key in own})
            self._styles[colour, names] = style
        return self._styles[colour, names]

    def is_singled_out(self, colour: str, *names: str) -> bool:
        """Whether a rule chose the stitch, as against the output as a whole."""
        return any("stitch" in rule.model_fields_set and _matches(rule, colour, names) for rule in self.settings.styles)

    def names_colour(self, colour: str) -> bool:
        """Whether any rule is for this colour."""
        return any(rule.colour and are_alike(rule.colour, colour) for rule in self.settings.styles)

    def require_every_rule_used(self, design: Design, are_pictures_traced: bool = False) -> None:
        """Refuse a style that is for nothing in the design. A picture may have any colour until it is traced."""
        untraced = []
        for part in design.parts if self.settings.styles else ():
            if isinstance(part, Drawing):
                for layer in part.layers:
                    for colour in filter(None, (layer.fill, layer.stroke)):
                        self.style(colour, layer.group, layer.name)
            elif isinstance(part, Grid):
                for used in np.flatnonzero(np.bincount(part.cells.ravel())):
                    self.style(part.palette[used], part.group)
            elif not are_pictures_traced:
                untraced.append(part.group)
        for index, rule in enumerate(self.settings.styles):
            if any(_matches(rule, *asked) for asked in self._styles):
                continue
            # A traced picture's layers are named after their colours.
            if any(
                _matches(
                    rule, rule.colour or "", (group, rule.layer or "") if (rule.layer or "#")[0] == "#" else (group,)
                )
                for group in untraced
            ):
                continue
            layers = {name for _, names in self._styles for name in names if name} | set(filter(None, untraced))
            if rule.layer is not None and canonical(rule.layer) not in map(canonical, layers):
                remedy = suggest(rule.layer, layers) if layers else "Give the layer a `name`."
                raise JobError(f"No layer is called '{rule.layer}'.", remedy, key=("styles", index, "layer"))
            colours = sorted({colour for colour, _ in self._styles})[:30]
            raise JobError(
                f"Nothing {'on that layer' if rule.layer else 'in the design'} has the colour {rule.colour}.",
                f"The design's colours are {', '.join(repr(colour) for colour in colours)}.",
                key=("styles", index, "colour"),
            )

    def line_recipe(self, style: Style, layer: Layer | None = None) -> Recipe:
        """Running, bean or satin stitch. A line too wide for satin gets a fill, and its width is then the area's."""
        own_width = layer.stroke_width if layer else 0.0
        stitch = style.stitch
        if stitch not in ("running", "bean", "satin"):
            stitch = "satin" if own_width > _WIDEST_RUNNING_MM or style.satin_width else "running"
        length = min(style.stitch_length or self.material.running_length, self.material.longest_stitch)
        if stitch != "satin":
            return Recipe(stitch, length, *self._limits, tolerance=style.tolerance)
        width = style.satin_width or (max(own_width, NARROWEST_SATIN_MM) if own_width > 0.5 else _HAIRLINE_SATIN_MM)
        widest = WIDEST_SPLIT_SATIN_MM if style.stitch == "auto" else WIDEST_SATIN_MM
        if width > widest and style.stitch != "satin" and not style.satin_width:
            return self.area_recipe(style, "fill")
        return replace(self.column_recipe(style), width=width, follows_strokes=False)

    def column_recipe(self, style: Style) -> Recipe:
        """Satin whose width and direction come from the artwork."""
        return Recipe(
            "satin",
            min(style.stitch_length or self.material.running_length, self.material.longest_stitch),
            *self._limits,
            spacing=style.spacing or self.material.satin_spacing,
            underlay=self._underlay(style),
            pull=self._pull(style),
            follows_strokes=True,
        )

    def narrow_recipe(self, style: Style) -> Recipe | None:
        """The satin for the strokes of an area, unless the style asks for rows all over it."""
        is_free = style.stitch == "satin" and "angle" not in style.model_fields_set
        is_auto = style.stitch == "auto" and (style.spacing or 0) <= _OPEN_SPACING_MM
        return self.column_recipe(style) if is_free or is_auto else None

    def for_lettering(self, recipe: Recipe, height: float) -> Recipe:
        """Unless the job says otherwise, only close letters are linked, and words are not."""
        share = _LETTER_GAP if recipe.spacing and not recipe.width else _SINGLE_LINE_GAP
        reach = min(_LETTER_GAP_MM, round(share * height, 1))
        is_set = "sew_through" in self.settings.model_fields_set
        return replace(recipe, is_lettering=True, sew_through=recipe.sew_through if is_set else reach)

    def applique_recipe(self, style: Style, cloth: str = "") -> Recipe:
        """Its figures are those of the border."""
        width = style.satin_width or _BORDER_MM
        return replace(self.column_recipe(style), stitch="applique", width=width, cloth=cloth, follows_strokes=False)

    def area_recipe(self, style: Style, stitch: Stitch) -> Recipe:
        """Fill, or satin: rows that cross the area in one stitch wherever it is narrow enough."""
        material = self.material
        spacing = style.spacing or (material.satin_spacing if stitch == "satin" else material.fill_spacing)
        return Recipe(
            stitch,
            min(style.stitch_length or material.fill_length, material.longest_stitch),
            *self._limits,
            spacing=spacing / 2 if stitch == "satin" else spacing,
            angle=style.angle,
            stagger=style.stagger,
            underlay=self._underlay(style),
            pull=self._pull(style),
        )

    def cross_recipe(self, size: float) -> Recipe:
        """Crosses of this many mm."""
        return Recipe("cross", size, *self._limits, links_over_work=self.settings.link_over_crosses)

    @property
    def _limits(self) -> tuple[float, float, float]:
        return self.material.shortest_stitch, self.material.longest_stitch, self.settings.sew_through

    def _underlay(self, style: Style) -> bool:
        return self.material.underlay if style.underlay is None else style.underlay

    def _pull(self, style: Style) -> float:
        return self.material.pull_compensation if style.pull_compensation is None else style.pull_compensation


def _matches(rule: StyleRule, colour: str, names: tuple[str, ...]) -> bool:
    return (rule.colour is None or are_alike(rule.colour, colour)) and (
        rule.layer is None or canonical(rule.layer) in map(canonical, names)
    )
