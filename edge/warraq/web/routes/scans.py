"""The operator's routes for piles of scans: sending them, reconciling them, and saying whose pages are whose."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.inputs.picture import MAX_BYTES
from warraq.kiosk.intake import unread
from warraq.records import regrouping
from warraq.records.pages import SCAN, WHOLE_FILE
from warraq.records.reports import reconciliation
from warraq.records.store import RESERVE, StorageError
from warraq.web.context import Context, whole_number

_LISTED, _FILES_LISTED = 200, 50


class ScanRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk, self._store = kiosk, kiosk.store

    def routes(self) -> list[Route]:
        post = ["POST"]
        return [
            Route("/v1/scans", self._progress),
            Route("/v1/scans", self._upload, methods=post),
            Route("/v1/ledger", self._ledger),
            Route("/v1/scans/{id}", self._content),
            Route("/v1/scans/{id}", self._dismiss, methods=["DELETE"]),
            Route("/v1/scans/{id}/reread", self._reread, methods=post),
            Route("/v1/records/{id}/join", self._join, methods=post),
            Route("/v1/records/{id}/split", self._split, methods=post),
        ]

    def _progress(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        return JSONResponse(
            self._kiosk.inbox.progress() | {"unread": reconciliation.unread_scans(self._store, _LISTED)}
        )

    def _ledger(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        files = reconciliation.latest_files(self._store, whole_number(request, "before"), _FILES_LISTED)
        incomplete = reconciliation.incomplete_records(self._store, _LISTED)
        return JSONResponse({"files": files, "has_more": len(files) == _FILES_LISTED, "incomplete": incomplete})

    async def _upload(self, request: Request) -> Response:
        """Straight to disk, so that a long PDF takes no memory and outlives a restart."""
        who, query, room = self._kiosk.require_operator(request), request.query_params, self._store.free_bytes()
        self._kiosk.desk.require_forms()
        sender = f"{who} {query.get('batch') or self._kiosk.access.seat(request)}"
        with self._kiosk.inbox.uploads.receiving(query.get("name", ""), sender) as file:
            async for chunk in request.stream():
                file.write(chunk)
                if file.tell() > MAX_BYTES:
                    raise HTTPException(413, f"a file may be at most {MAX_BYTES >> 20} MB")
                if room - file.tell() < 2 * RESERVE:
                    raise StorageError(f"{self._store.folder}: the disk is full; export and delete old records")
        return Response(status_code=202)

    def _content(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        page, content = (
            self._store.ledger.get(request.path_params["id"]),
            self._store.image(request.path_params["id"], "", SCAN),
        )
        if not page or not content:
            raise HTTPException(404, "nothing of it was kept")
        if page.place != WHOLE_FILE:
            return Response(content, media_type="image/png" if content.startswith(b"\x89PNG") else "image/jpeg")
        return Response(content, 200, {"Content-Disposition": "attachment"}, "application/octet-stream")

    def _dismiss(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        unread.dismiss(self._store, request.path_params["id"])
        return Response(status_code=204)

    def _reread(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        desk, worker = self._kiosk.desk, self._kiosk.worker
        desk.require_forms()
        filed = unread.reread(desk.filing, desk, request.path_params["id"], lambda job: worker.submit(job).result())
        return JSONResponse({"forms": [{"outcome": each.kind, "record": each.record or None} for each in filed]})

    async def _join(self, request: Request) -> Response:
        who, first = self._kiosk.require_operator(request), request.path_params["id"]
        second = str((await self._kiosk.json(request)).get("record"))
        await run_in_threadpool(regrouping.join, self._store, first, second, who)
        return await run_in_threadpool(self._regrouped, [first], [first, second])

    def _split(self, request: Request) -> Response:
        who, identifier = self._kiosk.require_operator(request), request.path_params["id"]
        return self._regrouped(
            regrouping.split(self._store, identifier, whole_number(request, "page"), who), [identifier]
        )

    def _regrouped(self, now: list[str], before: list[str]) -> Response:
        for identifier in before:
            self._kiosk.visits.record_closed(identifier)
        self._kiosk.desk.on_change()
        return JSONResponse({"records": list(map(self._store.opened, now))})
