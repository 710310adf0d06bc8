"""Giving an input to the command or to the studio, under a cap on memory. Needs Linux."""

from __future__ import annotations

import json
import os
import re
import resource
import select
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http import HTTPStatus
from http.client import HTTPConnection
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from benchmarks import harness
from benchmarks import oversize as make
from benchmarks.limits.limit import Files, K, M, StudioRequest

CAP_BYTES, GIVE_UP_S = 4 << 30, 20

_STUDIO_PATIENCE_S = 120
_OPENINGS = {
    "svg": "<svg>",
    "dxf": make.dxf(""),
    "pdf": "%PDF-1.4",
    "plt": "IN;PU;PD1,1;",
    "wif": "[WIF]",
    "dst": "LA:",
}


class Attempt(NamedTuple):
    """How an input was met."""

    has_failed: bool
    said: str
    seconds: float
    """Processor time for a whole command. For the studio, time on the clock from request to answer."""
    megabytes: float


def attempt(given: Files | StudioRequest, give_up_s: int = GIVE_UP_S) -> Attempt:
    """In a new folder, and with a new process."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(given, StudioRequest):
            return _ask_studio(given, folder)
        return _run_command(given, folder, give_up_s)


def _run_command(files: Files, folder: str, give_up_s: int) -> Attempt:
    for name, content in files.items():
        _write(Path(folder, name), content)
    arguments = str(files.get("command", "run job.yaml")).split()
    ending = harness.run_capped(*harness.FABRICATE, *arguments, folder=folder, memory=CAP_BYTES, seconds=give_up_s)
    return Attempt(ending.status != 0, ending.said, ending.cpu_seconds, ending.megabytes)


def _write(path: Path, content: str | bytes | int) -> None:
    if isinstance(content, int):
        # A file that is only large still begins as its kind does.
        path.write_text(_OPENINGS.get(path.suffix[1:], "").ljust(100 * K))
        os.truncate(path, content)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def _ask_studio(request: StudioRequest, folder: str) -> Attempt:
    with _capped_studio(folder) as (process_id, connection):
        _post(connection, request.after or StudioRequest("start", {}))
        status, answer, seconds = _post(connection, request)
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process_id}/status").read_text())
    has_failed = status != HTTPStatus.OK
    said = f"Error: {json.loads(answer)['message']}" if has_failed else "The studio did as it was asked."
    return Attempt(has_failed, said, seconds, int(peak[0]) * 1024 / M)


@contextmanager
def _capped_studio(folder: str) -> Iterator[tuple[int, HTTPConnection]]:
    """A studio of our own on a free port of this computer: its process, and a connection to it."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))

    command = [*harness.FABRICATE, "studio", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, preexec_fn=cap) as process:
        try:
            port = urlsplit(process.stdout.readline().split()[-1]).port
            with closing(HTTPConnection("127.0.0.1", port, timeout=_STUDIO_PATIENCE_S)) as connection:
                yield process.pid, connection
        finally:
            process.terminate()


def _post(connection: HTTPConnection, request: StudioRequest) -> tuple[int, bytes, float]:
    """The status, the answer and the seconds. It stops sending when it is answered."""
    body = request.body
    parts = [b" " * M] * (body // M) + [b" " * (body % M)] if isinstance(body, int) else [json.dumps(body).encode()]
    start = time.perf_counter()
    unanswered = takewhile(lambda _: not select.select([connection.sock], [], [], 0)[0], parts)
    connection.request("POST", f"/api/{request.route}", unanswered, {"Content-Length": str(sum(map(len, parts)))})
    response = connection.getresponse()
    return response.status, response.read(), time.perf_counter() - start
