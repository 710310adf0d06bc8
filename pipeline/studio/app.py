"""The studio as an ASGI application: its page, its requests, and the files that it offers."""

from __future__ import annotations

import inspect
import os
import traceback
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from pipeline.base.errors import FabricateError, JobError, explain
from pipeline.studio.api import Api
from pipeline.studio.folder import Conflict, Outside
from pipeline.studio.guard import OwnPageOnly
from pipeline.studio.messages import Named, problem
from pipeline.studio.workers import Superseded

STATIC = Path(__file__).with_name("static")
MAX_MESSAGE_BYTES = 16_000_000
MAX_UPLOAD_BYTES = 100_000_000

# Not left to `mimetypes`: Windows takes its answers from the registry, where .js is often plain text.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_SHEET_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
_STATUSES: dict[type, int] = {Outside: 403, Conflict: 409}

Endpoint = Callable[[Request], Awaitable[Response]]


def application(api: Api, port: int) -> Starlette:
    """The studio's routes, behind the guard that admits only its own page."""
    routes = [
        Route(f"/api/{name.replace('_', '-')}", _answering(partial(_call, api, method)), methods=["POST"])
        for name, method in inspect.getmembers(api, inspect.ismethod)
        if not name.startswith("_")
    ]
    routes += [
        Route("/api/artwork", _answering(partial(_upload, api)), methods=["POST"]),
        Route("/api/order-list", _answering(partial(_upload_list, api)), methods=["POST"]),
        Route("/files/{name:path}", _answering(partial(_download, api))),
        Route("/", _shipped),
        Route("/{name}", _shipped),
    ]
    return Starlette(routes=routes, middleware=[Middleware(OwnPageOnly, port)])


async def _shipped(request: Request) -> Response:
    path = {each.name: each for each in STATIC.iterdir()}.get(request.path_params.get("name", "index.html"))
    if path is None or path.suffix not in _MEDIA_TYPES:
        return PlainTextResponse("There is no such page.", 404)
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])


async def _call(api: Api, method: Callable[..., Any], request: Request) -> Response:
    message_type, _ = get_type_hints(method).values()
    message = message_type.model_validate_json(await _body(request, MAX_MESSAGE_BYTES))
    request.state.job = api.folder.path / message.job if isinstance(message, Named) else None
    result = await run_in_threadpool(method, message)
    if isinstance(result, bytes):
        return Response(result, media_type="image/png" if result.startswith(b"\x89PNG\r\n") else None)
    return JSONResponse(result)


async def _upload(api: Api, request: Request) -> Response:
    content = await _body(request, MAX_UPLOAD_BYTES)
    name = await run_in_threadpool(api.folder.add_artwork, request.query_params.get("name", "pasted"), content)
    return JSONResponse({"name": name})


async def _upload_list(api: Api, request: Request) -> Response:
    content = await _body(request, MAX_UPLOAD_BYTES)
    name = await run_in_threadpool(api.folder.add_list, request.query_params.get("name", ""), content)
    return JSONResponse({"name": name})


async def _download(api: Api, request: Request) -> Response:
    name = request.path_params["name"]
    if name not in api.offered or not (path := api.folder.inside(name)).is_file():
        return PlainTextResponse("This is not a file from a run, or it has gone. Run the job again.", 404)
    if path.name in ("report.html", "quote.html"):
        return FileResponse(path, headers={"Content-Security-Policy": _SHEET_POLICY}, media_type="text/html")
    return FileResponse(path, filename=path.name, media_type="application/octet-stream")


async def _body(request: Request, limit: int) -> bytes:
    refusal = JobError(f"This is larger than the studio's limit of {limit / 1e6:.0f} MB.", "Use a smaller file.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise refusal
    return bytes(body)


def _answering(endpoint: Endpoint) -> Endpoint:
    """Turn any failure into words for the page."""

    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except (Superseded, ClientDisconnect):
            return JSONResponse({"superseded": True, "message": "Stopped."}, 409)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(map(str, first["loc"])) or "request"
            return JSONResponse({"message": f"The studio cannot take this {where}: {first['msg']}."}, 400)
        except FabricateError as error:
            described = problem(error, getattr(request.state, "job", None)) | {"conflict": isinstance(error, Conflict)}
            return JSONResponse(described, _STATUSES.get(type(error), 422))
        except Exception as error:
            if os.environ.get("FABRICATE_DEBUG"):
                traceback.print_exc()
            return JSONResponse({"message": explain(error)}, 500)

    return answer
