"""Replacing a run's output all at once, so that a failure leaves the last good output whole."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipeline.base.errors import FabricateError
from pipeline.base.files import cannot_write, long_path
from pipeline.runner.folder_lock import locked
from pipeline.runner.swap import Swap, names_inside

REPORT_JSON, REPORT_HTML = "report.json", "report.html"

# Mending is no notice: it concerns the folder and not the job, whose report must come out the same.
_log = logging.getLogger("fabricate")


@contextmanager
def replacing(folder: Path, names: list[str], progress: Callable[[str], None] = lambda _: None) -> Iterator[Path]:
    """A scratch folder in which to write these files. They take the place of the last run's on success.

    The reports leave first and arrive last, so that even after a kill they stand only beside their own files.
    """
    with locked(folder, progress):
        _mend(folder)
        swap = Swap.inside(long_path(folder))
        try:
            earlier = _written_earlier(long_path(folder))
            _refuse_to_overwrite(folder, names, earlier)
            for name in names:
                (swap.new / name).parent.mkdir(parents=True, exist_ok=True)
            yield swap.new
            swap.carry_out(_reports_last(earlier)[::-1], _reports_last(names))
        except OSError as error:
            raise _failure(folder, swap, error, "Any earlier output is as it was.") from error
        finally:
            _settle(folder, swap)


def was_interrupted(folder: Path) -> bool:
    """Whether a run was stopped while it wrote here, and the folder has not been mended since."""
    return bool(Swap.left_in(long_path(folder)))


def _mend(folder: Path) -> None:
    for swap in Swap.left_in(long_path(folder)):
        if _settle(folder, swap):
            _log.warning(f"A run was stopped while it replaced the files in '{folder}'. Its changes were undone first.")
        elif not swap.path.exists():
            _log.warning(f"An earlier run left scratch files in '{folder}'. They were removed.")


def _settle(folder: Path, swap: Swap) -> bool:
    try:
        return swap.settle()
    except OSError as error:
        state = "The folder may be incomplete: use none of its files until a run into it succeeds."
        raise _failure(folder, swap, error, state) from error


def _failure(folder: Path, swap: Swap, error: OSError, state: str) -> FabricateError:
    """Names the user's file where one is at fault, and never a file in the scratch folder."""
    paths = [Path(name) for name in (error.filename, error.filename2) if isinstance(name, str | Path)]
    for path in paths:
        if path.is_relative_to(swap.path.parent) and not path.is_relative_to(swap.path):
            return cannot_write(folder / path.relative_to(swap.path.parent), error, state)
    return cannot_write(folder, error, state, is_folder=True)


def _reports_last(names: Iterable[str]) -> list[str]:
    return sorted(set(names), key=lambda name: (name == REPORT_JSON, "/" not in name, name))


def _written_earlier(folder: Path) -> list[str]:
    """The files that the last report lists, as far as they are still there."""
    with suppress(FileNotFoundError, IsADirectoryError, ValueError, KeyError, TypeError):
        report = json.loads((folder / REPORT_JSON).read_text(encoding="utf-8"))
        listed = [name for output in report["outputs"] for name in (*output["files"], *output["previews"])]
        quote = [report["quote"]["file"]] if report.get("quote") else []
        names = names_inside([*listed, *report.get("previews", []), *quote, REPORT_HTML, REPORT_JSON])
        return [name for name in names if (folder / name).is_file()]
    return []


def _refuse_to_overwrite(folder: Path, names: list[str], earlier: list[str]) -> None:
    ours = {name.casefold() for name in earlier}
    for name in names:
        path = long_path(folder) / name
        if path.exists() and (name.casefold() not in ours or not path.is_file()):
            raise FabricateError(
                f"'{folder / name}' is in the way, and the folder's report does not list it as fabricate's own.",
                "Move it, or choose another folder with --out.",
            )
