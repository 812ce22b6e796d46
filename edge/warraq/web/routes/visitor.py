"""The routes for anyone at the kiosk: reading, handing in a form, and what the forms ask."""

from collections.abc import Callable
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.inputs.files import load_pages
from warraq.kiosk.intake.handing_in import Receipt, read_upload, store_pen_form, store_upload
from warraq.kiosk.visits import STILL_THERE
from warraq.output.tables import json_line
from warraq.records.assembly import RECORD_REASONS
from warraq.records.events import Json
from warraq.web.context import Context, origin_of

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
            Route("/v1/forms", self._forms),
            Route("/v1/list", self._search_list),
            Route("/v1/pen/read", self._read_pen, methods=post),
            Route("/v1/pen/records", self._create_from_pen, methods=post),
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
            origin = origin_of(request, body)
            return await self._created(lambda: store_upload(desk.filing, read_upload(desk.filing, desk, body), origin))

    async def _read_pen(self, request: Request) -> Response:
        body = await self._kiosk.json(request)
        return JSONResponse(await self._kiosk.work(lambda: self._kiosk.desk.read_strokes(body)))

    async def _create_from_pen(self, request: Request) -> Response:
        desk, body = self._kiosk.desk, await self._kiosk.json(request)
        return await self._created(
            lambda: store_pen_form(desk.filing, desk.read_pen_form(body), origin_of(request, body))
        )

    async def _created(self, store_it: Callable[[], Receipt]) -> Response:
        record = await self._kiosk.work(lambda: self._with_token(store_it()))
        return JSONResponse(record, 201, {"Location": f"/v1/records/{record['id']}"})

    def _with_token(self, receipt: Receipt) -> Json:
        record, is_open = receipt
        if not is_open:
            return dict(record)
        return {**record, "token": self._kiosk.access.tokens.issue(record["id"], self._kiosk.config.clear_after)}

    def _search_list(self, request: Request) -> Response:
        query = request.query_params
        lexicon = self._kiosk.desk.spec(query.get("form"), query.get("field")).lexicon
        return JSONResponse({"entries": lexicon.suggest(query.get("q", "")[:100], _SUGGESTIONS) if lexicon else []})

    def _forms(self, _: Request) -> Response:
        waits = {"clear_after": self._kiosk.config.clear_after, "still_there": STILL_THERE}
        return JSONResponse({"forms": self._kiosk.desk.describe_forms(), "reasons": RECORD_REASONS, **waits})
