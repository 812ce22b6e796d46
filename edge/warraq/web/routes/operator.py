"""The routes for the operator."""

import asyncio
import logging
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from typing import IO

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from warraq.records import accuracy
from warraq.records.reports.exports import export_lines, write_workbook
from warraq.records.selection import Selection
from warraq.records.store.catalogue import with_number
from warraq.records.store.database import explained
from warraq.records.store.scratch import scratch_folder
from warraq.records.store.tallies import waiting_checks
from warraq.web.access import SESSION_COOKIE
from warraq.web.context import Context, whole_number

_PAGE = 100
_AFTER_WRONG_PASSWORD = 0.5  # seconds
_EXPORTS = {
    "json": ("jsonl", "application/x-ndjson"),
    "csv": ("csv", "text/csv"),
    "xlsx": ("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
_log = logging.getLogger("warraq")


class OperatorRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk, self._logging_in = kiosk, asyncio.Lock()

    def routes(self) -> list[Route]:
        return [
            Route("/v1/records", self._list),
            Route("/v1/records/{id}", self._delete, methods=["DELETE"]),
            Route("/v1/records/{id}/delivery", self._delivery),
            Route("/v1/export", self._export),
            Route("/v1/submissions", self._submissions),
            Route("/v1/submissions/{id}", self._act_on_submission, methods=["POST", "DELETE"]),
            Route("/v1/status", self._status),
            Route("/v1/session", self._log_in, methods=["POST"]),
            Route("/v1/session", self._log_out, methods=["DELETE"]),
        ]

    def _list(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        store, selection, skip = self._kiosk.store, _selection(request), whole_number(request, "offset")
        found = store.numbered(selection, newest_first=selection.status != "review")
        records = [with_number(record, number) for number, record in islice(found, skip, skip + _PAGE)]
        # A short number is in many values, and the record that it is the number of must not be lost among them.
        named = store.find(selection.search) if selection.search else None
        return JSONResponse({"records": records, "forms": store.forms(), "named": named and store.opened(named)})

    def _submissions(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        submissions = self._kiosk.store.submissions
        problems = [problem._asdict() for problem in submissions.problems()]
        return JSONResponse(
            {"counts": submissions.counts() if self._kiosk.config.openrosa else None, "problems": problems}
        )

    def _act_on_submission(self, request: Request) -> Response:
        """POST sends it again; DELETE says that a withdrawn one has been deleted on the server."""
        self._kiosk.require_operator(request)
        submissions = self._kiosk.store.submissions
        (submissions.retry if request.method == "POST" else submissions.dismiss)(request.path_params["id"])
        self._kiosk.desk.on_change()
        return Response(status_code=204)

    def _delivery(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        record, _ = self._kiosk.own_record(request)
        return JSONResponse({"undelivered": self._kiosk.store.is_undelivered(record["id"])})

    def _delete(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        record, _ = self._kiosk.own_record(request)
        was_undelivered = self._kiosk.store.is_undelivered(record["id"])
        number = self._kiosk.store.number_of(record["id"])
        self._kiosk.store.delete([record["id"]])
        self._kiosk.visits.record_closed(record["id"])
        if not was_undelivered:
            return Response(status_code=204)
        warning = f"record {number} was deleted before it had all been sent to the office"
        _log.warning("%s", warning)
        return Response(status_code=204, headers={"Warning": f'199 warraq "{warning}"'})

    def _export(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        store, selection = self._kiosk.store, _selection(request)
        suffix, media_type = _EXPORTS.get(request.query_params.get("format", ""), _EXPORTS["json"])
        headers = {"Content-Disposition": f'attachment; filename="records.{suffix}"'}
        if suffix != "xlsx":
            return StreamingResponse(export_lines(store, suffix == "csv", selection), 200, headers, media_type)
        return StreamingResponse(self._workbook(selection), 200, headers, media_type)

    def _workbook(self, selection: Selection) -> Iterator[bytes]:
        """Made whole before anything is sent, so that a full disk is an error and not half a file."""
        store = self._kiosk.store
        with explained(store.folder), ExitStack() as stack:
            file = stack.enter_context(tempfile.TemporaryFile(dir=store.folder))
            with scratch_folder(store.folder) as scratch:
                write_workbook(store, file, selection, self._kiosk.desk.latest(), scratch)
            file.seek(0)
            return _chunks(file, stack.pop_all())

    def _status(self, request: Request) -> Response:
        store, who = self._kiosk.store, self._kiosk.require_operator(request)
        counts = {
            "review": store.count("review"),
            "accepted": store.count("accepted"),
            "backlog": store.backlog(),
            "unread": store.ledger.count("unread"),
            "checks": len(waiting_checks(store.db)),
        }
        details = {"device": store.device, "models": self._kiosk.desk.models, "free_mb": store.free_bytes() >> 20}
        warnings = {"above_risk": accuracy.warnings(accuracy.accuracy(store.db)), "misfits": self._kiosk.desk.misfits}
        return JSONResponse(self._kiosk.health() | counts | details | warnings | {"operator": who})

    async def _log_in(self, request: Request) -> Response:
        body = await self._kiosk.json(request)
        async with self._logging_in:  # one at a time, which bounds both guessing and scrypt's memory
            key = await run_in_threadpool(self._kiosk.access.log_in, str(body.get("name", "")), str(body.get("secret")))
            if key is None:
                await asyncio.sleep(_AFTER_WRONG_PASSWORD)
                raise HTTPException(401, "that is not the operator's secret, or an operator's name and password")
        response = Response(status_code=204)
        response.set_cookie(SESSION_COOKIE, key, httponly=True, samesite="strict")
        return response

    def _log_out(self, request: Request) -> Response:
        self._kiosk.claims.release(self._kiosk.access.seat(request))
        self._kiosk.access.log_out(request)
        response = Response(status_code=204)
        response.delete_cookie(SESSION_COOKIE)
        return response


def _chunks(file: IO[bytes], closing: ExitStack) -> Iterator[bytes]:
    with closing:
        yield from iter(lambda: file.read(2**18), b"")


def _selection(request: Request) -> Selection:
    return Selection(*(request.query_params.get(key, "") for key in ("status", "q", "form", "since", "until")))
