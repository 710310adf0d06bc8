"""The job's folder: the only place where the studio reads and writes."""

from __future__ import annotations

import codecs
import hashlib
import os
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from pipeline.base.errors import FabricateError, JobError
from pipeline.base.files import decode, read_bytes, replace_file, safe_name
from pipeline.base.spelling import written_as
from pipeline.context import Context
from pipeline.importers import importer_of
from pipeline.job import reader
from pipeline.job.document import Document
from pipeline.job.rates import Shop
from pipeline.shop import samples

ARTWORK, LISTS = "artwork", "lists"
LIST_SUFFIXES = (".xlsx", ".ods", ".xls", ".csv", ".tsv")
_JOB_SUFFIXES = (".yaml", ".yml")
_MOST_JOBS_LISTED = 60


class Outside(FabricateError):
    """A request for something that is not the studio's to give."""


class Conflict(FabricateError):
    """The file is no longer the one that was opened."""


class Saved(NamedTuple):
    """A job as it is on disk."""

    name: str
    text: str
    revision: str


class Folder:
    """The one folder that the studio may read and write."""

    def __init__(self, path: Path, job: str | None = None) -> None:
        self.path = path.resolve()
        self.first_job = job
        self._writing = threading.Lock()

    def inside(self, name: str | Path) -> Path:
        """A path in this folder, wherever its links lead."""
        path = self.path / name
        # Checked as text first: on Windows, merely resolving a network path would connect to it.
        if (
            "\0" in str(name)
            or PureWindowsPath(name).anchor
            or not Path(os.path.realpath(path)).is_relative_to(self.path)
        ):
            raise Outside(f"'{name}' is outside the job's folder.", "Copy it into that folder, without a link.")
        return path

    def file(self, name: str) -> Path:
        """A file that is in this folder, by its exact name."""
        if not (path := self.inside(name)).is_file():
            raise JobError(f"'{name}' is no longer in the job's folder.", "Choose it again.")
        return path

    def job(self, name: str) -> Path:
        if name != self.first_job and (PureWindowsPath(name).name != name or not name.lower().endswith(_JOB_SUFFIXES)):
            raise Outside(f"'{name}' is not a job in this folder.", "Start the studio with that job.")
        return self.inside(name)

    def jobs(self) -> list[str]:
        """The YAML files that are jobs, as against profiles and rates; the newest first."""
        files = [path for path in self.path.iterdir() if path.suffix.lower() in _JOB_SUFFIXES and path.is_file()]
        files.sort(key=lambda path: (-path.stat().st_mtime, path.name))
        return [path.name for path in files[:_MOST_JOBS_LISTED] if self._is_job(path.name)]

    def _is_job(self, name: str) -> bool:
        try:
            data = Document.read(self.job(name)).data
        except FabricateError:
            return False
        return isinstance(data, dict) and written_as(data, "outputs") in data

    def read(self, name: str) -> Saved:
        content = read_bytes(self.job(name), reader.MAX_BYTES)
        return Saved(name, decode(content, name, is_typed=True), _revision_of(content))

    def revision(self, name: str) -> str | None:
        content = self._content(name)
        return None if content is None else _revision_of(content)

    def _content(self, name: str) -> bytes | None:
        path = self.job(name)
        return read_bytes(path, reader.MAX_BYTES) if path.exists() else None

    def save(self, name: str, text: str, revision: str | None) -> Saved:
        """Replace the file in one step, provided that it is still the revision that was read."""
        path = self.job(name).resolve()
        with self._writing:
            old = self._content(name)
            if old is not None and _revision_of(old) != revision:
                raise Conflict(f"{name} was changed in another editor.", "Load that version, or save yours as a copy.")
            content = _encoded_like(old or b"", text)
            if old is not None and not os.access(path, os.W_OK):
                raise FabricateError(f"{name} is read-only.", "Allow writing to it, or save yours as a copy.")
            replace_file(path, content)
        return Saved(name, text, _revision_of(content))

    def save_copy(self, name: str, text: str) -> Saved:
        content = _encoded_like(b"", text)
        path = self._create(Path(), f"{self.job(name).stem}-copy", ".yaml", content)
        return Saved(path.name, text, _revision_of(content))

    def add_artwork(self, name: str, content: bytes) -> str:
        """Keep a dropped or pasted file, once it proves to be artwork. Returns the name for the job to use."""
        given = Path(safe_name(PureWindowsPath(name).name))
        with tempfile.TemporaryDirectory(prefix=".fabricate-", dir=self.path) as scratch:
            (trial := Path(scratch, given)).write_bytes(content)
            try:
                suffixes = importer_of(trial).suffixes or (given.suffix,)
            except JobError as error:
                raise JobError(error.cause, error.remedy, file=given) from None
        suffix = given.suffix.lower() if given.suffix.lower() in suffixes else suffixes[0]
        self.inside(ARTWORK).mkdir(exist_ok=True)
        return self._create(Path(ARTWORK), given.stem, suffix, content).relative_to(self.path).as_posix()

    def add_list(self, name: str, content: bytes) -> str:
        """Keep a dropped order list. Returns its name in the folder."""
        given = Path(safe_name(PureWindowsPath(name).name))
        if given.suffix.lower() not in LIST_SUFFIXES:
            raise JobError("This is not an order list.", f"Save it as one of: {', '.join(LIST_SUFFIXES)}.", file=given)
        self.inside(LISTS).mkdir(exist_ok=True)
        return self._create(Path(LISTS), given.stem, given.suffix.lower(), content).relative_to(self.path).as_posix()

    def add_job(self, stem: str, text: str) -> str:
        """Write a new job, under a name that replaces nothing. Returns that name."""
        with self._writing:
            paths = (self.inside(f"{name}.yaml") for name in _numbered(safe_name(stem)))
            replace_file(path := next(path for path in paths if not path.exists()), text.encode())
        return path.name

    def rates_file(self) -> str:
        """The name of this folder's rates, which may not exist yet. Those in a folder above must not be shadowed."""
        context = Context(self.path, True)
        Shop.find(None, context)
        path = context.inputs[0] if context.inputs else self.path / "shop-rates.yaml"
        if path.parent != self.path:
            cause = f"The shop's rates are in {path}, which is outside the job's folder."
            raise Outside(cause, "Change that file, or start the studio in its folder.")
        return path.name

    def _create(self, within: Path, stem: str, suffix: str, content: bytes) -> Path:
        """Under the first name that is free, or that holds these very bytes."""
        with self._writing:
            paths = (self.inside(within / f"{name}{suffix}") for name in _numbered(stem))
            path = next(path for path in paths if not path.exists() or _holds(path, content))
            if not path.exists():
                replace_file(path, content)
        return path

    def take_sample(self, name: str) -> str:
        """Copy a sample here, with its artwork. Returns the job's name."""
        for shipped in samples.FOLDER.rglob("*"):
            self.inside(shipped.relative_to(samples.FOLDER))
        with self._writing:
            return samples.copy(name, self.path)[0].name

    def stamp(self, names: Iterable[str]) -> str:
        """Text that changes whenever one of these files does."""
        found = [path.stat() if path.is_file() else None for path in map(self.inside, names)]
        return " ".join(f"{each.st_mtime_ns}:{each.st_size}" if each else "gone" for each in found)


def _numbered(stem: str) -> Iterator[str]:
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _revision_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _encoded_like(old: bytes, text: str) -> bytes:
    """With the old file's line ends, and its encoding where that will do. UTF-16 becomes UTF-8 with a mark."""
    if b"\r\n" in old.replace(b"\0", b""):
        text = text.replace("\n", "\r\n")
    is_marked = old.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    content = text.encode("utf-8-sig" if is_marked else "utf-8", errors="replace")
    if not is_marked and old.decode(errors="ignore").encode() != old:
        # Which code page a file is in is only a guess. Written back in the same one, its letters stay as they were.
        with suppress(UnicodeEncodeError):
            content = text.encode("cp1252")
    if len(content) > reader.MAX_BYTES:
        raise JobError(f"The job is longer than the limit of {reader.MAX_BYTES:,} bytes.", "Shorten it.")
    return content
