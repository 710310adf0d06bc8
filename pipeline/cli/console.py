"""Speaking to the person at the terminal: results, progress and errors."""

from __future__ import annotations

import codecs
import functools
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from pipeline.base import jit
from pipeline.base.errors import FabricateError, explain


def tolerate_any_encoding() -> None:
    """On a console that lacks a character, write the nearest one that it has."""

    def transliterate(error: UnicodeError) -> tuple[str, int]:
        from anyascii import anyascii

        assert isinstance(error, UnicodeEncodeError)
        return anyascii(error.object[error.start : error.end].replace("×", "x")) or "?", error.end

    codecs.register_error("transliterate", transliterate)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="transliterate")


@contextmanager
def stopping_tidily() -> Iterator[None]:
    """Take `kill` and a closed terminal as Ctrl+C, so that files on the move are put back."""
    names = ("SIGTERM", "SIGHUP", "SIGBREAK") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]  # Not those of `nohup`.
    for number in numbers:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def warn(message: str) -> None:
    """Print a warning where it does not mix with results."""
    print(f"Warning: {message}", file=sys.stderr)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A line that says what is being done, shown only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda activity: None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as display:
        task = display.add_task("Starting")
        explain_the_wait = functools.cache(lambda: display.console.print(jit.COMPILING, highlight=False))
        jit.compile_listeners.append(explain_the_wait)
        try:
            yield lambda activity: display.update(task, description=activity)
        finally:
            jit.compile_listeners.remove(explain_the_wait)


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """End a failed command with a message and its exit status. FABRICATE_DEBUG=1 shows the traceback."""

    @functools.wraps(command)
    def guarded(*arguments: Any, **options: Any) -> None:
        try:
            command(*arguments, **options)
        except (typer.Exit, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if os.environ.get("FABRICATE_DEBUG"):
                raise
            print(f"Error: {explain(error)}", file=sys.stderr)
            raise typer.Exit(error.exit_status if isinstance(error, FabricateError) else 1) from None

    return guarded
