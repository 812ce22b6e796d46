"""The HTTP routes of docs/http-and-mqtt.md."""

import asyncio
import json
import logging
import traceback
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import cv2
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from warraq.config import Config
from warraq.errors import InputError, UsageError, WarraqError
from warraq.fonts import FONT_FILE
from warraq.forms.reasons import REASONS
from warraq.inputs.files import load_pages, only_page
from warraq.kiosk.desk import Desk
from warraq.kiosk.screen import Screen
from warraq.kiosk.worker import QUEUE_LENGTH, BusyError, Worker
from warraq.output.tables import json_line
from warraq.records.database import StorageError
from warraq.records.events import Json
from warraq.records.exports import export_lines
from warraq.web.access import OPERATOR, SESSION_COOKIE, Access, Guard

T = TypeVar("T")
MAX_UPLOAD = 24 * 2**20
_MAX_JSON, _MAX_WAITING = 2 * 2**20, 64 * 2**20
_MAX_PAGES, _UPLOAD_SECONDS = 50, 60
_SESSION_LIFE = 600
_STATIC = Path(__file__).with_name("static")
_log = logging.getLogger("warraq")


class Routes:
    def __init__(
        self, desk: Desk, screen: Screen, worker: Worker, access: Access, config: Config, health: Callable[[], Json]
    ) -> None:
        self._desk, self._store, self._screen, self._worker = desk, desk.store, screen, worker
        self._access, self._config, self._health = access, config, health
        self._uploads = self._upload_bytes = 0

    def app(self) -> Starlette:
        def file(path: Path) -> Callable[[Request], Response]:
            return lambda _: FileResponse(path)

        post, delete = ["POST"], ["DELETE"]
        routes = [
            Route("/", file(_STATIC / "visitor.html")),
            Route("/operator", file(_STATIC / "operator.html")),
            Route("/static/font.ttf", file(FONT_FILE)),
            Mount("/static", StaticFiles(directory=_STATIC)),
            Route("/healthz", lambda _: JSONResponse(self._health())),
            Route("/v1/read", self._read, methods=post),
            Route("/v1/records", self._create, methods=post),
            Route("/v1/records", self._list),
            Route("/v1/records/{id}", self._get),
            Route("/v1/records/{id}", self._delete, methods=delete),
            Route("/v1/records/{id}/crop", self._crop),
            Route("/v1/records/{id}/corrections", self._correct, methods=post),
            Route("/v1/records/{id}/done", self._done, methods=post),
            Route("/v1/export", self._export),
            Route("/v1/status", self._status),
            Route("/v1/session", self._log_in, methods=post),
            Route("/v1/session", self._log_out, methods=delete),
            Route("/v1/forms", self._forms),
            Route("/v1/pen/read", self._read_pen, methods=post),
            Route("/v1/pen/records", self._create_from_pen, methods=post),
            Route("/v1/screen", self._screen_state),
            Route("/v1/screen/preview", self._preview),
        ]
        handlers = dict.fromkeys((WarraqError, HTTPException, ClientDisconnect), _error_response)
        return Starlette(routes=routes, middleware=[Middleware(Guard, self._access)], exception_handlers=handlers)

    async def _read(self, request: Request) -> Response:
        unit: Any = request.query_params.get("unit", "page")
        async with self._body(request, MAX_UPLOAD) as body:
            pictures, rows = load_pages(body, cell=unit == "char"), list[str]()

            def next_page() -> str:  # a job a page, so that a long file holds up neither the camera nor the watchdog
                picture = next(pictures, None)
                return json_line(self._desk.reader(unit)._trace(picture, "-").page.to_dict()) if picture else ""

            while row := await self._work(next_page):
                rows.append(row)
                if len(rows) > _MAX_PAGES:
                    raise HTTPException(413, f"an upload may have at most {_MAX_PAGES} pages")
        return Response("".join(rows), media_type="application/json" if len(rows) == 1 else "application/x-ndjson")

    async def _create(self, request: Request) -> Response:
        if not self._desk.templates:
            raise UsageError("this kiosk has no forms; list their templates under `forms` in its configuration")
        key = request.headers.get("idempotency-key") or None
        async with self._body(request, MAX_UPLOAD) as body:
            return self._created(
                await self._work(
                    lambda: self._desk.record(self._desk.forms._sheet(only_page(body).grey), "upload", key)
                )
            )

    async def _read_pen(self, request: Request) -> Response:
        body = await self._json(request)
        return JSONResponse(await self._work(lambda: self._desk.read_strokes(body)))

    async def _create_from_pen(self, request: Request) -> Response:
        body, key = await self._json(request), request.headers.get("idempotency-key") or None
        return self._created(await self._work(lambda: self._desk.record_strokes(body, key)))

    def _created(self, record: Json) -> Response:
        token = self._access.tokens.issue(record["id"], self._config.clear_after)
        return JSONResponse(record | {"token": token}, 201, {"Location": f"/v1/records/{record['id']}"})

    def _list(self, request: Request) -> Response:
        self._require_operator(request)
        query = request.query_params
        status, skip = query.get("status", ""), _number(request, "offset")
        found = self._store.records(status, query.get("q", ""), newest_first=status != "review")
        return JSONResponse({"records": list(islice(found, skip, skip + 100))})

    def _get(self, request: Request) -> Response:
        return JSONResponse(self._own_record(request)[0])

    def _crop(self, request: Request) -> Response:
        png = self._store.image(self._own_record(request)[0]["id"], request.query_params.get("field", ""))
        if png is None:
            raise HTTPException(404, "there is no such picture")
        return Response(png, media_type="image/png")

    async def _correct(self, request: Request) -> Response:
        record, by = await run_in_threadpool(self._own_record, request)
        values = await self._json(request)
        corrected = await run_in_threadpool(self._desk.correct, record, values, by) if values else record
        return JSONResponse(corrected or {"error": "there is no such record"}, 200 if corrected else 404)

    def _done(self, request: Request) -> Response:
        self._own_record(request)
        self._access.tokens.revoke(self._access.visitor_token(request))
        return Response(status_code=204)

    def _delete(self, request: Request) -> Response:
        self._require_operator(request)
        self._store.delete([self._own_record(request)[0]["id"]])
        return Response(status_code=204)

    def _export(self, request: Request) -> Response:
        self._require_operator(request)
        as_csv = request.query_params.get("format") == "csv"
        headers = {"Content-Disposition": f'attachment; filename="records.{"csv" if as_csv else "jsonl"}"'}
        return StreamingResponse(
            export_lines(self._store, as_csv), 200, headers, "text/csv" if as_csv else "application/x-ndjson"
        )

    def _status(self, request: Request) -> Response:
        self._require_operator(request)
        counts = {
            "review": self._store.count("review"),
            "accepted": self._store.count("accepted"),
            "backlog": self._store.backlog(),
        }
        details = {"device": self._store.device, "models": self._desk.models, "free_mb": self._store.free_bytes() >> 20}
        return JSONResponse(self._health() | counts | details)

    async def _log_in(self, request: Request) -> Response:
        if not self._access.is_secret(str((await self._json(request)).get("secret"))):
            await asyncio.sleep(0.5)
            raise HTTPException(401, "that is not the operator's secret")
        response = Response(status_code=204)
        response.set_cookie(
            SESSION_COOKIE, self._access.tokens.issue(OPERATOR, _SESSION_LIFE), httponly=True, samesite="strict"
        )
        return response

    def _log_out(self, request: Request) -> Response:
        self._access.tokens.revoke(request.cookies.get(SESSION_COOKIE, ""))
        response = Response(status_code=204)
        response.delete_cookie(SESSION_COOKIE)
        return response

    def _forms(self, _: Request) -> Response:
        return JSONResponse(
            {"forms": self._desk.describe_forms(), "reasons": REASONS, "clear_after": self._config.clear_after}
        )

    async def _screen_state(self, request: Request) -> Response:
        return JSONResponse(self._screen.state(_number(request, "strokes")) | {"devices": self._health()["devices"]})

    async def _preview(self, _: Request) -> Response:
        preview = self._screen.preview
        if preview is None:
            return Response(status_code=204)
        return Response(
            cv2.imencode(".jpg", preview, [cv2.IMWRITE_JPEG_QUALITY, 60])[1].tobytes(), media_type="image/jpeg"
        )

    def _require_operator(self, request: Request) -> None:
        if not self._access.is_operator(request):
            raise HTTPException(401, "this needs the operator's login")

    def _own_record(self, request: Request) -> tuple[Json, str]:
        """The record in the address and who is asking, if they may."""
        identifier = request.path_params["id"]
        is_visitor = self._access.tokens.subject(self._access.visitor_token(request)) == identifier != OPERATOR
        if not is_visitor:
            self._require_operator(request)
        record = self._store.get(identifier)
        if record is None:
            raise HTTPException(404, "there is no such record")
        return record, "visitor" if is_visitor else OPERATOR

    async def _work(self, job: Callable[[], T]) -> T:
        try:
            return await asyncio.wrap_future(self._worker.submit(job))
        except WarraqError:
            raise
        except Exception as error:  # its message could quote what was written, so only its place is logged
            _log.error(
                "reading failed with %s\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__))
            )
            raise HTTPException(500, "this could not be read; nothing was stored") from None

    @asynccontextmanager
    async def _body(self, request: Request, limit: int) -> AsyncIterator[bytes]:
        """Counted against the kiosk's memory for as long as it is held."""
        too_large = HTTPException(413, f"an upload may be at most {limit >> 20} MB")
        if int(request.headers.get("content-length", 0)) > limit:
            raise too_large
        body = bytearray()
        self._uploads += 1
        try:
            try:
                async with asyncio.timeout(_UPLOAD_SECONDS):
                    async for chunk in request.stream():
                        body += chunk
                        self._upload_bytes += len(chunk)
                        if len(body) > limit:
                            raise too_large
                        if self._uploads > 2 * QUEUE_LENGTH or self._upload_bytes > _MAX_WAITING:
                            raise BusyError("the kiosk is busy; try again in a moment")
            except TimeoutError as error:
                raise HTTPException(408, "the upload took too long") from error
            yield bytes(body)
        finally:
            self._uploads -= 1
            self._upload_bytes -= len(body)

    async def _json(self, request: Request) -> Json:
        async with self._body(request, _MAX_JSON) as body:
            try:
                value = json.loads(body)
            except (ValueError, RecursionError):
                value = None
        if not isinstance(value, dict):
            raise HTTPException(400, "the body must be a JSON object")
        return value


def _number(request: Request, name: str) -> int:
    text = request.query_params.get(name, "0")
    if not (text.isascii() and text.isdigit() and len(text) < 15):
        raise HTTPException(400, f"'{name}' must be a whole number")
    return int(text)


def _error_response(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, BusyError):
        return JSONResponse({"error": str(error), "problem": "busy"}, 503, {"Retry-After": "1"})
    if isinstance(error, StorageError):
        _log.error("%s", error)
        return JSONResponse({"error": "nothing was stored: the disk is full or failing", "problem": "storage"}, 507)
    details = {key: getattr(error, key) for key in ("field", "problem") if hasattr(error, key)}
    body = {"source": "-", "error": error.cause} if isinstance(error, InputError) else {"error": str(error)}
    return Response(json_line(body | details), 422, media_type="application/json")
