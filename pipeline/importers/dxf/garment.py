"""Garment DXF (AAMA and ASTM D6673): from a block for each piece and size, to pieces that know their other sizes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from pipeline.artwork import Hands, Piece
from pipeline.base.errors import JobError
from pipeline.base.spelling import canonical
from pipeline.base.units import show_count, show_list
from pipeline.context import Context
from pipeline.geometry.plane import Affine, Bounds
from pipeline.importers.dxf.block_lines import drafted_in
from pipeline.importers.dxf.blocks import TEXTS, PieceBlock, is_label, layer_number, quantity_of
from pipeline.importers.dxf.families import (
    Family,
    Sized,
    families_of,
    is_marker_of_sizes,
    label_of,
    sample_of,
    spelt_size,
)
from pipeline.importers.dxf.garment_units import check_scale
from pipeline.importers.dxf.rule_grading import RuleGrader
from pipeline.importers.dxf.valentina import labelled_pieces
from pipeline.importers.dxf.walk import DxfWalk
from pipeline.importers.garment import quantities
from pipeline.importers.garment.drafted import Drafted
from pipeline.importers.garment.grading import completed
from pipeline.importers.omissions import TEXT, Omissions
from pipeline.importers.remarks import PieceRemarks, Remark, distinct
from pipeline.importers.source import Source

_ANNOTATION = "15"
_LISTED = 30


@dataclass
class GarmentReader:
    """Reads the pieces of one file. `labels` are the texts that describe the whole style."""

    source: Source
    context: Context
    labels: dict[str, str]
    to_mm: Affine
    new_scene: Callable[[Omissions], DxfWalk]
    omissions: Omissions
    remarks: PieceRemarks

    def read(self, blocks: list[PieceBlock]) -> tuple[list[Piece], list[str]]:
        """Each piece in the size that the job chose, with its other sizes as `grades`; and the file's sizes."""
        sample_size = self._sample_size(blocks)
        sized = self._drafted(blocks, sample_size)
        check_scale(sized, self.labels, self.source, self.remarks)
        rules = RuleGrader(self.source, self.context, self.labels, self.to_mm, self.remarks)
        if is_marker := is_marker_of_sizes(sized):
            families = self._as_placed(sized)
        else:
            families = families_of(sized)
            if len({each.block.size for each in sized} - {""}) < 2:
                families, sample_size = rules.in_all_sizes(families, sample_size)
        longest_first = sorted(families.values(), key=len, reverse=True)
        sizes = list(dict.fromkeys(size for family in (rules.sizes, *longest_first) for size in family if size))
        is_graded = any(len(family) > 1 for family in families.values())
        size = self._chosen_size(sizes, sample_size, is_graded)
        hands = self._hands(families, sample_size, is_marker)
        pieces = [self._piece(name, family, sample_size, size, hands[name]) for name, family in families.items()]
        if is_graded or self.source.size:
            pieces = [self._if_in_size(piece, size, is_graded) for piece in pieces]
        return pieces, sizes

    def read_labelled(self, blocks: list[PieceBlock]) -> tuple[list[Piece], list[str]]:
        """The same for a file from Valentina or Seamly2D, which has each piece once."""
        sizes = list(dict.fromkeys(block.size for block in blocks if block.size))
        size = self._chosen_size(sizes, self._sample_size(blocks), is_graded=False)
        return labelled_pieces(self._drafted(blocks, size), self.to_mm, self.remarks), sizes

    def _sample_size(self, blocks: list[PieceBlock]) -> str:
        """That which the file names or, failing that, the one whose blocks say the most."""
        said: Counter[str] = Counter()
        for block in blocks:
            said[block.size] += len(block.labels) * bool(block.size)
        named = self.labels.get("sample size", "")
        return spelt_size(named, list(said)) or said.most_common(1)[0][0] or named

    def _drafted(self, blocks: list[PieceBlock], sample_size: str) -> list[Sized]:
        """What the file holds but cannot be made is counted in one size only."""
        size = spelt_size(self.source.size or "", [block.size for block in blocks]) or sample_size
        found: dict[int, Drafted | None] = {}
        for is_shown, omissions in ((True, self.omissions), (False, Omissions())):
            if indices := [index for index, block in enumerate(blocks) if (block.size in (size, "")) == is_shown]:
                own = [blocks[index] for index in indices]
                drafts = drafted_in(own, self.new_scene(omissions), self.to_mm, self.source.join)
                found |= dict(zip(indices, drafts, strict=True))
                # Notes for the plotter are not missed on the cloth of an order.
                for block in own if is_shown and not self.context.ordered else ():
                    omissions.add(TEXT, "annotation", _count_annotations(block), block.name)
        unfolds = bool(self.context.ordered) if self.source.unfold is None else self.source.unfold
        drafted = ((block, found[index]) for index, block in enumerate(blocks))
        return [Sized(block, replace(each, unfolds=unfolds)) for block, each in drafted if each]

    def _as_placed(self, sized: list[Sized]) -> dict[str, Family]:
        if self.context.ordered and self.context.ordered.sizes:
            cause = "This is a marker: its pieces are laid out already, in several sizes."
            raise self.source.fault(cause, "Order it with `count` instead of `sizes`, or import the style's own file.")
        names = distinct([each.block.name for each in sized])
        return {name: {each.block.size: each} for name, each in zip(names, sized, strict=True)}

    def _chosen_size(self, sizes: list[str], sample_size: str, is_graded: bool) -> str:
        known = show_list(sizes, _LISTED)
        if self.source.size:
            if not (size := spelt_size(self.source.size, sizes)):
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
        samples = {name: sample_of(family, sample_size).block for name, family in families.items()}
        placed = Counter((block.name, block.size, block.fabric) for block in samples.values())
        said = {name: quantity_of(label_of(family, sample_size, "quantity")) for name, family in families.items()}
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
        sample = sample_of(family, sample_size)
        fabric = sample.block.fabric or next((each.block.fabric for each in family.values() if each.block.fabric), "")
        shown = size if size in family else sample.block.size
        cut = (self.context.ordered and self.context.ordered.sizes) or {canonical(shown)}

        def settled(each: Sized, remarks: PieceRemarks) -> Drafted:
            label = Piece(name, size=each.block.size, fabric=fabric, hands=hands)
            return replace(each.drafted, label=label).with_notches_settled(remarks)

        pattern, pieces = settled(sample, self.remarks), {}
        for own, each in family.items():
            remarks = self.remarks if canonical(own) in cut or len(family) == 1 else PieceRemarks()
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


def _count_annotations(block: PieceBlock) -> int:
    texts = (each for each in block.entities if each.dxftype() in TEXTS and layer_number(each) == _ANNOTATION)
    return sum(bool(each.plain_text().strip()) and not is_label(each) for each in texts)


def _in_register(grade: Piece, piece: Piece) -> Piece:
    """Most programs draw the sizes one on another. One that is drawn aside is brought back."""
    rough = piece.bounds.centre - Bounds.of(grade.outline.points.ravel()).centre
    is_aside = abs(rough.real) > piece.bounds.width / 2 or abs(rough.imag) > piece.bounds.height / 2
    return grade.transformed(Affine.move(piece.bounds.centre - grade.bounds.centre)) if is_aside else grade
