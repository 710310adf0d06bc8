"""What the studio's page sends to its server."""

from __future__ import annotations

from benchmarks.limits.job_files import job, layers
from benchmarks.limits.limit import K, Limit, M, StudioRequest

_TAG = {"job": "a.yaml", "text": job()["job.yaml"]}


def _changes(count: int) -> StudioRequest:
    return StudioRequest("edit", _TAG | {"changes": [{"key": ["quantity"], "typed": "2"}] * count})


def _watched(files: int) -> StudioRequest:
    return StudioRequest("watch", {"job": "a.yaml", "inputs": ["a"] * files})


def _window(pixels: int) -> StudioRequest:
    window = {"left": 0, "top": 0, "pixel": 1, "columns": pixels // K + 1, "rows": K}
    return StudioRequest("paint", _TAG | window | {"view": "pattern"})


def _export(side: int) -> StudioRequest:
    return StudioRequest("export", _TAG | {"view": "pattern", "box": [0, 0, 9, 9], "longest": side})


def _playback(points: int) -> StudioRequest:
    """Of a job that is on the screen already. Each circle takes about 350 points."""
    circles = f"{{pattern: {{type: shape, width: 300}}, repeat: {{count: [{points // 340}, 1], step: [0.001, 1]}}}}"
    message = {"job": "a.yaml", "text": layers(circles, keys="stages: []")["job.yaml"], "view": "0/Cut order"}
    return StudioRequest("route", message, after=StudioRequest("preview", message))


LIMITS = [
    Limit("studio: a dropped file", 100 * M, lambda n: StudioRequest("artwork?name=a.svg", n), says="100 MB"),
    Limit("studio: a dropped list", 100 * M, lambda n: StudioRequest("order-list?name=a.csv", n), says="100 MB"),
    Limit("studio: bytes of a message", 16 * M, lambda n: StudioRequest("form", n), says="16 MB"),
    Limit("studio: characters of a job", 2 * M, lambda n: StudioRequest("form", _TAG | {"text": " " * n}), far=7),
    Limit("studio: a job's name", 255, lambda n: StudioRequest("open", {"job": "a" * n}), far=K),
    Limit("studio: changes at once", K, _changes, far=100),
    Limit("studio: files watched", K, _watched, far=100),
    Limit("studio: pixels of a window", 16 * M, _window),
    Limit("studio: a side of an export", 12 * K, _export),
    Limit("studio: points to play back", 3 * M, _playback, far=1.5),
]
