"""From one part of a sewing pattern, and what is written on it, to the pieces that it stands for."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from pipeline.artwork import Hands, Piece
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine
from pipeline.importers.annotated import Caption
from pipeline.importers.garment.drafted import Drafted
from pipeline.importers.garment.layers import GRAIN, MIRROR, OUTLINE, SEW_LINES
from pipeline.importers.garment.notches import Notch
from pipeline.importers.garment.quantities import EVEN_MEANS_PAIRS
from pipeline.importers.remarks import PieceRemarks, Remark, distinct
from pipeline.importers.sewing import marks, wording
from pipeline.importers.sewing.wording import MAIN_FABRIC, CuttingInstruction

_OVERRULE_FOLD = "If that is wrong, set `unfold: false`."
FOLD_GUESSED = Remark(
    "fold-assumed",
    "{pieces} {has} one straight side with no seam allowance. It is taken to be a fold, and the piece is made whole.",
    _OVERRULE_FOLD,
    "unfold",
)
FOLD_SIDE_GUESSED = Remark(
    "fold-assumed",
    "The text says to cut {pieces} on the fold. The straight side nearest to it is taken for that.",
    f"Look at the preview. {_OVERRULE_FOLD}",
    "unfold",
)
FOLD_NOT_FOUND = Remark(
    "half-piece",
    "The text says to cut {pieces} on the fold, but no side is straight. Only what is drawn will be cut.",
    "Draw the whole piece, or make the fold one straight line.",
)
SLEEVES_GUESSED = Remark(
    "pair-assumed",
    "The file does not say how many to cut of {pieces}. A sleeve is taken to be a mirrored pair.",
    "To settle it, write `order: {pieces: {{piece}: 1 pair}}`, or `1` for one.",
    is_of_quantity=True,
)

_APART_MM = 10.0
_BESIDE_FOLD_MM = 30.0


@dataclass
class PatternPart:
    """A piece as a sewing pattern draws it. `lines` and `colours` go by the names in `garment.layers`."""

    name: str
    lines: dict[str, Paths]
    colours: dict[str, str]
    notches: list[Notch] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    fabric: str = ""
    """What it is cut from, unless its captions say."""
    grain: complex | None = None
    """Which way it lies, unless it has a grain line or a fold."""
    size: str = ""
    stated: CuttingInstruction | None = None
    """How many to cut, unless its captions say."""


def pieces_of(parts: list[PatternPart], unfolds: bool, remarks: PieceRemarks) -> list[Piece]:
    """A piece for each fabric that each part is cut from, moved aside where it would lie on another."""
    lists = [wording.instructions_in(part.captions) or ([part.stated] if part.stated else []) for part in parts]
    names_fabrics = any(each.fabric for instructions in lists for each in instructions)
    entries: list[tuple[PatternPart, CuttingInstruction | None, str, list[CuttingInstruction]]] = []
    for part, instructions in zip(parts, lists, strict=True):
        entries.append((part, instructions[0] if instructions else None, part.name, instructions))
        entries += [
            (part, each, f"{part.name} ({each.fabric or MAIN_FABRIC})", instructions) for each in instructions[1:]
        ]
    grain = next((_direction(part.lines[GRAIN]) for part in parts if len(part.lines.get(GRAIN, ()))), None)
    pieces = []
    for (part, own, _, instructions), name in zip(entries, distinct([entry[2] for entry in entries]), strict=True):
        own = own or _unstated(name, remarks)
        remarks.add(EVEN_MEANS_PAIRS, name, int(own.is_pair_guessed))
        is_flat = not own.is_on_fold and any(each.is_on_fold for each in instructions)
        fold = (
            Paths.empty()
            if is_flat
            else _fold_of(part, name, bool(instructions), remarks if unfolds else PieceRemarks())
        )
        label = Piece(
            name,
            _direction(marks.down_the_page(fold.starts[0], fold.ends[0])) if len(fold) else part.grain or grain,
            fabric=own.fabric or part.fabric or MAIN_FABRIC * names_fabrics,
            hands=own.hands,
            size=part.size,
        )
        drafted = Drafted(label, {}, tuple(part.notches), part.colours, unfolds)
        pieces.append(drafted.with_lines(part.lines | {MIRROR: fold}).with_notches_settled(remarks).as_piece(remarks))
    return _apart(pieces) if len(pieces) > len(parts) or any(len(piece.fold) for piece in pieces) else pieces


def _direction(line: Paths) -> complex:
    along = complex(line.ends[0] - line.starts[0])
    return along / abs(along)


def _unstated(name: str, remarks: PieceRemarks) -> CuttingInstruction:
    is_sleeve = bool(re.fullmatch(r"((top|upper|under|long|short) ?)?sleeve", name, re.I))
    remarks.add(SLEEVES_GUESSED, name, int(is_sleeve))
    return CuttingInstruction(Hands(1, int(is_sleeve)))


def _fold_of(part: PatternPart, name: str, is_counted: bool, remarks: PieceRemarks) -> Paths:
    """The side that is marked as the fold or, failing that, the side that looks like one."""
    if len(marked := part.lines.get(MIRROR, Paths.empty())):
        return marked
    outline = part.lines[OUTLINE]
    said = [caption for caption in part.captions if wording.says_on_fold(caption)]
    bare = marks.side_without_allowance(outline, part.lines.get(SEW_LINES, Paths.empty()))
    if len(bare) and (said or not is_counted):
        remarks.add(FOLD_GUESSED, name, int(not said))
        return bare
    # What is written along the fold tells more than the cutting list in the middle of the piece.
    labels = [*said, *filter(wording.labels_a_fold, part.captions)]
    beside = (marks.side_nearest(outline, caption.at, _BESIDE_FOLD_MM) for caption in labels)
    side = next(filter(len, beside), marks.side_nearest(outline, said[0].at) if said else Paths.empty())
    remarks.add(FOLD_SIDE_GUESSED if len(side) else FOLD_NOT_FOUND, name, int(bool(said or len(side))))
    return side


def _apart(pieces: list[Piece]) -> list[Piece]:
    """Each is moved right until its box is clear of those that were drawn to its left."""
    moved: dict[int, Piece] = {}
    for index in sorted(range(len(pieces)), key=lambda index: pieces[index].bounds.right):
        box = pieces[index].bounds
        level = (
            each.bounds for each in moved.values() if each.bounds.top < box.bottom and box.top < each.bounds.bottom
        )
        shift = max((other.right + _APART_MM - box.left for other in level if other.right > box.left), default=0.0)
        moved[index] = pieces[index].transformed(Affine.move(shift)) if shift else pieces[index]
    return [moved[index] for index in range(len(pieces))]
