"""The routes to one record that its visitor's token and an operator's login both open."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.kiosk.values import Rules
from warraq.records.store.store import VISITOR
from warraq.web.context import Context, revision_of


class RecordRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk = kiosk

    def routes(self) -> list[Route]:
        post = ["POST"]
        return [
            Route("/v1/records/{id}", lambda request: JSONResponse(self._kiosk.own_record(request)[0])),
            Route("/v1/records/{id}/crop", self._crop),
            Route("/v1/records/{id}/corrections", self._correct, methods=post),
            Route("/v1/records/{id}/done", self._done, methods=post),
            Route("/v1/records/{id}/withdraw", self._withdraw, methods=post),
        ]

    def _crop(self, request: Request) -> Response:
        png = self._kiosk.store.image(self._kiosk.own_record(request)[0]["id"], request.query_params.get("field", ""))
        if png is None:
            raise HTTPException(404, "there is no such picture")
        return Response(png, media_type="image/png")

    async def _correct(self, request: Request) -> Response:
        record, by = await run_in_threadpool(self._kiosk.own_record, request)
        values, query = await self._kiosk.json(request), request.query_params
        if not values:
            return JSONResponse(record)
        # A program that holds the secret may enter what is really on the paper. The operator's screen asks first.
        operators_rules = Rules.ALL if query.get("strict") else Rules.SET_ASIDE if query.get("keep") else Rules.NONE
        rules = Rules.of_visitor(query.get("unlisted")) if by == VISITOR else operators_rules
        revision = revision_of(request)
        saved = await run_in_threadpool(self._kiosk.review.correct, record["id"], values, by, rules, revision)
        # A program that knows nothing of revisions expects the record, just as GET gives it.
        return self._kiosk.saved(saved._replace(change="") if revision is None else saved, by)

    def _withdraw(self, request: Request) -> Response:
        record, by = self._kiosk.own_record(request)
        self._kiosk.review.withdraw(record["id"], by)
        self._kiosk.visits.record_closed(record["id"])
        return Response(status_code=204)

    def _done(self, request: Request) -> Response:
        identifier = self._kiosk.own_record(request)[0]["id"]
        try:
            self._kiosk.store.finish(identifier)
        finally:
            self._kiosk.visits.record_closed(identifier)
        return Response(status_code=204)
