"""The operator's routes for piles of scans, and for those that could not be read."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.inputs.picture import MAX_BYTES
from warraq.records import scans
from warraq.records.database import StorageError, explained
from warraq.records.store import RESERVE
from warraq.support.durable import PRIVATE, replacing
from warraq.web.context import Context

_LISTED = 200


class ScanRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk, self._db = kiosk, kiosk.store.db

    def routes(self) -> list[Route]:
        return [
            Route("/v1/scans", self._progress),
            Route("/v1/scans", self._upload, methods=["POST"]),
            Route("/v1/scans/{digest}", self._content),
            Route("/v1/scans/{digest}", self._dismiss, methods=["DELETE"]),
        ]

    def _progress(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        return JSONResponse(self._kiosk.inbox.progress() | {"unread": scans.list_unread(self._db, _LISTED)})

    async def _upload(self, request: Request) -> Response:
        """Straight to disk, so that a long PDF takes no memory and outlives a restart."""
        self._kiosk.require_operator(request)
        self._kiosk.desk.require_forms()
        place, room = self._kiosk.inbox.place_for(request.query_params.get("name", "")), self._kiosk.store.free_bytes()
        with explained(place), replacing(place, PRIVATE) as partial, partial.open("wb") as file:
            async for chunk in request.stream():
                file.write(chunk)
                if file.tell() > MAX_BYTES:
                    raise HTTPException(413, f"a file may be at most {MAX_BYTES >> 20} MB")
                if room - file.tell() < 2 * RESERVE:
                    raise StorageError(f"{place.parent}: the disk is full; export and delete old records")
        return Response(status_code=202)

    def _content(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        content, is_page = scans.unread_content(self._db, request.path_params["digest"])
        if not content:
            raise HTTPException(404, "nothing of it was kept")
        if is_page:
            return Response(content, media_type="image/png" if content.startswith(b"\x89PNG") else "image/jpeg")
        return Response(content, 200, {"Content-Disposition": "attachment"}, "application/octet-stream")

    def _dismiss(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        scans.dismiss_unread(self._db, request.path_params["digest"])
        return Response(status_code=204)
