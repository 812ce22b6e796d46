"""The routes for anyone at the kiosk: reading, handing in a form, and what the forms ask."""

from collections.abc import Callable
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.inputs.files import load_pages
from warraq.kiosk.discretion import for_visitor
from warraq.kiosk.intake.handing_in import Receipt, read_upload, store_pen_form, store_upload
from warraq.kiosk.pen_answers import check_answer, skipped_questions
from warraq.kiosk.values import Rules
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
            Route("/v1/pen/check", self._check_pen, methods=post),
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
            return await self._created(
                request, lambda: store_upload(desk.filing, read_upload(desk.filing, desk, body), origin)
            )

    async def _read_pen(self, request: Request) -> Response:
        body = await self._kiosk.json(request)
        return JSONResponse(await self._kiosk.work(lambda: self._kiosk.desk.read_strokes(body)))

    async def _check_pen(self, request: Request) -> Response:
        """The questions that the `values` so far skip; and with a `field`, its value as it would be stored."""
        desk, body = self._kiosk.desk, await self._kiosk.json(request)
        template = next((form for form in desk.latest() if form.id == body.get("form")), None)
        values, unsure = body.get("values"), body.get("unsure", [])
        if template is None or not isinstance(values, dict) or not isinstance(unsure, list):
            raise HTTPException(400, 'this needs a "form" of this kiosk, and an object of "values"')
        if "field" not in body:
            return JSONResponse({"skipped": await run_in_threadpool(skipped_questions, template, values, unsure)})
        spec, rules = desk.spec(template.id, body["field"]), Rules.of_visitor(body.get("unlisted"))
        return JSONResponse({"value": await run_in_threadpool(check_answer, template, spec, values, unsure, rules)})

    async def _create_from_pen(self, request: Request) -> Response:
        desk, body = self._kiosk.desk, await self._kiosk.json(request)
        return await self._created(
            request, lambda: store_pen_form(desk.filing, desk.read_pen_form(body), origin_of(request, body))
        )

    async def _created(self, request: Request, store_it: Callable[[], Receipt]) -> Response:
        is_operator = bool(self._kiosk.access.operator(request))
        record = await self._kiosk.work(lambda: self._with_token(store_it(), is_operator))
        return JSONResponse(record, 201, {"Location": f"/v1/records/{record['id']}"})

    def _with_token(self, receipt: Receipt, is_operator: bool) -> Json:
        record = receipt.record if is_operator else for_visitor(receipt.record)
        if not receipt.is_open:
            return dict(record)
        return {**record, "token": self._kiosk.access.tokens.issue(record["id"], self._kiosk.config.clear_after)}

    def _search_list(self, request: Request) -> Response:
        query = request.query_params
        lexicon = self._kiosk.desk.spec(query.get("form"), query.get("field")).lexicon
        return JSONResponse({"entries": lexicon.suggest(query.get("q", "")[:100], _SUGGESTIONS) if lexicon else []})

    def _forms(self, _: Request) -> Response:
        waits = {"clear_after": self._kiosk.config.clear_after, "still_there": STILL_THERE}
        return JSONResponse({"forms": self._kiosk.desk.describe_forms(), "reasons": RECORD_REASONS, **waits})
