"""Garment DXF (AAMA and ASTM D6673): from a block for each piece and size, to pieces that know their other sizes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from pipeline.artwork import Hands, Piece
from pipeline.base.errors import JobError
from pipeline.base.spelling import canonical
from pipeline.base.units import show_count, show_length
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.geometry.plane import Affine
from pipeline.importers.dxf.block_lines import count_negative_notches, drafted_in
from pipeline.importers.dxf.blocks import TEXTS, PieceBlock, is_label, layer_number, quantity_of
from pipeline.importers.dxf.grade_rules import RuleTable, find_rule_table, grade_points, read_rule_table
from pipeline.importers.dxf.walk import DxfWalk
from pipeline.importers.garment import quantities
from pipeline.importers.garment.drafted import Drafted
from pipeline.importers.garment.grading import completed, grader, grading_axis
from pipeline.importers.garment.layers import GRADE_REFERENCE, NOTCHES, OUTLINE
from pipeline.importers.omissions import TEXT, Omissions
from pipeline.importers.remarks import Remark, Remarks, distinct
from pipeline.importers.source import MM_PER_FILE_UNIT, Source

MAX_GRADED_PIECES = 20_000
UNITS = {"metric": "mm", "english": "in", "imperial": "in"}

NEGATIVE_DEPTH = Remark(
    "negative-notch-depth",
    "{count} a negative depth, which may mean one that stands out from the edge. Each is cut inwards: {pieces}.",
    "Check that the allowance has room for it, or set `layers: {notches: skip}`.",
    nouns=("notch has", "notches have"),
    layer=NOTCHES,
)
TURNED_RULES = Remark(
    "grade-axis-turned",
    "The grade rules of {pieces} were applied along a grade reference line that does not run left to right.",
    "Programs differ on that, so measure one size against the pattern.",
)

_ANNOTATION = "15"
_LISTED = 30
# A garment's largest piece is longer than the first. One that is drawn in centimetres is shorter than the second.
_SMALLEST_MM, _SMALLEST_IF_SUSPECT_MM, _LARGEST_MM = 100.0, 200.0, 6000.0


class Sized(NamedTuple):
    """One size of a piece, and the block that it comes from."""

    block: PieceBlock
    drafted: Drafted


Family = dict[str, Sized]
"""One piece in each of its sizes."""


@dataclass
class GarmentReader:
    """Reads the pieces of one file. `labels` are the texts that describe the whole style."""

    source: Source
    context: Context
    labels: dict[str, str]
    to_mm: Affine
    new_scene: Callable[[Omissions], DxfWalk]
    omissions: Omissions
    remarks: Remarks

    def read(self, blocks: list[PieceBlock]) -> tuple[list[Piece], list[str]]:
        """Each piece in the size that the job chose, with its other sizes as `grades`; and the file's sizes."""
        sample_size = self._sample_size(blocks)
        sized = self._drafted(blocks, sample_size)
        self._check_scale(sized)
        if is_marker := _is_marker_of_sizes(sized):
            families = self._as_placed(sized)
        else:
            families = _families(sized)
            if len({each.block.size for each in sized} - {""}) < 2:
                families, sample_size = self._graded_by_rules(families, sample_size)
        longest_first = sorted(families.values(), key=len, reverse=True)
        sizes = list(dict.fromkeys(size for family in longest_first for size in family if size))
        is_graded = any(len(family) > 1 for family in families.values())
        size = self._chosen_size(sizes, sample_size, is_graded)
        hands = self._hands(families, sample_size, is_marker)
        pieces = [self._piece(name, family, sample_size, size, hands[name]) for name, family in families.items()]
        if is_graded or self.source.size:
            pieces = [self._if_in_size(piece, size, is_graded) for piece in pieces]
        return pieces, sizes

    def _sample_size(self, blocks: list[PieceBlock]) -> str:
        """That which the file names or, failing that, the one whose blocks say the most."""
        said: Counter[str] = Counter()
        for block in blocks:
            said[block.size] += len(block.labels) * bool(block.size)
        named = self.labels.get("sample size", "")
        return _spelt(named, list(said)) or said.most_common(1)[0][0] or named

    def _drafted(self, blocks: list[PieceBlock], sample_size: str) -> list[Sized]:
        """What the file holds but cannot be made is counted in one size only."""
        size = _spelt(self.source.size or "", [block.size for block in blocks]) or sample_size
        found: dict[int, Drafted | None] = {}
        for is_shown, omissions in ((True, self.omissions), (False, Omissions())):
            if indices := [index for index, block in enumerate(blocks) if (block.size in (size, "")) == is_shown]:
                own = [blocks[index] for index in indices]
                drafts = drafted_in(own, self.new_scene(omissions), self.to_mm, self.source.join)
                found |= dict(zip(indices, drafts, strict=True))
                for block in own if is_shown else ():
                    omissions.add(TEXT, "annotation", _count_annotations(block), block.name)
        unfolds = bool(self.context.ordered) if self.source.unfold is None else self.source.unfold
        drafted = ((block, found[index]) for index, block in enumerate(blocks))
        return [Sized(block, replace(each, unfolds=unfolds)) for block, each in drafted if each]

    def _check_scale(self, sized: list[Sized]) -> None:
        """CLO and others may say `METRIC` of a file in centimetres."""
        if self.source.units or self.source.is_resized or not sized or "units" not in self.labels:
            return
        outlines = [each.drafted.lines[OUTLINE] for each in sized]
        spans = [np.ptp(paths.points.real).clip(np.ptp(paths.points.imag)) for paths in outlines]
        longest, sides = float(max(spans)), curves.lengths(outlines[int(np.argmax(spans))])
        is_finely_drawn = len(sides) > 30 and np.median(sides) < 1
        is_suspect = is_finely_drawn or "clo" in self.labels.get("author", "").lower().split()
        said = f"The largest piece is {show_length(longest)} long, which is too"
        if longest < (_SMALLEST_IF_SUSPECT_MM if is_suspect else _SMALLEST_MM):
            remedy = f"If the file is in centimetres, set `units: cm` for {show_length(10 * longest)}. "
            remedy += "If it is right, set `units: mm`."
            if UNITS.get(self.labels["units"].lower()) == "mm":
                self.remarks.add(Remark("unlikely-size", f"{said} small for a garment.", remedy, "units"))
        elif longest > _LARGEST_MM and UNITS.get(self.labels["units"].lower()) == "in":
            remedy = "If the file is not in inches, as it says, set `units: mm` or `units: cm`."
            self.remarks.add(Remark("unlikely-size", f"{said} large for a garment.", remedy, "units"))

    def _as_placed(self, sized: list[Sized]) -> dict[str, Family]:
        if self.context.ordered and self.context.ordered.sizes:
            cause = "This is a marker: its pieces are laid out already, in several sizes."
            raise self.source.fault(cause, "Order it with `count` instead of `sizes`, or import the style's own file.")
        names = distinct([each.block.name for each in sized])
        return {name: {each.block.size: each} for name, each in zip(names, sized, strict=True)}

    def _graded_by_rules(self, families: dict[str, Family], size: str) -> tuple[dict[str, Family], str]:
        """With the sizes of the rule table beside the file. A fault in it stops only a job that needs another size."""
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
            if not (drawn := _spelt(size or table.sample_size, table.sizes)):
                cause = f"It is for the sizes {', '.join(table.sizes[:_LISTED])}, but the DXF is in size '{size}'."
                raise JobError(cause, "Export the DXF and its rules again, together.", file=path)
            if len(singles) * len(table.sizes) > MAX_GRADED_PIECES:
                cause = f"In all sizes there are more than {MAX_GRADED_PIECES:,} pieces, which is the limit."
                raise JobError(cause, "Export fewer sizes.", file=path)
            return {name: self._graded(name, each, points[name], table, drawn) for name, each in singles.items()}, drawn
        except JobError as error:
            if self._asked_sizes - {canonical(size)}:
                raise
            if not self._asked_sizes:
                text = error.cause if error.file == self.source.path else f"{has}. Its grade rules fail: {error.cause}"
                self.remarks.add(Remark("grade-rules-missing", text, error.remedy))
            return families, size

    def _graded(
        self, name: str, sample: Sized, points: list[tuple[complex, int]], table: RuleTable, size: str
    ) -> Family:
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
        moves = table.moves([rule for _, rule in points], name)
        moves = replace(to_mm, shift=0)((moves - moves[table.sizes.index(size)]) * turn * ratio)
        in_size = grader(drafted, to_mm(np.array([place for place, _ in points])))
        return {
            each: Sized(block._replace(size=each), drafted if each == size else in_size(row))
            for each, row in zip(table.sizes, moves, strict=True)
        }

    @property
    def _asked_sizes(self) -> set[str]:
        ordered = self.context.ordered.sizes if self.context.ordered else ()
        return {*ordered, *([canonical(self.source.size)] if self.source.size else [])}

    def _chosen_size(self, sizes: list[str], sample_size: str, is_graded: bool) -> str:
        known = ", ".join(sizes[:_LISTED]) + " and more" * bool(sizes[_LISTED:])
        if self.source.size:
            if not (size := _spelt(self.source.size, sizes)):
                remedy = f"It has: {known}." if sizes else "Remove this: the file names no sizes."
                raise JobError(f"The file has no size '{self.source.size}'.", remedy, key="size")
            return size
        if is_graded and not self.context.ordered:
            text = f"{show_count(len(sizes) - 1, 'other size was', 'other sizes were')} left out."
            remedy = f"Size {sample_size} is used. To choose, set `size`, or `sizes` under `order`. It has: {known}."
            self.remarks.add(Remark("other-sizes", text, remedy, "size"))
        return sample_size

    def _hands(self, families: dict[str, Family], sample_size: str, is_marker: bool) -> dict[str, Hands]:
        """A piece that the file places several times is taken that often, whatever its quantity."""
        samples = {name: _sample_of(family, sample_size).block for name, family in families.items()}
        placed = Counter((block.name, block.size, block.fabric) for block in samples.values())
        said = {name: quantity_of(_label(family, sample_size, "quantity")) for name, family in families.items()}
        gives_none = not any(sum(quantity.hands) for quantity in said.values())
        hands = {}
        for name, block in samples.items():
            is_laid_out = is_marker or (placed[block.name, block.size, block.fabric] > 1 and any(said[name].hands))
            hands[name] = Hands() if gives_none or is_laid_out else said[name].hands
            self.remarks.add(quantities.EVEN_MEANS_PAIRS, name, int(said[name].is_pair_guessed and not is_laid_out))
            self.remarks.add(quantities.NOT_CUT, name, int(not any(hands[name])))
        return hands

    def _piece(self, name: str, family: Family, sample_size: str, size: str, hands: Hands) -> Piece:
        """Only the sizes that will be cut are remarked on."""
        sample = _sample_of(family, sample_size)
        fabric = sample.block.fabric or next((each.block.fabric for each in family.values() if each.block.fabric), "")
        shown = size if size in family else sample.block.size
        cut = (self.context.ordered and self.context.ordered.sizes) or {canonical(shown)}
        self.remarks.add(NEGATIVE_DEPTH, name, count_negative_notches(sample.block))

        def settled(each: Sized, remarks: Remarks) -> Drafted:
            label = Piece(name, size=each.block.size, fabric=fabric, hands=hands)
            return replace(each.drafted, label=label).with_notches_settled(remarks)

        pattern, pieces = settled(sample, self.remarks), {}
        for own, each in family.items():
            remarks = self.remarks if canonical(own) in cut or len(family) == 1 else Remarks()
            drafted = pattern if each is sample else completed(settled(each, remarks), pattern, remarks)
            pieces[own] = replace(drafted.as_piece(remarks), is_sample=each is sample)
        piece = pieces.pop(shown)
        return replace(piece, grades=tuple(_in_register(grade, piece) for grade in pieces.values()))

    def _if_in_size(self, piece: Piece, size: str, is_graded: bool) -> Piece:
        """A piece that is not drawn in the chosen size is not cut, unless one size of it serves for all."""
        if piece.size in (size, "") or (self.context.ordered and self.context.ordered.sizes):
            return piece
        if is_graded and not piece.grades:
            text = f"{{count}} drawn in one size only, and cut so for size {size}: {{pieces}}."
            remedy = "If it should be graded, export it in all sizes."
            self.remarks.add(Remark("piece-not-graded", text, remedy, "size", ("piece is", "pieces are")), piece.name)
            return piece
        text = f"{{count}} not drawn in size {size}, and left out: {{pieces}}."
        remark = Remark("piece-not-in-size", text, "If it is needed, export it in that size.", "size")
        self.remarks.add(remark._replace(nouns=("piece is", "pieces are"), is_of_quantity=True), piece.name)
        return replace(piece, hands=Hands(0, 0))


def _spelt(size: str, sizes: list[str]) -> str:
    """The file's own spelling of a size, or ''."""
    return next((each for each in sizes if canonical(each) == canonical(size)), "")


def _count_annotations(block: PieceBlock) -> int:
    texts = (each for each in block.entities if each.dxftype() in TEXTS and layer_number(each) == _ANNOTATION)
    return sum(bool(each.plain_text().strip()) and not is_label(each) for each in texts)


def _families(sized: list[Sized]) -> dict[str, Family]:
    """Where several pieces have one name, the second in one size is the second in another."""
    seen: Counter[tuple[str, str]] = Counter()
    families: dict[tuple[str, int], Family] = defaultdict(dict)
    for each in sized:
        name, size = each.block.name, each.block.size
        seen[name, size] += 1
        families[name, seen[name, size]][size] = each
    return dict(zip(distinct([name for name, _ in families]), families.values(), strict=True))


def _is_marker_of_sizes(sized: list[Sized]) -> bool:
    """Whether the file places some block several times, and several sizes side by side, as a marker does."""
    if len({each.block.size for each in sized}) < 2 or len({each.block.block_name for each in sized}) == len(sized):
        return False
    rings = [areas.rings(each.drafted.lines[OUTLINE])[0] for each in sized]
    solids = shapely.make_valid(shapely.polygons(rings), method="structure")
    return shapely.STRtree(solids).query(shapely.point_on_surface(solids), "intersects").shape[1] <= len(solids)


def _sample_of(family: Family, sample_size: str) -> Sized:
    """The size that has the piece's labels and notches. A piece may have a sample size of its own."""
    return max(
        family.values(),
        key=lambda each: (
            bool(each.drafted.notches) or NOTCHES in each.drafted.lines,
            each.block.size == sample_size,
            len(each.block.labels),
        ),
    )


def _label(family: Family, sample_size: str, key: str) -> str:
    members = (_sample_of(family, sample_size), *family.values())
    return next((each.block.labels[key] for each in members if key in each.block.labels), "")


def _in_register(grade: Piece, piece: Piece) -> Piece:
    """Most programs draw the sizes one on another. One that is drawn aside is brought back."""
    shift = piece.bounds.centre - grade.bounds.centre
    is_aside = abs(shift.real) > piece.bounds.width / 2 or abs(shift.imag) > piece.bounds.height / 2
    return grade.transformed(Affine.move(shift)) if is_aside else grade
