"""The routes by which operators share the review queue and the spot checks."""

from itertools import islice

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.records import accuracy
from warraq.records.events import Json
from warraq.records.pages import sheet_part
from warraq.records.store.tallies import waiting_checks
from warraq.web.context import Context, revision_of, whole_number

_LOOKED_AT = 200  # of the queue, which is more than there are operators


class ReviewRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk, self._store, self._claims, self._review = kiosk, kiosk.store, kiosk.claims, kiosk.review

    def routes(self) -> list[Route]:
        post = ["POST"]
        return [
            Route("/v1/review", self._next, methods=post),
            Route("/v1/records/{id}/claim", self._claim, methods=post),
            Route("/v1/records/{id}/sheet", self._sheet),
            Route("/v1/records/{id}/unreadable", self._unreadable, methods=post),
            Route("/v1/records/{id}/undo", self._undo, methods=post),
            Route("/v1/checks", self._next_check, methods=post),
            Route("/v1/records/{id}/checks", self._check, methods=post),
            Route("/v1/accuracy", self._accuracy),
        ]

    def _next(self, request: Request) -> Response:
        """The first record after the number `after` that nobody else has open; then round again."""
        who, after = self._kiosk.require_operator(request), whole_number(request, "after")
        queue = self._store.queue(after, _LOOKED_AT)
        return self._opened(self._claims.take_first(self._kiosk.access.seat(request), who, queue))

    def _claim(self, request: Request) -> Response:
        who, record = self._kiosk.require_operator(request), self._kiosk.own_record(request)[0]
        is_mine = self._claims.take_first(self._kiosk.access.seat(request), who, [record["id"]])
        return self._opened(record["id"], {} if is_mine else {"held_by": self._claims.holder(record["id"])})

    def _opened(self, identifier: str | None, more: Json | None = None) -> Response:
        record = self._store.opened(identifier) if identifier else None
        parts = self._store.images.places(identifier) if identifier else []
        pictures = {
            "crops": [field for field, part in parts if part == "crop"],
            "sheets": [p for f, p in parts if not f],
        }
        waiting = {"record": record, "waiting": self._store.count("review")}
        return JSONResponse(waiting | pictures | (more or {}))

    def _sheet(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        png = self._store.image(request.path_params["id"], "", sheet_part(whole_number(request, "page") or 1))
        if png is None:
            raise HTTPException(404, "there is no such picture")
        return Response(png, media_type="image/png")

    def _unreadable(self, request: Request) -> Response:
        who, name = self._kiosk.require_operator(request), request.query_params.get("field", "")
        return self._kiosk.saved(
            self._review.mark_unreadable(request.path_params["id"], name, who, revision_of(request))
        )

    def _undo(self, request: Request) -> Response:
        who, change = self._kiosk.require_operator(request), request.query_params.get("change", "")
        return self._kiosk.saved(self._review.undo(request.path_params["id"], who, change, revision_of(request)))

    def _next_check(self, request: Request) -> Response:
        """Nothing in the answer says what was read."""
        who = self._kiosk.require_operator(request)
        waiting = {f"{record} {field}": (record, field) for record, field in waiting_checks(self._store.db)}
        taken = self._claims.take_first(self._kiosk.access.seat(request), who, islice(waiting, _LOOKED_AT))
        record = self._store.opened(waiting[taken][0]) if taken else None
        if not taken or not record:
            return JSONResponse({"check": None, "waiting": len(waiting)})
        name = waiting[taken][1]
        check = {"id": record["id"], "form": record["form"], "field": name, "layout": record["layout"][name]}
        return JSONResponse({"check": check | {"revision": record["revision"]}, "waiting": len(waiting)})

    async def _check(self, request: Request) -> Response:
        who, body = self._kiosk.require_operator(request), await self._kiosk.json(request)
        identifier, name = request.path_params["id"], str(body.get("field"))
        differing = await run_in_threadpool(self._review.check, identifier, name, body, who, revision_of(request))
        return JSONResponse({"differing": differing})

    def _accuracy(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        return JSONResponse({"accuracy": accuracy.accuracy(self._store.db)})
