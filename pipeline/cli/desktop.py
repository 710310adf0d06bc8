"""The portable folder's icon: a double click opens the studio, and a file dropped on it is run or inspected."""

from __future__ import annotations

import os
import secrets
import sys
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import platformdirs
import typer

from pipeline import cli
from pipeline.base.files import safe_name
from pipeline.cli import console, jobs, shop, studio

_JOB_SUFFIXES = (".yaml", ".yml", ".json")


def main() -> None:
    """Anything but a double click or a drop is the ordinary command, typed in a terminal."""
    files = [Path(argument) for argument in sys.argv[1:]]
    if not all(file.is_absolute() for file in files):
        return cli.main()
    cli.prepare_process()
    try:
        succeeded = [_attempt(_open_dropped, file) for file in files] if files else [_attempt(_open_studio)]
    except KeyboardInterrupt:
        raise SystemExit(1) from None
    if not all(succeeded):
        with suppress(EOFError, KeyboardInterrupt):
            input("Press Enter to close this window.")  # Or the message would vanish with it.
        raise SystemExit(1)


def _attempt(action: Callable[..., None], *arguments: Path) -> bool:
    try:
        console.reporting_errors(action)(*arguments)
    except typer.Exit as failure:
        if isinstance(failure.__context__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        return False
    return True


def _open_studio() -> None:
    os.chdir(_own_folder())
    print(f"Your jobs are kept in {Path.cwd()}")
    studio.studio()


def _open_dropped(file: Path) -> None:
    """The files go to `out` beside it or, if nothing can be written there, among the user's documents."""
    out = (file.parent if _is_writable(file.parent) else _own_folder()) / "out"
    if file.suffix.lower() in _JOB_SUFFIXES:
        folder = _run(file, out)
    else:
        folder = out / safe_name(f"inspect-{file.name}")
        shop.inspect(file, out=folder)
    webbrowser.open(str(folder / "report.html"))


def _run(file: Path, out: Path) -> Path:
    with console.progress() as progress:
        from pipeline import runner
        from pipeline.job import load_job

        job = load_job(file)
        folder = out / runner.default_folder(job).name
        report = runner.run(job, folder, progress)
    jobs.show_written(report, folder)
    return folder


def _own_folder() -> Path:
    """Outside the program's folder, which may be read-only and is thrown away in an upgrade."""
    folder = platformdirs.user_documents_path() / "fabricate"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _is_writable(folder: Path) -> bool:
    # Only trying tells. On Windows os.access ignores permissions, and tempfile retries a refusal without end.
    trial = folder / f".{secrets.token_hex(4)}.part"
    try:
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError:
        return False
    return True
