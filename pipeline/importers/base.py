"""What every importer provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

from pipeline.artwork import Artwork
from pipeline.context import Context
from pipeline.importers.source import Source

if TYPE_CHECKING:
    from pipeline.importers.contents import Contents


class Importer(ABC):
    """One file format. Every importer is loaded to recognise a file, so slow libraries are imported in `read`."""

    title: ClassVar[str]
    """What users call the format, as in "SVG"."""
    suffixes: ClassVar[tuple[str, ...]] = ()
    """The endings of its files, the usual one first. They name a pasted file, and never decide what it is."""
    keys: ClassVar[tuple[str, ...]] = ("join",)
    """The fields of `Source` that it heeds. A job that sets another is refused."""
    is_lenient: ClassVar[bool] = False
    """Whether it may recognise other formats as its own, and so is asked after the rest."""

    @abstractmethod
    def recognises(self, head: bytes) -> bool:
        """Whether a file that begins with these bytes, 64 KB at most, is in this format."""

    @abstractmethod
    def read(self, source: Source, context: Context) -> Artwork | Contents:
        """All of the file, in millimetres with y down. The job's choice of layers and colours is applied after."""


def as_text(head: bytes) -> bytes:
    """Without marks and zero bytes, the opening of UTF-16 reads like any other text."""
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
