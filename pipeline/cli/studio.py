"""The `studio` command."""

import threading
from pathlib import Path
from typing import Annotated

import typer


def studio(
    job: Annotated[
        Path | None,
        typer.Argument(metavar="[JOB]", help="The job to open. Default: a gallery of the samples.", show_default=False),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="The port to listen on. Default: 8765, or any that is free."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Try a pattern in the browser, with a live preview of what `run` would write."""
    import webbrowser

    from pipeline.studio.server import serve

    def announce(address: str) -> None:
        print(f"The studio is at {address}\nPress Ctrl+C here to stop it.", flush=True)
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(job, port, announce)
