"""Choosing layers, colours and garment pieces from a drawing, and giving them operations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal
from unicodedata import normalize

from pipeline.artwork import Layer
from pipeline.base.errors import JobError, suggest
from pipeline.base.units import show_list
from pipeline.importers.contents import Contents
from pipeline.importers.shapes import ShapeStyle
from pipeline.importers.source import Source

Treatment = Literal["cut", "score", "engrave", "skip"]
Names = Sequence[str] | Mapping[str, Treatment] | None
"""A list keeps only what it names. A mapping gives operations to what it names, and leaves the rest as it is."""

_KEYS = ("colours", "layers", "pieces")
_LISTED = 30


@dataclass(frozen=True)
class Choice:
    """Where several mappings name one line, its colour counts before its layer, and that before its piece."""

    layers: Names = None
    colours: Names = None
    pieces: Names = None
    others: Treatment | None = None

    def require_nothing(self, source: Source) -> None:
        for key in (*_KEYS, "others"):
            if getattr(self, key):
                raise JobError(
                    f"'{source.path.name}' is not a drawing, so it has no parts to choose.", "Remove this.", key=key
                )

    def checked(self, contents: Contents) -> Choice:
        """The same choice in the file's own spelling. A name that is not in the file is an error."""
        layers = [*contents.layers, *(layer for piece in contents.pieces for layer in piece.layers)]
        painted: list[Layer | ShapeStyle] = [
            *layers,
            *(contents.annotated.styles if contents.pieces and contents.annotated else ()),
        ]
        pieces = (*contents.pieces, *(layer.piece for layer in layers))
        return replace(
            self,
            layers=_respelt(
                self.layers, "layers", {part for each in layers for part in _lineage(each.name)}, contents.aliases
            ),
            colours=_respelt(
                self.colours, "colours", {c for each in painted for c in (each.fill, each.stroke) if c}, {}
            ),
            pieces=_respelt(self.pieces, "pieces", {piece.name for piece in pieces if piece}, {}),
        )

    def may_want(self, layer: str | None, piece: str | None) -> bool:
        """False if the job leaves out this layer or this piece. None stands for any."""
        return "skip" not in (
            layer and _verdict(self.layers, _lineage(layer)),
            piece and _verdict(self.pieces, [piece]),
        )

    def names_layer(self, name: str) -> bool:
        return any(part in (self.layers or ()) for part in _lineage(name))

    def apply(self, layer: Layer) -> Iterator[Layer]:
        """What is kept of a layer. Its fill and its stroke part company if their colours are treated differently."""
        fill, stroke = (
            self._treatment(layer, colour) for colour in (layer.fill or layer.stroke, layer.stroke or layer.fill)
        )
        parts = [(layer, fill)]
        if fill != stroke:
            parts = [(replace(layer, stroke=None), fill), (replace(layer, fill=None), stroke)]
        for part, treatment in parts:
            if treatment != "skip":
                is_picked = bool(_verdict(self.colours, [part.fill or part.stroke or ""]))
                yield replace(part, operation=treatment, is_picked=is_picked) if treatment else part

    def _treatment(self, layer: Layer, colour: str | None) -> Treatment | None:
        verdicts = [
            _verdict(self.colours, [colour or ""]),
            _verdict(self.layers, _lineage(layer.name)),
            _verdict(self.pieces, [layer.piece.name if layer.piece else ""]),
        ]
        return "skip" if "skip" in verdicts else next(filter(None, verdicts), self.others)


def _verdict(names: Names, candidates: Sequence[str]) -> Treatment | None:
    if names is None:
        return None
    if isinstance(names, Mapping):
        return next((names[name] for name in candidates if name in names), None)
    return None if any(name in names for name in candidates) else "skip"


@lru_cache(maxsize=1024)
def _lineage(name: str) -> list[str]:
    """The names that a sublayer answers to, most exact first: `a/b`, `b` and `a`."""
    parts = name.split("/")
    return [each for end in range(len(parts), 0, -1) for each in ("/".join(parts[:end]), parts[end - 1])]


def _respelt(names: Names, key: str, known: set[str], aliases: Mapping[str, str]) -> Names:
    if names is None:
        return None
    spellings = {_folded(name): name for name in sorted(known)}
    spellings |= {alias: name for alias, name in aliases.items() if name in known}

    def find(name: str) -> str:
        if found := name if name in known else spellings.get(_folded(name)):
            return found
        if not known:
            raise JobError("The file has no garment pieces.", "Choose by `layers` or `colours`.", key=key)
        raise JobError(f"The file has no {key[:-1]} '{name}'.", _offer(name, known), key=key)

    if isinstance(names, Mapping):
        return {find(name): treatment for name, treatment in names.items()}
    return [find(name) for name in names]


def _folded(name: str) -> str:
    return " ".join(normalize("NFC", name).casefold().replace("_", " ").replace("-", " ").split())


def _offer(name: str, known: Iterable[str]) -> str:
    names = sorted(known)
    if len(names) > _LISTED and (nearest := suggest(name, names)).startswith("Did"):
        return nearest
    return f"It has: {show_list(map(repr, names), _LISTED)}."
