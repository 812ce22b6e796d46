"""The routes for anyone at the kiosk, and for a visitor with their record's token."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

import cv2
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.forms.schema.reasons import REASONS
from warraq.inputs.files import load_pages
from warraq.kiosk.screen import STILL_THERE
from warraq.kiosk.values import Rules
from warraq.output.tables import json_line
from warraq.records.assembly import CONFLICT, UNREADABLE
from warraq.records.events import Json
from warraq.records.store import Origin
from warraq.web.context import VISITOR, Context, whole_number

_MAX_PAGES, _SUGGESTIONS = 50, 6


class VisitorRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk = kiosk

    def routes(self) -> list[Route]:
        post = ["POST"]
        return [
            Route("/healthz", lambda _: JSONResponse(self._kiosk.health())),
            Route("/v1/read", self._read, methods=post),
            Route("/v1/records", self._create, methods=post),
            Route("/v1/records/{id}", self._get),
            Route("/v1/records/{id}/crop", self._crop),
            Route("/v1/records/{id}/corrections", self._correct, methods=post),
            Route("/v1/records/{id}/done", self._done, methods=post),
            Route("/v1/records/{id}/withdraw", self._withdraw, methods=post),
            Route("/v1/forms", self._forms),
            Route("/v1/list", self._search_list),
            Route("/v1/screen/last-page", self._end_form, methods=post),
            Route("/v1/pen/read", self._read_pen, methods=post),
            Route("/v1/pen/records", self._create_from_pen, methods=post),
            Route("/v1/screen", self._screen_state),
            Route("/v1/screen/preview", self._preview),
        ]

    async def _read(self, request: Request) -> Response:
        unit: Any = request.query_params.get("unit", "page")
        async with self._kiosk.body(request) as body:
            pictures, rows = load_pages(body, cell=unit == "char"), list[str]()

            def next_page() -> str:  # a job a page, so that a long file holds up neither the camera nor the watchdog
                picture = next(pictures, None)
                return json_line(self._kiosk.desk.engine(unit).trace(picture, "-").page.to_dict()) if picture else ""

            while row := await self._kiosk.work(next_page):
                rows.append(row)
                if len(rows) > _MAX_PAGES:
                    raise HTTPException(413, f"an upload may have at most {_MAX_PAGES} pages")
        return Response("".join(rows), media_type="application/json" if len(rows) == 1 else "application/x-ndjson")

    async def _create(self, request: Request) -> Response:
        desk = self._kiosk.desk
        desk.require_forms()
        async with self._kiosk.body(request) as body:
            return await self._created(lambda: desk.record_upload(body, _origin(request, body)))

    async def _read_pen(self, request: Request) -> Response:
        body = await self._kiosk.json(request)
        return JSONResponse(await self._kiosk.work(lambda: self._kiosk.desk.read_strokes(body)))

    async def _create_from_pen(self, request: Request) -> Response:
        body = await self._kiosk.json(request)
        origin = _origin(request, json.dumps(body, sort_keys=True).encode())
        return await self._created(lambda: self._kiosk.desk.record_strokes(body, origin))

    async def _created(self, store_it: Callable[[], Json]) -> Response:
        record = await self._kiosk.work(lambda: self._with_token(store_it()))
        return JSONResponse(record, 201, {"Location": f"/v1/records/{record['id']}"})

    def _with_token(self, record: Json) -> Json:
        """Once its visitor is done, a repeated request learns only what its own body says."""
        tokens, store, identifier = self._kiosk.access.tokens, self._kiosk.store, record["id"]
        token = tokens.issue(identifier, self._kiosk.config.clear_after)
        if not store.is_done(identifier):  # asked after issuing, so that a "done" in between ends this token too
            return record | {"token": token}
        tokens.revoke(token)
        return store.as_read(identifier) or {"id": identifier}

    def _get(self, request: Request) -> Response:
        return self._kiosk.answer(self._kiosk.own_record(request)[0])

    def _crop(self, request: Request) -> Response:
        png = self._kiosk.store.image(self._kiosk.own_record(request)[0]["id"], request.query_params.get("field", ""))
        if png is None:
            raise HTTPException(404, "there is no such picture")
        return Response(png, media_type="image/png")

    async def _correct(self, request: Request) -> Response:
        record, by = await run_in_threadpool(self._kiosk.own_record, request)
        values = await self._kiosk.json(request)
        query = request.query_params
        # A program that holds the secret may enter what is really on the paper. The operator's screen asks first.
        rules = (
            Rules.of_visitor(query.get("unlisted"))
            if by == VISITOR
            else Rules.ALL
            if query.get("strict")
            else Rules.NONE
        )
        corrected = await run_in_threadpool(self._kiosk.review.correct, record, values, by, rules) if values else record
        return await run_in_threadpool(self._kiosk.answer, corrected)

    def _withdraw(self, request: Request) -> Response:
        record = self._kiosk.own_record(request)[0]
        self._kiosk.review.withdraw(record)
        self._kiosk.access.tokens.revoke_all(record["id"])
        return Response(status_code=204)

    def _search_list(self, request: Request) -> Response:
        query = request.query_params
        lexicon = self._kiosk.desk.spec(query.get("form"), query.get("field")).lexicon
        return JSONResponse({"entries": lexicon.suggest(query.get("q", "")[:100], _SUGGESTIONS) if lexicon else []})

    async def _end_form(self, _: Request) -> Response:
        await self._kiosk.work(lambda: self._kiosk.capture.end_form(show=True))
        return Response(status_code=204)

    def _done(self, request: Request) -> Response:
        identifier = self._kiosk.own_record(request)[0]["id"]
        try:
            self._kiosk.store.finish(identifier)
        finally:
            self._kiosk.access.tokens.revoke_all(identifier)
        return Response(status_code=204)

    def _forms(self, _: Request) -> Response:
        waits = {"clear_after": self._kiosk.config.clear_after, "still_there": STILL_THERE}
        forms, reasons = self._kiosk.desk.describe_forms(), REASONS | {"conflict": CONFLICT, "unreadable": UNREADABLE}
        return JSONResponse({"forms": forms, "reasons": reasons, **waits})

    async def _screen_state(self, request: Request) -> Response:
        state = self._kiosk.screen.state(whole_number(request, "strokes"))
        return JSONResponse(state | {"devices": self._kiosk.health()["devices"]})

    async def _preview(self, _: Request) -> Response:
        preview = self._kiosk.screen.preview
        if preview is None:
            return Response(status_code=204)
        return Response(
            cv2.imencode(".jpg", preview, [cv2.IMWRITE_JPEG_QUALITY, 60])[1].tobytes(), media_type="image/jpeg"
        )


def _origin(request: Request, body: bytes) -> Origin | None:
    key = request.headers.get("idempotency-key")
    return Origin(key, hashlib.sha256(body).hexdigest()) if key else None
