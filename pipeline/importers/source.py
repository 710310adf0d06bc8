"""A file to import, with what the job says about reading it."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Literal

from pipeline.base.errors import JobError
from pipeline.base.files import decode
from pipeline.base.units import MM_PER_UNIT, Unit
from pipeline.importers.omissions import Omission, Omissions

MM_PER_INCH = MM_PER_UNIT["in"]
SCREEN_DPI = 96
MM_PER_FILE_UNIT = {**MM_PER_UNIT, "ft": 12 * MM_PER_INCH, "pt": MM_PER_INCH / 72, "px": MM_PER_INCH / SCREEN_DPI}

_FOR_ANY_FORMAT = ("path", "is_resized", "unfold", "sewing")
UNSTATED_ENCODING = Omission(
    "encoding-assumed",
    "line of text in an unstated encoding",
    "To settle how names are spelt, set `encoding`: cp1252 (Western), cp1251 (Cyrillic), gbk, shift-jis or another.",
    "read as Western European",
    "lines of text in an unstated encoding",
)


@dataclass(frozen=True)
class Source:
    """The fields but `path` and `is_resized` are the job's keys of the same names."""

    path: Path
    units: Unit | None = None
    dpi: float | None = None
    crop: bool = False
    join: float | None = None
    encoding: str | None = None
    size: str | None = None
    unfold: bool | None = None
    sewing: bool | None = None
    is_resized: bool = False
    """The job sets a width or height, so doubts about the file's own size do not matter."""
    page: int | None = None
    dashes: Literal["solid"] | None = None
    live_text: Literal["skip"] | None = None
    pictures: Literal["skip", "only"] | None = None

    def fault(self, cause: str, remedy: str, line: int | None = None) -> JobError:
        """An error that names this file."""
        return JobError(cause, remedy, file=self.path, line=line)

    def text(self, data: bytes, declared: str | None, omissions: Omissions) -> str:
        """Decode the file. The encoding that it declares counts only if it is not Unicode, as editors re-save."""
        if self.encoding:
            try:
                data = data.decode(self.encoding).encode()
            except UnicodeError:
                cause = f"'{self.path.name}' is not written in {self.encoding}."
                raise JobError(cause, "Name another encoding, or remove this.", key="encoding") from None
        elif not _is_unicode(data):
            with suppress(LookupError, UnicodeError):
                data = data.decode(declared).encode() if declared else data
            if not _is_unicode(data):
                omissions.add(UNSTATED_ENCODING, count=len(re.findall(rb"[\x80-\xff].*", data)))
                data = data.decode("cp1252", "replace").encode()
        return decode(data, self.path)

    def require_only(self, keys: tuple[str, ...], kind: str) -> None:
        """Refuse a key that a format of this kind would not heed."""
        for key in (each.name for each in fields(self) if each.name not in (*_FOR_ANY_FORMAT, *keys)):
            if getattr(self, key):
                cause = f"This does not apply to {kind} files such as '{self.path.name}'."
                raise JobError(cause, "Remove it.", key=key.replace("_", "-"))


def _is_unicode(data: bytes) -> bool:
    """Zero bytes stand for UTF-16 or UTF-32."""
    if data.isascii():
        return True
    try:
        data.decode()
    except UnicodeDecodeError:
        return b"\0" in data
    return True
