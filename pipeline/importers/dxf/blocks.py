"""The blocks of a garment DXF, and what their texts say: which piece each is, in which size, and how many."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ezdxf.document import Drawing as CadDrawing

from pipeline.artwork import Hands
from pipeline.base.spelling import canonical
from pipeline.geometry.plane import Affine
from pipeline.importers.dxf.document import plain_text
from pipeline.importers.dxf.entities import Entity
from pipeline.importers.dxf.walk import DxfWalk

TEXTS = ("TEXT", "MTEXT")
_LABEL = re.compile(r"\s*([a-z][a-z _]{0,40}?)\s*[:\uff1a]\s*(.*)", re.I)
_SEPARATORS = "_-. "


class PieceBlock(NamedTuple):
    """One piece in one size, at one of the places where the file puts it."""

    name: str
    size: str
    block_name: str
    entities: list[Entity]
    placement: Affine
    labels: dict[str, str]
    unmirrored: frozenset[Entity] = frozenset()
    """What stays on the drawn half when the piece is made whole, such as the place of a badge."""

    @property
    def fabric(self) -> str:
        """Empty if the block names none."""
        return self.labels.get("fabric") or self.labels.get("material", "")


class Quantity(NamedTuple):
    """What a `Quantity:` text means."""

    hands: Hands
    is_pair_guessed: bool = False


def layer_number(entity: Entity) -> str:
    """The name of an entity's layer, without zeros in front."""
    layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
    return (layer if layer.isdigit() else plain_text(layer)).lstrip("0") or "0"


def labels_of(entities: Iterable[Entity]) -> dict[str, str]:
    """What texts such as `Piece Name: Front` say, by their keys in lower case. The first that says something counts."""
    texts = (line for each in entities if each.dxftype() in TEXTS for line in each.plain_text().splitlines())
    matches = [match for text in texts if (match := _LABEL.match(plain_text(text))) and match[2]]
    return {match[1].lower().replace("_", " "): match[2] for match in reversed(matches)}


def is_label(entity: Entity) -> bool:
    """Whether a text describes its piece to a program, and is not written on it."""
    return bool(_LABEL.match(plain_text(entity.plain_text())))


def quantity_of(text: str) -> Quantity:
    """ASTM counts each hand, as in `1,1`. AAMA gives only their sum, and an even one nearly always means pairs."""
    counts = [int(count) for count in re.findall(r"\d{1,6}", re.sub(r"\.0+\b", "", text))]
    if len(counts) != 1:
        return Quantity(Hands(*counts[:2]))
    if counts[0] and not counts[0] % 2:
        return Quantity(Hands(counts[0] // 2, counts[0] // 2), is_pair_guessed=True)
    return Quantity(Hands(counts[0]))


def find_blocks(drawing: CadDrawing, scene: DxfWalk, is_garment_file: bool, sample_size: str) -> list[PieceBlock]:
    """The garment pieces. Some programs define them and never insert them."""
    inserts: dict[str, list[Entity]] = defaultdict(list)
    for insert in drawing.modelspace().query("INSERT"):
        inserts[(insert.dxf.name or "").lower()].append(insert)
    found = []
    for block in drawing.blocks:
        entities = [] if block.is_any_layout else list(block)
        kinds = {(layer_number(entity), entity.dxftype()) for entity in entities}
        if not any(number == "1" and kind not in (*TEXTS, "POINT") for number, kind in kinds):
            continue
        labels = labels_of(entities)
        # With its texts in another language, a piece is still known by its grain line and turn points.
        if is_garment_file or "piece name" in labels or kinds >= {("7", "LINE"), ("2", "POINT")}:
            name = labels.get("piece name") or plain_text(block.name)
            size = labels.get("size") or labels.get("size name", "")
            uses = inserts[block.name.lower()]
            scene.measure(uses)
            placements = [placement for insert in uses for placement in scene.placements_of(insert)]
            found += [PieceBlock(name, size, block.name, entities, each, labels) for each in placements or [Affine()]]
    return _with_unmirrored(_with_sizes_apart(_with_sizes_from_names(found, sample_size)))


def count_strays(drawing: CadDrawing, blocks: list[PieceBlock]) -> int:
    """The entities that are neither pieces nor the texts that describe the style."""
    pieces = {block.block_name.lower() for block in blocks}
    return sum(
        (entity.dxf.name or "").lower() not in pieces
        if entity.dxftype() == "INSERT"
        else "TEXT" not in entity.dxftype()
        for entity in drawing.modelspace()
    )


def _with_unmirrored(blocks: list[PieceBlock]) -> list[PieceBlock]:
    """A text `NM` follows each line that is not mirrored. Only the sample size has those, but all have its order."""
    once_each = {block.block_name: block for block in blocks}
    drawn = {name: _drawn_by_layer(block) for name, block in once_each.items()}
    said: dict[tuple[str, str, int], set[int]] = {}
    for block in once_each.values():
        for number, (entities, marked) in drawn[block.block_name].items():
            if marked:
                said.setdefault((block.name, number, len(entities)), marked)

    def unmirrored(block: PieceBlock) -> frozenset[Entity]:
        return frozenset(
            entities[index]
            for number, (entities, marked) in drawn[block.block_name].items()
            for index in marked or said.get((block.name, number, len(entities)), set())
        )

    found = {name: unmirrored(block) for name, block in once_each.items()}
    return [block._replace(unmirrored=found[block.block_name]) for block in blocks]


def _drawn_by_layer(block: PieceBlock) -> dict[str, tuple[list[Entity], set[int]]]:
    """What each layer draws, and which of that is followed by `NM`."""
    drawn: dict[str, tuple[list[Entity], set[int]]] = defaultdict(lambda: ([], set()))
    for entity in block.entities:
        entities, marked = drawn[layer_number(entity)]
        if entity.dxftype() not in (*TEXTS, "ATTDEF"):
            entities.append(entity)
        elif entities and entity.plain_text().strip().upper() == "NM":
            marked.add(len(entities) - 1)
    return drawn


def _with_sizes_from_names(blocks: list[PieceBlock], sample_size: str) -> list[PieceBlock]:
    """Where no text gives a size, blocks called `FRONT_S` and `FRONT_M` do, if one ends in the sample size."""
    if not sample_size or any(block.size for block in blocks):
        return blocks
    ending = re.compile(rf"(.+[_-]){re.escape(sample_size)}", re.I)
    stems = {match[1] for block in blocks if (match := ending.fullmatch(block.block_name))}

    def sized(block: PieceBlock) -> PieceBlock:
        match = re.fullmatch(r"(.+[_-])([^_-]+)", block.block_name)
        return block._replace(size=plain_text(match[2])) if match and match[1] in stems else block

    return [sized(block) for block in blocks]


def _with_sizes_apart(blocks: list[PieceBlock]) -> list[PieceBlock]:
    """Each size in one spelling, and taken off the names of pieces that have it there too."""
    spellings = {canonical(block.size): block.size for block in reversed(blocks)}
    stems = [_without_size(block.name, block.size) for block in blocks]
    sizes = Counter(stem for stem, _ in set(zip(stems, (block.size for block in blocks), strict=True)))
    own = Counter(name for name, _ in {(block.name, block.size) for block in blocks})
    return [
        block._replace(
            name=stem if sizes[stem] > 1 and own[block.name] == 1 else block.name, size=spellings[canonical(block.size)]
        )
        for block, stem in zip(blocks, stems, strict=True)
    ]


def _without_size(name: str, size: str) -> str:
    stem = name[: len(name) - len(size)]
    has_size = size and name.casefold().endswith(size.casefold()) and stem.endswith(tuple(_SEPARATORS))
    return (has_size and stem.rstrip(_SEPARATORS)) or name
