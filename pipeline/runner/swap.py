"""Exchanging a folder's files for new ones, in an order that is safe to stop anywhere and can be undone."""

from __future__ import annotations

import json
import secrets
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath

_PREFIX = ".fabricate-"
NOTE = "INCOMPLETE - run the job again.txt"
_NOTE_TEXT = (
    "fabricate was stopped while it replaced the files in this folder, so some may be missing. Use none of them.\n"
    "Nothing is lost. The next run into this folder first puts it right, and removes this note.\n"
)


@dataclass(frozen=True)
class Swap:
    """A scratch folder inside the output folder. Files wait in its `new`, and those that they replace go to its `old`.

    All the old files leave before the first new one comes in, so the two are never mixed. A journal lists both for as
    long as any is on the move, and a note tells whoever opens the folder. Only the holder of the output folder's lock
    may use a swap.
    """

    path: Path

    @classmethod
    def inside(cls, folder: Path) -> Swap:
        """A swap under a fresh name. Nothing is made yet."""
        # Not mkdtemp: on Windows its files stay private to one user, even after they are moved out.
        return cls(folder / f"{_PREFIX}{secrets.token_hex(4)}")

    @classmethod
    def left_in(cls, folder: Path) -> list[Swap]:
        """Those of runs that were stopped."""
        return [cls(path) for path in sorted(folder.glob(_PREFIX + "[0-9a-f]" * 8))]

    @property
    def new(self) -> Path:
        """Where to write the files that are to come in."""
        return self.path / "new"

    @property
    def _journal(self) -> Path:
        return self.path / "journal.json"

    def carry_out(self, leaving: list[str], arriving: list[str]) -> None:
        """Move these files out, and then those in, each in the order given. The last to arrive completes the swap."""
        folder = self.path.parent
        self._journal.write_text(json.dumps({"leaving": leaving, "arriving": arriving}), encoding="utf-8")
        (folder / NOTE).write_text(_NOTE_TEXT, encoding="utf-8")
        for name in leaving:
            _move(folder / name, self.path / "old" / name)
        for name in arriving:
            _move(self.new / name, folder / name)

    def settle(self) -> bool:
        """Undo the swap unless it is complete, and remove the scratch folder. True if there was a swap to undo.

        If this is stopped or fails in its turn, it can be called again.
        """
        folder, (leaving, arriving) = self.path.parent, self._listed()
        is_unfinished = bool(arriving) and (self.new / arriving[-1]).exists()
        if is_unfinished:
            for name in reversed(arriving):
                if not (self.new / name).exists() and (folder / name).exists():
                    _move(folder / name, self.new / name)
            for name in reversed(leaving):
                if (self.path / "old" / name).exists():
                    _move(self.path / "old" / name, folder / name)
        _remove_emptied(folder, [*leaving, *arriving])
        for path in (folder / NOTE, self._journal):
            with suppress(FileNotFoundError, NotADirectoryError):
                path.unlink()
        shutil.rmtree(self.path, ignore_errors=True)
        return is_unfinished

    def _listed(self) -> tuple[list[str], list[str]]:
        """Nothing has moved until the journal is whole."""
        try:
            journal = json.loads(self._journal.read_text(encoding="utf-8"))
            return names_inside(journal["leaving"]), names_inside(journal["arriving"])
        except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
            return [], []


def names_inside(names: Iterable[object]) -> list[str]:
    """Of names read from a file that anyone may have edited, those that cannot lead out of the folder."""
    paths = {name: PureWindowsPath(name) for name in names if isinstance(name, str)}
    return [name for name, path in paths.items() if path.parts and not path.anchor and ".." not in path.parts]


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        source.replace(target)
    except OSError as error:
        error.filename, error.filename2 = source, target  # Not every system names both.
        raise


def _remove_emptied(folder: Path, names: list[str]) -> None:
    for parent in {PurePosixPath(name).parent for name in names} - {PurePosixPath()}:
        with suppress(OSError):  # It stays if anything is in it.
            (folder / parent).rmdir()
