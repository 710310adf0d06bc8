"""A plotter that follows HPGL commands and remembers what its pens draw. Places are in its own units, with y up."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

from pipeline.base.errors import JobError
from pipeline.colour import BLACK, WHITE, to_hex
from pipeline.geometry.plane import Affine
from pipeline.importers.hpgl.syntax import Command, DamagedPlot
from pipeline.importers.omissions import DOT, Omission, Omissions, skipped_command
from pipeline.importers.shapes import MAX_SHAPES, require_affordable

UNITS_PER_MM = 40
PEN_COLOURS = (BLACK, "#FF0000", "#00FF00", "#FFFF00", "#0000FF", "#FF00FF", "#00FFFF")
"""Those of pens 1 to 7 in HP-GL/2. Further pens go round again."""

LABEL = Omission("live-text", "label (LB)", "To have it, plot the text as lines.", plural="labels (LB)")
HATCH = Omission(
    "pattern-fill",
    "hatched or shaded fill (FT)",
    "Plot the hatch as lines.",
    "taken as solid",
    "hatched or shaded fills (FT)",
)

# What only the plotter's mechanics or its lettering would heed.
_IDLE = frozenset(
    [
        "AP",
        "AS",
        "BP",
        "CA",
        "CC",
        "CF",
        "CM",
        "CO",
        "CP",
        "CS",
        "CT",
        "CV",
        "DC",
        "DI",
        "DP",
        "DR",
        "DS",
        "DV",
        "EC",
        "ES",
        "FI",
        "FN",
        "FS",
        "GM",
        "IM",
        "LM",
        "LO",
        "MC",
        "MG",
        "MT",
        "NP",
        "NR",
        "OA",
        "OC",
        "OD",
        "OE",
        "OF",
        "OH",
        "OI",
        "OO",
        "OP",
        "OS",
        "OW",
        "PS",
        "PT",
        "QL",
        "SA",
        "AD",
        "SB",
        "SD",
        "SG",
        "SI",
        "SL",
        "SR",
        "SS",
        "ST",
        "TD",
        "TL",
        "TR",
        "VA",
        "VN",
        "VS",
        "LA",
        "AC",
    ]
)
# The dashes and gaps of line types 1 to 8, in hundredths of the pattern.
_LINE_TYPES = {
    1: (0, 100),
    2: (50, 50),
    3: (70, 30),
    4: (80, 10, 0, 10),
    5: (70, 10, 10, 10),
    6: (50, 10, 10, 10, 10, 10),
    7: (70, 10, 0, 10, 0, 10),
    8: (50, 10, 0, 10, 10, 10, 0, 10),
}
# The corners P1 and P2 of an A4 plotter, for a file that scales without giving its own.
_CORNERS = (250 + 279j, 10250 + 7479j)
_ELLIPSE_STEP = math.radians(2)


class PenStyle(NamedTuple):
    """How something was plotted."""

    page: int
    pen: int
    colour: str
    width_mm: float
    dashes: tuple[float, ...]
    """In the plotter's units."""
    fill: str
    """Empty for a line, or else the rule."""
    window: tuple[complex, complex] | None


class PenTrail(NamedTuple):
    """A connected line: its corners, and the bulge of the segment that leads to each."""

    corners: list[complex]
    bulges: list[float]


class Plotter:
    """After `follow`, `shapes` holds what was drawn."""

    def __init__(self, omissions: Omissions) -> None:
        self.shapes: list[tuple[PenStyle, list[PenTrail]]] = []
        self.is_size_guessed = False
        self._omissions, self._page, self._pen, self._segments = omissions, 1, 1, 0
        self._lowered_at = -1
        self._initialise()

    def follow(self, command: Command) -> None:
        """Carry out a command, or count it as skipped."""
        if handler := _HANDLERS.get(command.name):
            try:
                handler(self, command.name, command.numbers)
            except JobError:
                raise
            except (ValueError, ArithmeticError, IndexError):
                raise DamagedPlot(f"{command.name} has the wrong numbers", command.at) from None
        elif command.name not in _IDLE:
            self._omissions.add(LABEL if command.name == "LB" else skipped_command(command.name))

    def _initialise(self, name: str = "IN", numbers: object = None) -> None:
        if name == "IN":
            self._at, self._is_down, self._turn = 0j, False, Affine()
            self._corners: tuple[complex, complex] | None = None
            self._colours: dict[int, str] = {}
            self._widths: dict[int | None, float] = {}
            self._are_widths_relative = False
        self._is_relative, self._is_hatching = False, False
        self._scaling: list[float] = []
        self._scale = Affine()
        self._dashes: tuple[float, ...] = ()
        self._line_types: dict[int, tuple[float, ...]] = dict(_LINE_TYPES)
        self._window: tuple[complex, complex] | None = None
        self._polygon: list[PenTrail] = []
        self._is_in_polygon = False
        self._trail: PenTrail | None = None

    def _draw(self, trails: list[PenTrail], fill: str = "") -> None:
        colour = self._colours.get(self._pen) or PEN_COLOURS[max(self._pen - 1, 0) % len(PEN_COLOURS)]
        width = self._widths.get(self._pen, self._widths.get(None, 0.0))
        colour = BLACK if colour == WHITE and not fill else colour
        self._omissions.add(HATCH, count=bool(fill) and self._is_hatching)
        self.shapes.append((PenStyle(self._page, self._pen, colour, width, self._dashes, fill, self._window), trails))
        self._count(sum(len(trail.corners) for trail in trails))
        if len(self.shapes) > MAX_SHAPES:
            raise DamagedPlot(f"it has more than {MAX_SHAPES:,} lines, which is the limit", 0)

    def _count(self, segments: int) -> None:
        self._segments += segments
        require_affordable(self._segments - len(self.shapes))

    def _go(self, to: complex, bulge: float = 0.0) -> None:
        if self._is_in_polygon and self._is_down and self._trail is None and self._polygon and not bulge:
            # After PM1, the first point begins the next ring.
            self._trail = PenTrail([self._turn(to)], [0.0])
            self._polygon.append(self._trail)
        elif not self._is_down:
            self._trail = None
            if self._is_in_polygon:
                self._trail = PenTrail([self._turn(to)], [0.0])
                self._polygon.append(self._trail)
        elif to != self._at:
            if self._trail is None:
                self._trail = PenTrail([self._turn(self._at)], [0.0])
                self._polygon.append(self._trail) if self._is_in_polygon else self._draw([self._trail])
            self._trail.corners.append(self._turn(to))
            self._trail.bulges.append(bulge)
            self._count(1)
        self._at = to

    def _point(self, x: float, y: float, is_relative: bool) -> complex:
        return self._at + self._scale.vector(complex(x, y)) if is_relative else complex(self._scale(complex(x, y)))

    def _move(self, name: str, numbers: list[float]) -> None:
        if name in ("PU", "PD"):
            # A pen that is put down and lifted again leaves a dot, as for a drill mark.
            is_dot = name == "PU" and self._is_down and self._lowered_at == self._segments and not self._is_in_polygon
            self._omissions.add(DOT, count=is_dot)
            self._lowered_at = self._lowered_at if self._is_down else self._segments
            self._is_down = name == "PD"
        else:
            self._is_relative = name == "PR"
        for x, y in zip(numbers[::2], numbers[1::2], strict=True):
            self._go(self._point(x, y, self._is_relative))

    def _move_encoded(self, name: str, numbers: list[float]) -> None:
        x, y, is_down, is_absolute = numbers
        self._is_down = bool(is_down)
        self._go(self._point(x, y, not is_absolute))

    def _sweep(self, centre: complex, radians: float) -> None:
        """Round a centre, in a circle of the file's own units, which scaling may make an ellipse."""
        spoke, radians = self._scale.inverse().vector(self._at - centre), min(max(radians, -math.tau), math.tau)
        is_round, start = self._scale.keeps_circles, self._at
        steps = max(1, math.ceil(abs(radians) / (math.pi if is_round else _ELLIPSE_STEP) - 1e-9))
        bulge = math.tan(radians / steps / 4) * math.copysign(1, self._scale.determinant)
        for step in range(1, steps + 1):
            to = centre + self._scale.vector(spoke * cmath.rect(1, radians * step / steps))
            self._go(start if step == steps and abs(radians) == math.tau else to, bulge if is_round else 0.0)

    def _arc(self, name: str, numbers: list[float]) -> None:
        x, y, degrees, *_ = numbers
        self._sweep(self._point(x, y, name == "AR"), math.radians(degrees))

    def _arc_through(self, name: str, numbers: list[float]) -> None:
        middle, end = (self._point(numbers[i], numbers[i + 1], name == "RT") for i in (0, 2))
        first, last = (self._scale.inverse().vector(each - self._at) for each in (middle, end))
        if not last and first:
            self._sweep((self._at + middle) / 2, math.tau)
        elif abs(twice_area := (first.conjugate() * last).imag) < 1e-9 * abs(first * last) + 1e-12:
            self._go(end)
        else:
            centre = (abs(first) ** 2 * last - abs(last) ** 2 * first) / (2j * twice_area)
            radians = cmath.phase((last - centre) / -centre) % math.copysign(math.tau, twice_area)
            self._sweep(self._at + self._scale.vector(centre), radians)

    def _bezier(self, name: str, numbers: list[float]) -> None:
        for first in range(0, len(numbers), 6):
            a = self._at
            b, c, d = (self._point(numbers[i], numbers[i + 1], name == "BR") for i in range(first, first + 6, 2))
            # Enough chords to stay within a fifth of one of the plotter's steps.
            steps = min(math.ceil(2 * math.sqrt(max(abs(a - 2 * b + c), abs(b - 2 * c + d)))) + 1, 1000)
            for t in (step / steps for step in range(1, steps + 1)):
                self._go((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d)

    def _figure(self, name: str, numbers: list[float]) -> None:
        """A circle, rectangle or wedge. The pen comes back to where it was, up or down as it was."""
        at, was_down, outer, was_in_polygon = self._at, self._is_down, self._polygon, self._is_in_polygon
        self._polygon, self._is_in_polygon, self._is_down, self._trail = [], True, True, None
        if name in ("EA", "ER", "RA", "RR"):
            far = self._point(numbers[0], numbers[1], name[1] == "R")
            for corner in (complex(far.real, at.imag), far, complex(at.real, far.imag), at):
                self._go(corner)
        else:
            start, sweep = (0.0, math.tau) if name == "CI" else (math.radians(numbers[1]), math.radians(numbers[2]))
            rim, is_whole = at + self._scale.vector(cmath.rect(numbers[0], start)), abs(sweep) >= math.tau
            if is_whole:
                self._at = rim
            self._go(rim)
            self._sweep(at, sweep)
            if not is_whole:
                self._go(at)
        trails = self._polygon
        self._at, self._is_down, self._polygon, self._is_in_polygon, self._trail = (
            at,
            was_down,
            outer,
            was_in_polygon,
            None,
        )
        if was_in_polygon:
            outer += trails
        else:
            self._draw(trails, "evenodd" if name in ("RA", "RR", "WG") else "")

    def _polygon_mode(self, name: str, numbers: list[float]) -> None:
        mode = numbers[0] if numbers else 0
        if mode == 0:
            self._trail = PenTrail([self._turn(self._at)], [0.0])
            self._polygon, self._is_in_polygon = [self._trail], True
            return
        trail = self._trail
        if self._is_in_polygon and trail and self._is_down and trail.corners[-1] != trail.corners[0]:
            trail.corners.append(trail.corners[0])
            trail.bulges.append(0.0)
        self._trail, self._is_in_polygon = None, mode == 1 and self._is_in_polygon

    def _paint_polygon(self, name: str, numbers: list[float]) -> None:
        self._draw(list(self._polygon), "" if name == "EP" else "nonzero" if numbers[:1] == [1] else "evenodd")

    def _set(self, name: str, numbers: list[float]) -> None:
        """Anything that changes how the next line looks, which therefore is a line of its own."""
        self._trail = self._trail if self._is_in_polygon else None
        first, diagonal = numbers[0] if numbers else 0, abs((corners := self._corners or _CORNERS)[1] - corners[0])
        if name == "SP":
            self._pen = abs(int(first))
        elif name == "PC" and len(numbers) >= 4:
            self._colours[int(first)] = to_hex([min(max(round(each), 0), 255) for each in numbers[1:]])
        elif name == "PC":
            self._colours = {pen: colour for pen, colour in self._colours.items() if numbers and pen != first}
        elif name == "PW":
            width = abs(first) * (diagonal / 100 / UNITS_PER_MM if self._are_widths_relative else 1)
            self._widths = self._widths | {int(numbers[1]): width} if len(numbers) > 1 else {None: width}
        elif name == "WU":
            self._are_widths_relative = first == 1
        elif name == "FT":
            self._is_hatching = first > 2
        elif name == "UL" and sum(numbers[1:]) > 0:
            self._line_types[abs(int(first))] = tuple(100 * abs(each) / sum(numbers[1:]) for each in numbers[1:21])
        elif name == "LT":
            length = abs(numbers[1]) if len(numbers) > 1 else 4
            length *= UNITS_PER_MM if numbers[2:3] == [1] else diagonal / 100
            self._dashes = tuple(share * length / 100 for share in self._line_types.get(abs(int(first)), ()))
        elif name == "IW":
            self._window = None
            if numbers:
                low, high = (self._turn(self._point(numbers[i], numbers[i + 1], False)) for i in (0, 2))
                self._window = low, high
        elif name == "RO":
            self._turn = Affine.turn(first // 90 * 90)
        elif name in ("PG", "AF", "AH", "FR") and self.shapes and self.shapes[-1][0].page == self._page:
            self._page += 1

    def _set_scale(self, name: str, numbers: list[float]) -> None:
        low, high = self._corners or _CORNERS
        if name == "SC":
            self._scaling = numbers
        elif name == "IP" and numbers:
            corner = complex(numbers[0], numbers[1])
            self._corners = corner, complex(numbers[2], numbers[3]) if numbers[2:] else corner + high - low
        else:
            self._corners = None
        low, high = self._corners or _CORNERS
        if not self._scaling:
            self._scale = Affine()
            return
        left, right, bottom, top, kind, *shares = [*self._scaling, 0][: max(len(self._scaling), 5)]
        span, across, up = high - low, right, top
        if kind == 2:
            low = low if self._corners else 0j
        else:
            across, up = span.real / (right - left), span.imag / (top - bottom)
        if kind == 1:
            least = min(abs(across), abs(up))
            across, up = math.copysign(least, across), math.copysign(least, up)
            x, y, *_ = *shares, 50, 50
            low += complex((span.real - across * (right - left)) * x, (span.imag - up * (top - bottom)) * y) / 100
        if not 1e-9 < abs(across) < 1e9 or not 1e-9 < abs(up) < 1e9:
            raise ValueError
        self.is_size_guessed = kind != 2 and self._corners is None
        self._scale = Affine.move(low) @ Affine.scale(across, up) @ Affine.move(-complex(left, bottom))


_HANDLERS: dict[str, Callable[[Plotter, str, list[float]], None]] = {
    name: handler
    for names, handler in {
        "IN DF": Plotter._initialise,
        "PU PD PA PR": Plotter._move,
        "PE": Plotter._move_encoded,
        "AA AR": Plotter._arc,
        "AT RT": Plotter._arc_through,
        "BZ BR": Plotter._bezier,
        "CI EA ER RA RR EW WG": Plotter._figure,
        "PM": Plotter._polygon_mode,
        "EP FP": Plotter._paint_polygon,
        "SP PC PW WU FT UL LT IW RO PG AF AH FR": Plotter._set,
        "SC IP": Plotter._set_scale,
    }.items()
    for name in names.split()
}
