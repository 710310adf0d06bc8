"""What the reader of a drawing finds in a file, before the job chooses from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from pipeline.artwork import Layer, Picture, Piece
from pipeline.geometry.plane import Bounds
from pipeline.importers.annotated import Annotated
from pipeline.importers.omissions import Omission, Omissions
from pipeline.importers.remarks import PieceRemarks


@dataclass(frozen=True)
class Contents:
    """What a reader found in a drawing, in millimetres with y down, before the job chooses among it."""

    layers: list[Layer]
    omissions: Omissions
    scale: str
    """How the size was found, to follow it in a sentence: "at 72 dpi, as Illustrator writes"."""
    doubt: str = ""
    """What to do if that is only a guess."""
    page: Bounds | None = None
    spare: Mapping[str, Omission | None] = field(default_factory=dict)
    """Layers that are left out unless the job names them, each with its warning if it deserves one."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    """Other names for layers."""
    pieces: tuple[Piece, ...] = ()
    """The pieces that the file itself knows of, where it draws them. `layers` shows those that are to be cut."""
    sizes: tuple[str, ...] = ()
    """Those of its pieces, in the file's own order."""
    remarks: PieceRemarks = field(default_factory=PieceRemarks)
    picture: Picture | None = None
    """In place of layers: the file's pictures, if it has nothing else or the job wants them alone."""
    fonts: tuple[str, ...] = ()
    """The names of those that its text is set in."""
    annotated: Annotated | None = None
    """The same drawing shape by shape, with its texts, from a format that sewing patterns come in."""
