"""The other sizes of a garment DXF that has only one, from the rule table beside it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.base.errors import JobError
from pipeline.base.spelling import canonical
from pipeline.context import Context
from pipeline.geometry.plane import Affine
from pipeline.importers.dxf.families import Family, Sized, spelt_size
from pipeline.importers.dxf.garment_units import UNITS
from pipeline.importers.dxf.grade_rules import GradePoint, RuleTable, find_rule_table, grade_points, read_rule_table
from pipeline.importers.garment.grading import grader, grading_axis
from pipeline.importers.garment.layers import GRADE_REFERENCE
from pipeline.importers.remarks import PieceRemarks, Remark
from pipeline.importers.source import MM_PER_FILE_UNIT, Source

MAX_GRADED_PIECES = 20_000
TURNED_RULES = Remark(
    "grade-axis-turned",
    "The grade rules of {pieces} were applied along a grade reference line that does not run left to right.",
    "Programs differ on that, so measure one size against the pattern.",
)

_LISTED = 30


@dataclass
class RuleGrader:
    """Grades the pieces of one file. `labels` are the texts that describe the whole style."""

    source: Source
    context: Context
    labels: dict[str, str]
    to_mm: Affine
    remarks: PieceRemarks
    sizes: Sequence[str] = ()
    """All those of the table, once the pieces have been graded by it."""

    def in_all_sizes(self, families: dict[str, Family], size: str) -> tuple[dict[str, Family], str]:
        """The pieces in the sizes that are needed, and the drawn size. A bad table stops only a job that needs it."""
        singles = {name: next(iter(family.values())) for name, family in families.items()}
        points = {name: grade_points(each.block) for name, each in singles.items()}
        if not any(points.values()):
            return families, size
        has = f"The file holds only size {size}" if size else "The file holds only one size"
        try:
            if not (path := find_rule_table(self.source.path, self.labels.get("grade rule table", ""), self.context)):
                cause = f"{has}. Its others need the grade rules in '{self.source.path.stem}.rul', which is missing."
                raise self.source.fault(cause, "Put that file beside it, or export every size into the DXF.")
            table = read_rule_table(path)
            if not (drawn := spelt_size(size or table.sample_size, table.sizes)):
                cause = f"It is for the sizes {', '.join(table.sizes[:_LISTED])}, but the DXF is in size '{size}'."
                raise JobError(cause, "Export the DXF and its rules again, together.", file=path)
            if len(singles) * len(table.sizes) > MAX_GRADED_PIECES:
                cause = f"In all sizes there are more than {MAX_GRADED_PIECES:,} pieces, which is the limit."
                raise JobError(cause, "Export fewer sizes.", file=path)
            graded = {name: self._graded(name, each, points[name], table, drawn) for name, each in singles.items()}
            self.sizes = table.sizes
            return graded, drawn
        except JobError as error:
            if self._asked_sizes - {canonical(size)}:
                raise
            if not self._asked_sizes:
                is_missing = error.file == self.source.path
                cause = error.cause if is_missing else f"{has}. Its grade rules fail: {error.cause}"
                self.remarks.add(
                    Remark("grade-rules-missing", f"The other sizes cannot be graded. {cause}", error.remedy)
                )
            return families, size

    def _graded(self, name: str, sample: Sized, points: list[GradePoint], table: RuleTable, size: str) -> Family:
        block, drafted = sample.block._replace(size=size), sample.drafted
        if not points:
            return {size: Sized(block, drafted)}
        to_mm = self.to_mm @ block.placement
        axis = grading_axis(drafted.lines.get(GRADE_REFERENCE)) if GRADE_REFERENCE in drafted.lines else to_mm.across
        turn = np.exp(1j * np.angle(to_mm.inverse().vector(axis)))
        self.remarks.add(TURNED_RULES, name, int(abs(turn - 1) > 0.02 and bool(self._asked_sizes - {canonical(size)})))
        own, theirs = (UNITS.get(units.lower()) for units in (self.labels.get("units", ""), table.units))
        # If the job overrules the DXF's units, the table that was written with it is out by as much.
        ratio = MM_PER_FILE_UNIT[theirs] / (MM_PER_FILE_UNIT[own] if own else self.to_mm.factor) if theirs else 1.0
        moves = table.moves([each.rule for each in points], name)
        moves = replace(to_mm, shift=0)((moves - moves[table.sizes.index(size)]) * turn * ratio)
        in_size = grader(drafted, to_mm(np.array([each.at for each in points])), [each.owner for each in points])
        needed = self._needed(table.sizes, size)
        return {
            each: Sized(block._replace(size=each), drafted if each == size else in_size(row))
            for each, row in zip(table.sizes, moves, strict=True)
            if each in needed
        }

    def _needed(self, sizes: Sequence[str], drawn: str) -> set[str]:
        """Those that are ordered, with the drawn one and enough others for the piece to be known as graded."""
        # The studio, whose jobs are confined, offers every size. So does the error for a size that is unknown.
        is_ordered_by_size = self.context.ordered and self.context.ordered.sizes and not self.context.confined
        asked = {each for each in sizes if canonical(each) in self._asked_sizes}
        if not is_ordered_by_size or len(asked) < len(self._asked_sizes):
            return set(sizes)
        needed = asked | {drawn}
        return needed if len(needed) > 1 else needed | set(sizes[:2])

    @property
    def _asked_sizes(self) -> set[str]:
        ordered = self.context.ordered.sizes if self.context.ordered else ()
        return {*ordered, *([canonical(self.source.size)] if self.source.size else [])}
