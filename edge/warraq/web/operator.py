"""The routes for the operator."""

import asyncio
import logging
from itertools import islice

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from warraq.records.exports import export_lines
from warraq.web.access import OPERATOR, SESSION_COOKIE
from warraq.web.context import Context, whole_number

_SESSION_LIFE = 600  # idle seconds
_log = logging.getLogger("warraq")


class OperatorRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk = kiosk

    def routes(self) -> list[Route]:
        return [
            Route("/v1/records", self._list),
            Route("/v1/records/{id}", self._delete, methods=["DELETE"]),
            Route("/v1/records/{id}/delivery", self._delivery),
            Route("/v1/export", self._export),
            Route("/v1/status", self._status),
            Route("/v1/session", self._log_in, methods=["POST"]),
            Route("/v1/session", self._log_out, methods=["DELETE"]),
        ]

    def _list(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        query = request.query_params
        status, skip = query.get("status", ""), whole_number(request, "offset")
        found = self._kiosk.store.records(status, query.get("q", ""), newest_first=status != "review")
        return JSONResponse({"records": list(islice(found, skip, skip + 100))})

    def _delivery(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        record, _ = self._kiosk.own_record(request)
        return JSONResponse({"undelivered": self._kiosk.store.is_undelivered(record["id"])})

    def _delete(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        record, _ = self._kiosk.own_record(request)
        was_undelivered = self._kiosk.store.is_undelivered(record["id"])
        self._kiosk.store.delete([record["id"]])
        if not was_undelivered:
            return Response(status_code=204)
        warning = f"record {record['sequence']} was deleted before it had all been sent to the office"
        _log.warning("%s", warning)
        return Response(status_code=204, headers={"Warning": f'199 warraq "{warning}"'})

    def _export(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        as_csv = request.query_params.get("format") == "csv"
        headers = {"Content-Disposition": f'attachment; filename="records.{"csv" if as_csv else "jsonl"}"'}
        return StreamingResponse(
            export_lines(self._kiosk.store, as_csv), 200, headers, "text/csv" if as_csv else "application/x-ndjson"
        )

    def _status(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        counts = {
            "review": self._kiosk.store.count("review"),
            "accepted": self._kiosk.store.count("accepted"),
            "backlog": self._kiosk.store.backlog(),
        }
        details = {
            "device": self._kiosk.store.device,
            "models": self._kiosk.desk.models,
            "free_mb": self._kiosk.store.free_bytes() >> 20,
        }
        return JSONResponse(self._kiosk.health() | counts | details)

    async def _log_in(self, request: Request) -> Response:
        if not self._kiosk.access.is_secret(str((await self._kiosk.json(request)).get("secret"))):
            await asyncio.sleep(0.5)
            raise HTTPException(401, "that is not the operator's secret")
        response = Response(status_code=204)
        response.set_cookie(
            SESSION_COOKIE, self._kiosk.access.tokens.issue(OPERATOR, _SESSION_LIFE), httponly=True, samesite="strict"
        )
        return response

    def _log_out(self, request: Request) -> Response:
        self._kiosk.access.tokens.revoke(request.cookies.get(SESSION_COOKIE, ""))
        response = Response(status_code=204)
        response.delete_cookie(SESSION_COOKIE)
        return response
