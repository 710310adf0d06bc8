"""Weaving drafts in WIF 1.1, as real programs write it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from pipeline.artwork.draft_grid import DraftGrid
from pipeline.base.arrays import Integers, Mask
from pipeline.base.errors import JobError
from pipeline.base.files import read_text
from pipeline.base.limits import MAX_CELLS
from pipeline.base.units import parse_number, show_count
from pipeline.colour import BLACK, WHITE, ground_of, to_hex
from pipeline.context import Context, Table
from pipeline.importers.base import Importer, as_text
from pipeline.importers.source import Source
from pipeline.weaving.draft import Draft

MAX_BYTES = 500_000_000
MAX_THREADS = 1_000_000
_MM_PER_UNIT = {
    "centimeters": 10.0,
    "centimetres": 10.0,
    "cm": 10.0,
    "inches": 25.4,
    "in": 25.4,
    "decipoints": 25.4 / 720,
}
_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_NUMBERS = re.compile(r"[\d, \t]*", re.ASCII)
_TOO_LONG = re.compile(r"\d{10}")
_LATE_THREAD = re.compile(r"\n([1-9]\d{6,8}) *=", re.ASCII)
_MOST_LOOKED_AT = 10
_NUMBERED_LINE = re.compile(r"\n(\d{1,9}) *=", re.ASCII)
_LAST_CHARACTERS = 100_000
_USED_SECTIONS = {
    *("WEAVING", "WARP", "WEFT", "THREADING", "TIEUP", "TREADLING", "LIFTPLAN"),
    *("COLOR PALETTE", "COLOR TABLE", "WARP COLORS", "WEFT COLORS", "WARP SPACING", "WEFT SPACING"),
}
_EXPORT_AGAIN = "Correct it, or export the draft again."
_SPLIT_IT = f"Split it: the limit is {MAX_CELLS:,} crossings."


_OPENING = re.compile(rb"(?:\A|[\r\n])\s*\[\s*(?:WIF|CONTENTS|WEAVING)\s*\]", re.I)


class Wif(Importer):
    """A weaving draft."""

    title, suffixes = "WIF", (".wif",)
    keys = ()
    is_lenient = True

    def recognises(self, head: bytes) -> bool:
        return bool(_OPENING.search(as_text(head)))

    def read(self, source: Source, context: Context) -> DraftGrid:
        return read_wif(source.path, context)


def _bare(value: str) -> list[str]:
    return value.lower().replace(",", " ").split()


@dataclass
class _Section:
    """Keys in lower case, each with its value and line."""

    name: str
    path: Path
    entries: dict[str, tuple[str, int]] = field(default_factory=dict)
    conflicts: list[tuple[str, int]] = field(default_factory=list)
    """Keys that come again with another value, and the lines on which they do."""

    def add(self, key: str, value: str, line: int) -> None:
        """Of a repeated key the first value counts, as it does in Windows, whose INI files these are."""
        key = key.lstrip("0") or "0" if key.isdigit() else key
        if not self.text(key):
            self.entries[key] = (value, line)
        elif value and _bare(value) != _bare(self.text(key)):
            self.conflicts.append((key, line))

    def text(self, key: str) -> str:
        return self.entries.get(key, ("", 0))[0]

    def error(self, key: str, cause: str, remedy: str = _EXPORT_AGAIN) -> JobError:
        line = self.entries[key][1] if key in self.entries else None
        return JobError(f"In [{self.name}], {cause}", remedy, file=self.path, line=line)

    def numbers(self, key: str) -> Integers:
        text = self.text(key)
        if not _NUMBERS.fullmatch(text) or _TOO_LONG.search(text):
            raise self.error(key, f"'{text[:40]}' is not a list of whole numbers.")
        text = text.replace(",", " ").strip()
        return np.fromstring(text, np.int64, sep=" ") if text else np.empty(0, np.int64)

    def number(self, key: str) -> int | None:
        numbers = self.numbers(key)
        return int(numbers[0]) if len(numbers) else None

    def numbered(self) -> Iterator[tuple[int, str]]:
        for key in self.entries:
            if not (key.isascii() and key.isdigit() and len(key) < 10):
                raise self.error(key, f"'{key[:40]}' is not a number.")
            yield int(key), key

    @property
    def last(self) -> int:
        return max((number for number, _ in self.numbered()), default=0)


class _File:
    """The sections that are really there: the list under [CONTENTS] is often wrong."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sections: dict[str, _Section] = {}
        section = None
        _require_few_threads(text := read_text(path, MAX_BYTES), path)
        _require_few_crossings(text, path)
        for number, raw in enumerate(text.split("\n"), 1):
            line = raw.partition(";")[0].replace("\xa0", " ").strip()
            if line.startswith("[") and line.endswith("]"):
                name = " ".join(line[1:-1].upper().replace("COLOUR", "COLOR").split())
                section = self.sections.setdefault(name, _Section(name, path))
            elif line and section and section.name in _USED_SECTIONS:
                written, equals, value = (part.strip() for part in line.partition("="))
                key = " ".join(written.lower().replace("colour", "color").split())
                if not equals:
                    cause = f"In [{section.name}], '{line[:40]}' has no = sign."
                    raise JobError(cause, _EXPORT_AGAIN, file=path, line=number)
                section.add(key, value, number)

    def __getitem__(self, name: str) -> _Section:
        return self.sections.get(name) or _Section(name, self.path)

    def require(self, name: str) -> _Section:
        if not self[name].entries:
            cause = f"The draft has no [{name}]." if "WIF" in self.sections else "This is not a WIF draft."
            raise JobError(cause, "Export the whole draft as WIF from the weaving program.", file=self.path)
        return self[name]


def _require_few_threads(text: str, path: Path) -> None:
    """Looked for in the bare text, as reading a million lines takes seconds."""
    for found in islice(_LATE_THREAD.finditer(text), _MOST_LOOKED_AT):
        section = text[(start := text.rfind("[", 0, found.start()) + 1) : start + 20].partition("]")[0].strip().upper()
        if int(found[1]) > MAX_THREADS and section in ("THREADING", "TREADLING", "LIFTPLAN"):
            cause = f"In [{section}], thread {int(found[1]):,} is past the limit of {MAX_THREADS:,} threads."
            line = text.count("\n", 0, found.end()) + 1
            raise JobError(cause, "Correct the number, or split the draft.", file=path, line=line)


def _require_few_crossings(text: str, path: Path) -> None:
    """Going by the last lines of the threading and of the picks, before any other is read."""
    ends, picks = _last_listed(text, "THREADING"), _last_listed(text, "LIFTPLAN") or _last_listed(text, "TREADLING")
    if ends * picks > MAX_CELLS and max(ends, picks) <= MAX_THREADS:
        raise JobError(f"The draft has at least {ends:,} ends and {picks:,} picks.", _SPLIT_IT, file=path)


def _last_listed(text: str, name: str) -> int:
    """The highest number near the end of a section, or 0 if none is plainly written there."""
    headings = re.finditer(rf"\[\s*{name}\s*\]", text, re.I)
    start = next((found.end() for found in headings if text[found.start() - 1] == "\n"), len(text))
    stop = len(text) if (following := text.find("[", start)) < 0 else following
    return max(map(int, _NUMBERED_LINE.findall(text, max(start, stop - _LAST_CHARACTERS), stop)), default=0)


def read_wif(path: Path, context: Context) -> DraftGrid:
    """The drawdown, a cell for each crossing, with end 1 on the left and pick 1 at the bottom, as cloth grows."""
    file = _File(path)
    _warn_of_conflicts(file, context)
    threading = file.require("THREADING")
    shedding = file["LIFTPLAN"] if file["LIFTPLAN"].entries else file.require("TREADLING")
    ends, picks = _thread_count(file["WARP"], threading, context), _thread_count(file["WEFT"], shedding, context)
    lifts = _lifts(file, threading, shedding, ends, picks)

    table = _colour_table(file)
    warp, weft = _colours(file, "WARP", ends, table, context), _colours(file, "WEFT", picks, table, context)
    palette = tuple(dict.fromkeys(warp + weft))
    if len(palette) > 256:
        raise JobError(f"The draft has {len(palette)} colours, past the limit of 256.", "Use fewer.", file=path)
    index = {colour: place for place, colour in enumerate(palette)}
    warp_order, weft_order = (np.array([index[colour] for colour in order], np.uint8) for order in (warp, weft))

    width, height = _spacing(file["WARP"]), _spacing(file["WEFT"])
    size = f"{show_count(ends, 'end')} by {show_count(picks, 'pick')}, in {show_count(len(palette), 'colour')}"
    uneven = any(file[name].entries for name in ("WARP SPACING", "WEFT SPACING"))
    note = "Threads are spaced evenly: the spacings of single threads are not used." if uneven else ""
    context.tables.append(Table("Draft", [[path.name, size]], note=note))
    return DraftGrid.of(
        Draft(lifts[::-1], warp_order, weft_order[::-1], palette),
        cell_width=width or height or 1.0,
        cell_height=height or width or 1.0,
        background=ground_of(palette),
        thread_for_thread=True,
    )


def _warn_of_conflicts(file: _File, context: Context) -> None:
    conflicts = [(line, each.name, key) for each in file.sections.values() for key, line in each.conflicts]
    if conflicts:
        line, section, key = min(conflicts)
        others = f", as it does {show_count(len(conflicts) - 1, 'other key')}" if len(conflicts) > 1 else ""
        context.warn(
            f"{file.path.name} gives '{key[:40]}' in [{section}] a second value on line {line}{others}. "
            "The first value is used.",
            "If the other is meant, delete the first.",
            code="repeated-key",
        )


def _thread_count(threads: _Section, listed: _Section, context: Context) -> int:
    declared, last = threads.number("threads") or 0, listed.last
    if not last:
        raise listed.error("0", "threads are numbered from 1.")
    # Some programs declare the room on their page, and not the threads of the draft.
    count = last if declared > 2 * last else max(declared, last)
    if count > MAX_THREADS:
        raise listed.error(str(last), f"there are {count:,} threads, past the limit of {MAX_THREADS:,}.", "Split it.")
    if declared and count != declared:
        context.warn(
            f"{listed.path.name} declares {declared:,} {threads.name.lower()} threads but lists {last:,}, and "
            "those listed are used.",
            "If some are missing, export it again.",
            code="thread-count-differs",
        )
    return count


def _table(section: _Section, rows: int, columns: int) -> Mask:
    """True where entry `row` lists `column`. Both count from 1, and 0 stands for none."""
    table = np.zeros((rows + 1, columns + 1), bool)
    for row, key in section.numbered():
        numbers = section.numbers(key)
        if row <= rows:
            table[row, numbers[numbers <= columns]] = True
    table[0] = table[:, 0] = False
    return table


def _lifts(file: _File, threading: _Section, shedding: _Section, ends: int, picks: int) -> Mask:
    shafts_of = {end - 1: threading.numbers(key) for end, key in threading.numbered() if end}
    shafts = max((int(numbers.max(initial=0)) for numbers in shafts_of.values()), default=0)
    tieup = file.require("TIEUP") if shedding.name == "TREADLING" else None
    treadles = tieup.last if tieup else 0
    if max(shafts, treadles) > MAX_THREADS:
        cause = f"The draft has {shafts:,} shafts and {treadles:,} treadles, past the limit of {MAX_THREADS:,}."
        raise JobError(cause, "Look for a mistyped number in [THREADING] or [TIEUP].", file=file.path)
    if max(picks * max(ends, shafts, treadles), shafts * treadles) > MAX_CELLS:
        cause = f"The draft has {ends:,} ends on {shafts:,} shafts, {treadles:,} treadles and {picks:,} picks."
        raise JobError(cause, _SPLIT_IT, file=file.path)
    if tieup:
        tied, moved = _table(tieup, treadles, shafts), np.zeros((picks + 1, shafts + 1), bool)
        for pick, key in shedding.numbered():
            pressed = shedding.numbers(key)
            moved[pick] = tied[pressed[pressed <= treadles]].any(axis=0)
    else:
        moved = _table(shedding, picks, shafts)

    first_shaft = np.zeros(ends, np.int64)
    for end, numbers in shafts_of.items():
        first_shaft[end] = numbers.max(initial=0)
    lifts = moved[1:].take(first_shaft, axis=1)
    for end, numbers in shafts_of.items():
        if len(numbers) > 1:
            lifts[:, end] = moved[1:, numbers].any(axis=1)

    weaving = file["WEAVING"]
    rising = _TRUTH.get(weaving.text("rising shed").lower() or "true")
    if rising is None:
        raise weaving.error("rising shed", "Rising Shed is neither true nor false.")
    return lifts if rising else ~lifts


def _colour_table(file: _File) -> dict[int, str]:
    table, palette = file["COLOR TABLE"], file["COLOR PALETTE"]
    limits = palette.numbers("range") if palette.text("range") else np.array([0, 255])
    if len(limits) != 2 or limits[0] >= limits[1]:
        raise palette.error("range", "the range is not a low and a high number, such as 0,255.")
    colours = {}
    for number, key in table.numbered():
        if len(rgb := table.numbers(key)):
            if len(rgb) != 3 or rgb.max() > limits[1]:
                raise table.error(
                    key, f"a colour is three numbers from {limits[0]} to {limits[1]}, the palette's Range."
                )
            colours[number] = to_hex(np.rint((rgb - limits[0]).clip(0) * 255 / (limits[1] - limits[0])))
    return colours


def _colours(file: _File, side: str, count: int, table: dict[int, str], context: Context) -> list[str]:
    own, fallback = file[f"{side} COLORS"], BLACK if side == "WARP" else WHITE
    numbers = [file[side].number("color")] * count
    for thread, key in own.numbered():
        # Colour 0 means the default, unless the palette has an entry of that number.
        if 0 < thread <= count and ((number := own.number(key)) or number in table):
            numbers[thread - 1] = number
    if missing := sum(number not in table for number in numbers):
        context.warn(
            f"{file.path.name} gives no colour for {show_count(missing, side.lower() + ' thread')}: "
            f"{'black' if side == 'WARP' else 'white'} is used.",
            code="colours-assumed",
        )
    return [fallback if number is None else table.get(number, fallback) for number in numbers]


def _spacing(threads: _Section) -> float:
    """Millimetres from thread to thread, or 0 where the file does not say."""
    if not threads.text("spacing") or not threads.text("units"):
        return 0.0
    if (unit := _MM_PER_UNIT.get(threads.text("units").lower())) is None:
        raise threads.error("units", "the units are unknown.", "Use centimeters, inches or decipoints.")
    try:
        spacing = parse_number(threads.text("spacing").replace(",", ".")) * unit
    except JobError as error:
        raise threads.error("spacing", f"'{threads.text('spacing')[:40]}' is not a number.") from error
    if spacing and not 0.001 <= spacing <= 1000:
        raise threads.error("spacing", "the spacing must be between a thousandth of a millimetre and a metre.")
    return spacing
