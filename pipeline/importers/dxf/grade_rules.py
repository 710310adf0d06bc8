"""Grade rule tables: the `.rul` file that some programs write beside a DXF of one size."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Points
from pipeline.base.errors import JobError
from pipeline.base.files import printable, read_text
from pipeline.context import Context
from pipeline.importers.dxf.block_lines import LAYER_NAMES
from pipeline.importers.dxf.blocks import PieceBlock, layer_number
from pipeline.importers.dxf.entities import point
from pipeline.importers.garment.layers import GUIDES, NOTCHES, OUTLINE

MAX_BYTES = 10_000_000
MAX_SIZES = 200

_EXPORT_AGAIN = "Export the DXF and its rules again, together, or export every size into the DXF."
_HEADING = re.compile(r"\s*([a-z][a-z _]{0,40}?)\s*:\s*(.*)", re.I)
_RULE = re.compile(r"\s*RULE\s*:?\s*(?:DELTA)?\s*#?\s*(\d{1,9})\b(.*)", re.I)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?", re.I)
_COMMA_NUMBER = re.compile(r"[-+]?\d+,\d+")
_OWNERS = {number: kind for number, kind in LAYER_NAMES.items() if kind not in GUIDES}
_GRADE_POINT = re.compile(r"\s*#\s*(\d{1,9})\b")


class RuleTable(NamedTuple):
    """How far each numbered point moves in each size, in the table's own units, with y up."""

    path: Path
    units: str
    sizes: list[str]
    sample_size: str
    rules: dict[int, Points]

    def moves(self, numbers: list[int], piece: str) -> Points:
        """A row for each size, and a column for each of these rules. Rule 0 moves nothing, unless the table has it."""
        rules = {0: np.zeros(len(self.sizes), complex)} | self.rules
        if missing := [number for number in numbers if number not in rules]:
            raise JobError(f"There is no rule {missing[0]}, which '{piece}' uses.", _EXPORT_AGAIN, file=self.path)
        return np.array([rules[number] for number in numbers], complex).reshape(-1, len(self.sizes)).T


class GradePoint(NamedTuple):
    """A text such as `# 12`, at its place in the block's own units."""

    at: complex
    rule: int
    owner: str
    """The kind of line whose layer it is on, or '' if it is on another, such as that of turn points."""


def grade_points(block: PieceBlock) -> list[GradePoint]:
    """Those of a block, in the file's order."""
    found = [
        GradePoint(point(each.dxf.insert), int(match[1]), _OWNERS.get(layer_number(each), ""))
        for each in block.entities
        if each.dxftype() == "TEXT" and (match := _GRADE_POINT.match(each.dxf.text))
    ]
    # PolyPattern writes each among the turn points, and those that are not the outline's again on their own layer.
    copies: Counter[tuple[complex, int]] = Counter()
    for owner in {each.owner for each in found} - {"", OUTLINE, NOTCHES}:
        copies |= Counter(each[:2] for each in found if each.owner == owner)
    kept = []
    for each in found:
        if not each.owner and copies[each[:2]]:
            copies[each[:2]] -= 1
        else:
            kept.append(each)
    return kept


def find_rule_table(dxf: Path, table_name: str, context: Context) -> Path | None:
    """The file beside the DXF that has its name, or the name that it gives for its table, in any letter case."""
    for stem in (dxf.stem, re.sub(r"\.rul$", "", re.split(r"[\\/]", table_name)[-1], flags=re.I)):
        with suppress(JobError):
            return context.find(f"{stem}.rul", beside=dxf.parent)
    return None


def read_rule_table(path: Path) -> RuleTable:
    """Each rule has a pair of numbers for each size, on as many lines as it likes."""
    headings: dict[str, str] = {}
    texts: dict[int, tuple[int, list[str]]] = {}
    heading, open_rule = "", None
    for line_number, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1):
        if line.strip().upper() == "END":
            break
        if match := _RULE.match(line):
            open_rule = texts[int(match[1])] = line_number, [match[2]]
        elif match := _HEADING.match(line):
            heading, open_rule = match[1].lower().replace("_", " "), None
            headings[heading] = match[2]
        elif open_rule:
            open_rule[1].append(line)
        elif heading == "size list":
            headings[heading] += f" {line}"
    sizes = [printable(size) for size in re.split(r"[\s;]+|,(?!\d\b)", headings.get("size list", "")) if size]
    if not sizes or not texts:
        raise JobError("This is no grade rule table: it lacks a `SIZE LIST:` or rules.", _EXPORT_AGAIN, file=path)
    if len(sizes) > MAX_SIZES:
        raise JobError(f"It lists {len(sizes):,} sizes, past the limit of {MAX_SIZES}.", "Export fewer.", file=path)
    rules = {number: _moves(" ".join(rows), len(sizes), path, line) for number, (line, rows) in texts.items()}
    return RuleTable(path, headings.get("units", "").strip(), sizes, headings.get("sample size", "").strip(), rules)


def _moves(text: str, size_count: int, path: Path, line: int) -> Points:
    numbers = _NUMBER.findall(text)
    if len(numbers) == 4 * size_count and "." not in text:
        numbers = [number.replace(",", ".") for number in _COMMA_NUMBER.findall(text)]
    values = np.array(numbers, float)
    if len(values) != 2 * size_count or not np.abs(values).max() < 1e6:
        cause = f"This rule does not have a move in x and in y for each of the {size_count} sizes."
        raise JobError(cause, _EXPORT_AGAIN, file=path, line=line)
    return values[::2] + 1j * values[1::2]
