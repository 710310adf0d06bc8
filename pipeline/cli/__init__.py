"""The `fabricate` command. Each command imports what it needs when it runs, so that `--help` is instant."""

from __future__ import annotations

import atexit
import gc
import os
from collections.abc import Callable
from typing import Annotated

import typer

from pipeline.cli import discover, jobs, shop, studio
from pipeline.cli.console import reporting_errors, tolerate_any_encoding

COMMANDS: dict[str, Callable[..., None]] = {
    "run": jobs.run,
    "estimate": jobs.estimate,
    "check": jobs.check,
    "studio": studio.studio,
    "inspect": shop.inspect,
    "batch": shop.batch,
    "calibrate": shop.calibrate,
    "swatch": shop.swatch,
    "init": discover.init,
    "list": discover.list_available,
    "schema": discover.schema,
}

app = typer.Typer(
    help="Turn a short YAML job into production files for textile machines.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"fabricate {version('fabricate-pipeline')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


for _name, _command in COMMANDS.items():
    app.command(_name)(reporting_errors(_command))


def prepare_process() -> None:
    """Settings for a process that is ours alone, to be made before numpy is loaded."""
    # Loading numba makes a great many objects that never die. Searching them for garbage takes a fifth of a short run.
    gc.set_threshold(200_000, 50, 50)
    # Nothing here multiplies large matrices, and each of numpy's and scipy's idle threads would spin at the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would open a file of every installed package, to look for plugins that watch it validate.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    atexit.register(gc.freeze)
    tolerate_any_encoding()


def main() -> None:
    """The command's entry point."""
    prepare_process()
    app(prog_name="fabricate")
