"""What every font provides. Lengths are in ems, from a point on the baseline, with y down."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import shapely

from pipeline.geometry import areas, curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Bounds

TOLERANCE_EM = 1e-4


@dataclass(frozen=True, eq=False)
class Letterform:
    """The drawing of one glyph, made once. That of a space has no paths."""

    paths: Paths
    is_filled: bool = True
    """Whether the paths are outlines, clockwise round their holes and never crossing, or else strokes."""

    @cached_property
    def box(self) -> Bounds:
        """The box around its ink."""
        return curves.bounds(self.paths)

    @cached_property
    def ink(self) -> shapely.Geometry:
        """The area that its outlines fill."""
        return areas.region(self.paths, tolerance=TOLERANCE_EM)


class Glyph(NamedTuple):
    """One letterform in its place in a line."""

    form: Letterform
    pen: float
    """How far along the line it begins."""
    advance: float
    """How far it moves the pen on. Zero for an accent."""
    offset: complex
    """From the pen to the origin of its form."""
    cluster: int
    """The index in the text of the first character that it stands for. An accent shares its letter's."""

    @property
    def at(self) -> complex:
        """Where the origin of its form lies, from the left end of the line."""
        return self.pen + self.offset


class Stretch(NamedTuple):
    """The characters `start` to `end` of a line, which are of one script and run one way."""

    start: int
    end: int
    is_right_to_left: bool


class Font(ABC):
    """One face of a typeface."""

    name: str
    is_single_line = False
    weight = 400.0
    """400 is regular, and 700 bold."""
    is_italic = False
    cap_height: float
    """The height of a flat capital, such as H."""
    line_height: float
    """From baseline to baseline, as the font's maker would have it."""
    ascent, descent, x_height = 0.9, 0.25, 0.5
    """How far its lines reach above the baseline and below it, and the height of its small letters."""
    superscript, subscript = 0.35, 0.14
    """How far those are raised, and lowered."""
    underline, underline_width = 0.1, 0.05
    """How far below the baseline a line under the text lies, and how thick it is."""

    @property
    @abstractmethod
    def sha256(self) -> str:
        """The hash of what it is drawn from."""

    @abstractmethod
    def lacks(self, text: str) -> str:
        """The characters of a text that it cannot draw, each once."""

    @abstractmethod
    def glyphs(self, line: str, stretch: Stretch, ligatures: bool) -> list[Glyph]:
        """The glyphs of a stretch from left to right, each with its `pen` at 0. What it lacks raises a `JobError`."""
