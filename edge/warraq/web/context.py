"""What every route may use: the kiosk's parts, who is asking, the request's body, and the working loop."""

import asyncio
import hashlib
import json
import logging
import traceback
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from warraq.config import Config
from warraq.errors import WarraqError
from warraq.kiosk.claims import Claims
from warraq.kiosk.desk import Desk
from warraq.kiosk.discretion import for_visitor
from warraq.kiosk.intake.inbox import Inbox
from warraq.kiosk.related import related_fields
from warraq.kiosk.review import Review, Saved
from warraq.kiosk.screen import Screen
from warraq.kiosk.visits import Visits
from warraq.kiosk.worker import QUEUE_LENGTH, BusyError, Worker
from warraq.records.events import Json
from warraq.records.store import Origin
from warraq.records.store.store import VISITOR
from warraq.records.types import Record
from warraq.web.access import Access

T = TypeVar("T")
_MAX_UPLOAD, _MAX_JSON, _MAX_WAITING = 24 * 2**20, 2 * 2**20, 64 * 2**20
_UPLOAD_SECONDS = 60
_log = logging.getLogger("warraq")


@dataclass
class Context:
    desk: Desk
    screen: Screen
    worker: Worker
    access: Access
    config: Config
    health: Callable[[], Json]
    inbox: Inbox
    visits: Visits
    review: Review

    def __post_init__(self) -> None:
        self.store, self.claims = self.desk.store, Claims()
        self._uploads = self._upload_bytes = 0

    def require_operator(self, request: Request) -> str:
        """Their name."""
        if name := self.access.operator(request):
            return name
        raise HTTPException(401, "this needs the operator's login")

    def own_record(self, request: Request) -> tuple[Record, str]:
        """The record in the address and who is asking, if they may."""
        identifier = request.path_params["id"]
        is_visitor = self.access.tokens.subject(self.access.visitor_token(request)) == identifier
        who = VISITOR if is_visitor else self.require_operator(request)
        record = self.store.opened(identifier)
        if record is None:
            raise HTTPException(404, "there is no such record")
        return for_visitor(record) if is_visitor else record, who

    def saved(self, saved: Saved, by: str) -> Response:
        """An operator is also told which fields go with one whose rule is now broken."""
        record = for_visitor(saved.record) if by == VISITOR else saved.record
        related = {} if by == VISITOR else related_fields(record, self.store.rules.template_of(record))
        more = {"change": saved.change, "related": related}
        return JSONResponse({**record, **{key: value for key, value in more.items() if value}})

    async def work(self, job: Callable[[], T]) -> T:
        try:
            return await asyncio.wrap_future(self.worker.submit(job))
        except WarraqError:
            raise
        except Exception as error:  # its message could quote what was written, so only its place is logged
            _log.error(
                "reading failed with %s\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__))
            )
            raise HTTPException(500, "this could not be read; nothing was stored") from None

    @asynccontextmanager
    async def body(self, request: Request, limit: int = _MAX_UPLOAD) -> AsyncIterator[bytes]:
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

    async def json(self, request: Request) -> Json:
        async with self.body(request, _MAX_JSON) as body:
            try:
                value = json.loads(body)
            except (ValueError, RecursionError):
                value = None
        if not isinstance(value, dict):
            raise HTTPException(400, "the body must be a JSON object")
        return value


def revision_of(request: Request) -> int | None:
    return whole_number(request, "revision") if "revision" in request.query_params else None


def origin_of(request: Request, body: bytes | Json) -> Origin | None:
    data = body if isinstance(body, bytes) else json.dumps(body, sort_keys=True).encode()
    key = request.headers.get("idempotency-key")
    return Origin(key, hashlib.sha256(data).hexdigest()) if key else None


def whole_number(request: Request, name: str) -> int:
    text = request.query_params.get(name, "0")
    if not (text.isascii() and text.isdigit() and len(text) < 15):
        raise HTTPException(400, f"'{name}' must be a whole number")
    return int(text)
