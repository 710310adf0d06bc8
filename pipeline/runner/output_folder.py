"""Replacing a run's output all at once, so that a failure leaves the last good output whole."""

from __future__ import annotations

import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from pipeline.base.errors import FabricateError

REPORT_JSON, REPORT_HTML = "report.json", "report.html"
_WORK_PREFIX = ".fabricate-"
_JOURNAL = "journal.json"


@contextmanager
def replacing(folder: Path, names: list[str]) -> Iterator[Path]:
    """A scratch folder in which to write these files. They take the place of the last run's on success."""
    work = None
    try:
        earlier = _written_earlier(folder)
        _refuse_to_overwrite(folder, names, earlier)
        folder.mkdir(parents=True, exist_ok=True)
        leftovers = list(folder.glob(f"{_WORK_PREFIX}*"))
        # Not mkdtemp: on Windows its files stay private to one user, even after they are moved out.
        work = folder / f"{_WORK_PREFIX}{secrets.token_hex(4)}"
        work.mkdir()
        for name in names:
            (work / "new" / name).parent.mkdir(parents=True, exist_ok=True)
        yield work / "new"
        _swap(folder, work, names, earlier)
        for leftover in leftovers:
            shutil.rmtree(leftover, ignore_errors=True)
    except OSError as error:
        raise FabricateError(
            f"The output cannot be written to '{folder}': {error.strerror or error}. Any earlier output is as it was.",
            "Free some disk space, close programs that have these files open, or choose another folder with --out.",
        ) from error
    finally:
        # A journal that is still here marks a swap that could not be undone, whose files must be kept.
        if work and not (work / _JOURNAL).exists():
            shutil.rmtree(work, ignore_errors=True)


def was_interrupted(folder: Path) -> bool:
    return any(folder.glob(f"{_WORK_PREFIX}*"))


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _written_earlier(folder: Path) -> set[str]:
    """The files listed by the last report, and by the journal of any run that was killed while swapping."""
    names: list[Any] = []
    with suppress(OSError, ValueError, KeyError, TypeError):
        report = _read_json(folder / REPORT_JSON)
        listed = [name for output in report["outputs"] for name in (*output["files"], *output["previews"])]
        names += [*listed, *report.get("previews", []), REPORT_HTML, REPORT_JSON]
    for journal in folder.glob(f"{_WORK_PREFIX}*/{_JOURNAL}"):
        with suppress(OSError, ValueError, TypeError):
            names += _read_json(journal)
    return {name for name in names if isinstance(name, str) and _stays_inside(name)}


def _stays_inside(name: str) -> bool:
    path = PureWindowsPath(name)
    return not path.anchor and ".." not in path.parts and bool(path.parts)


def _refuse_to_overwrite(folder: Path, names: list[str], earlier: set[str]) -> None:
    ours = {name.casefold() for name in earlier}
    for name in names:
        if (folder / name).exists() and (name.casefold() not in ours or not (folder / name).is_file()):
            raise FabricateError(
                f"'{folder / name}' is in the way, and the folder's report does not list it as fabricate's own.",
                "Move it, or choose another folder with --out.",
            )


def _swap(folder: Path, work: Path, names: list[str], earlier: set[str]) -> None:
    """Move the old files out and the new ones in, and move everything back if any step fails."""
    moves = [(folder / name, work / "old" / name) for name in sorted(earlier) if (folder / name).is_file()]
    moves += [(work / "new" / name, folder / name) for name in names]
    started = []
    try:
        (work / _JOURNAL).write_text(json.dumps(sorted({*earlier, *names})), encoding="utf-8")
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            started.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(started):
            if not source.exists():
                target.replace(source)
        (work / _JOURNAL).unlink(missing_ok=True)
        raise
    (work / _JOURNAL).unlink()
    for emptied in {PurePosixPath(name).parent for name in earlier} - {PurePosixPath()}:
        with suppress(OSError):  # It stays if the user keeps anything in it.
            (folder / emptied).rmdir()
