"""Listening for the browser, on this computer only."""

from __future__ import annotations

import errno
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import uvicorn

from pipeline.base.errors import FabricateError
from pipeline.base.files import find_file
from pipeline.studio.api import Api
from pipeline.studio.app import application
from pipeline.studio.folder import Folder
from pipeline.studio.workers import WorkerPool

HOST = "127.0.0.1"
USUAL_PORT = 8765


def folder_for(job: Path | None) -> Folder:
    """The folder of a job that can be read, or a folder for the gallery to copy samples into."""
    if job is None or job.is_dir():
        return Folder(job or Path())
    path = find_file(str(job), Path())
    folder = Folder(path.parent, path.name)
    folder.read(path.name)
    return folder


def listen(port: int | None) -> socket.socket:
    """Without a port, the usual one or, if another studio has that, any that is free."""
    if port is None:
        with suppress(FabricateError):
            return listen(USUAL_PORT)
    try:
        listener = socket.create_server((HOST, port or 0))
    except OSError as error:
        why = "is already in use, perhaps by another studio"
        if error.errno != errno.EADDRINUSE:
            why = f"cannot be used ({error.strerror})"
        raise FabricateError(f"Port {port} {why}.", "Choose another with --port, or leave --port out.") from None
    # Connections inherit this. Without it, each small answer waits some 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listener


def serve(job: Path | None, port: int | None, announce: Callable[[str], None]) -> None:
    """Run until Ctrl+C. `announce` is given the address as soon as a browser may open it."""
    folder = folder_for(job)
    with listen(port) as listener, closing(WorkerPool()) as pool, suppress(KeyboardInterrupt):
        port = listener.getsockname()[1]
        app = application(Api(folder, pool), port)
        config = uvicorn.Config(app, log_level="error", lifespan="off", ws="none", proxy_headers=False)
        announce(f"http://{HOST}:{port}/")
        _Server(config, pool).run([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, pool: WorkerPool) -> None:
        super().__init__(config)
        self.pool = pool

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """End the workers first, or a slow render would hold up Ctrl+C."""
        self.pool.close()
        await super().shutdown(sockets)
