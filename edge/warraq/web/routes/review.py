"""The routes by which operators share the review queue and the spot checks."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.kiosk.related import related_fields
from warraq.records import accuracy
from warraq.records.events import Json
from warraq.records.pages import sheet_part
from warraq.records.store.tallies import waiting_checks
from warraq.records.suggestions import likely_rows_for
from warraq.web.context import Context, revision_of, whole_number
from warraq.web.routes.characters import CharacterRoutes

_LOOKED_AT = 200  # of the queue, which is more than there are operators
_COUNTED = 1000  # records, for the count of characters that wait


class ReviewRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk, self._store, self._claims, self._review = kiosk, kiosk.store, kiosk.claims, kiosk.review

    def routes(self) -> list[Route]:
        post = ["POST"]
        return [
            *CharacterRoutes(self._kiosk).routes(),
            Route("/v1/counts", self._counts),
            Route("/v1/review", self._next, methods=post),
            Route("/v1/records/{id}/rows", self._likely_rows),
            Route("/v1/records/{id}/claim", self._claim, methods=post),
            Route("/v1/records/{id}/sheet", self._sheet),
            Route("/v1/records/{id}/unreadable", self._unreadable, methods=post),
            Route("/v1/records/{id}/undo", self._undo, methods=post),
            Route("/v1/checks", self._next_check, methods=post),
            Route("/v1/records/{id}/checks", self._check, methods=post),
            Route("/v1/accuracy", self._accuracy),
        ]

    def _counts(self, request: Request) -> Response:
        """What waits, cheaply enough to be asked for every few seconds."""
        who, store = self._kiosk.require_operator(request), self._store
        counts = {"characters": store.count_glances(_COUNTED), "review": store.count("review")}
        counts |= {"checks": len(waiting_checks(store.db)), "unread": store.ledger.count("unread")}
        counts["faults"] = len(self._kiosk.desk.misfits) + len(store.submissions.problems())
        return JSONResponse(counts | {"operator": who})

    def _next(self, request: Request) -> Response:
        """The first record after the number `after` that nobody else has open; then round again."""
        who, after = self._kiosk.require_operator(request), whole_number(request, "after")
        taken = self._take(request, who, self._store.queue(after, _LOOKED_AT))
        return self._opened(taken[0] if taken else None)

    def _claim(self, request: Request) -> Response:
        who, identifier = self._kiosk.require_operator(request), self._kiosk.own_record(request)[0]["id"]
        holder = self._claims.open(self._kiosk.access.seat(request), who, identifier)
        return self._opened(identifier, {"held_by": holder} if holder else {})

    def _take(self, request: Request, who: str, things: list[str]) -> list[str]:
        """A screen that loads ahead names the record that it is to `keep`."""
        return self._claims.take(
            self._kiosk.access.seat(request), who, things, keep=request.query_params.getlist("keep")
        )

    def _likely_rows(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        record = self._kiosk.own_record(request)[0]
        rows = likely_rows_for(self._store.rules.template_of(record), record, request.query_params.get("field", ""))
        return JSONResponse({"rows": rows})

    def _opened(self, identifier: str | None, more: Json | None = None) -> Response:
        record = self._store.opened(identifier) if identifier else None
        parts = self._store.images.places(identifier) if identifier else []
        pictures = {
            "crops": [field for field, part in parts if part == "crop"],
            "sheets": [p for f, p in parts if not f],
        }
        related = related_fields(record, self._store.rules.template_of(record)) if record else {}
        waiting = {"record": record, "related": related, "waiting": self._store.count("review")}
        return JSONResponse(waiting | pictures | (more or {}))

    def _sheet(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        png = self._store.image(request.path_params["id"], "", sheet_part(whole_number(request, "page") or 1))
        if png is None:
            raise HTTPException(404, "there is no such picture")
        return Response(png, media_type="image/png")

    def _unreadable(self, request: Request) -> Response:
        who, name = self._kiosk.require_operator(request), request.query_params.get("field", "")
        saved = self._review.mark_unreadable(request.path_params["id"], name, who, revision_of(request))
        return self._kiosk.saved(saved, who)

    def _undo(self, request: Request) -> Response:
        who, change = self._kiosk.require_operator(request), request.query_params.get("change", "")
        return self._kiosk.saved(self._review.undo(request.path_params["id"], who, change, revision_of(request)), who)

    def _next_check(self, request: Request) -> Response:
        """Nothing in the answer says what was read."""
        who = self._kiosk.require_operator(request)
        waiting = {f"{record} {field}": (record, field) for record, field in waiting_checks(self._store.db)}
        taken = next(iter(self._take(request, who, list(waiting))), None)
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
