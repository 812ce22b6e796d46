"""What every one of our servers does: keep other sites out, serve the screens' files, and put errors in words."""

import logging
from collections.abc import Callable
from pathlib import Path
from urllib.parse import urlsplit

from starlette.applications import Starlette
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, HTTPConnection, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from warraq.errors import InputError, WarraqError
from warraq.kiosk.review import GoneError, StaleError
from warraq.kiosk.visits import PassedError
from warraq.kiosk.worker import BusyError
from warraq.output.tables import json_line
from warraq.records.store.database import StorageError

Refusal = Callable[[HTTPConnection], Response | None]
_STATIC = Path(__file__).with_name("static")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_log = logging.getLogger("warraq")


def guarded_app(routes: list[Route], refusal: Refusal) -> Starlette:
    files = Mount("/static", StaticFiles(directory=_STATIC))
    handlers = dict.fromkeys((WarraqError, HTTPException, ClientDisconnect), _error_response)
    return Starlette(routes=[files, *routes], middleware=[Middleware(_Guard, refusal)], exception_handlers=handlers)


def page(name: str) -> Callable[[Request], Response]:
    return lambda _: FileResponse(_STATIC / name)


def foreign_refusal(request: HTTPConnection, knows: Callable[[str], bool]) -> Response | None:
    """What stops other web pages, and names that were rebound to this address. `knows` is given the host's name."""
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    try:
        address = urlsplit(f"//{host}")
        is_known = address.netloc == host and knows(address.hostname or "")
    except ValueError:
        is_known = False
    if not is_known:
        return JSONResponse({"error": "unknown Host; add it to `hosts` in the configuration"}, 403)
    is_embedded = (
        request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        and request.headers.get("sec-fetch-mode") != "navigate"
    )
    if is_embedded or origin not in (None, f"http://{host}", f"https://{host}"):
        return JSONResponse({"error": "requests from other sites are refused"}, 403)
    return None


class _Guard:
    """Checks every request, and puts the security headers on every response."""

    def __init__(self, app: ASGIApp, refusal: Refusal) -> None:
        self._app, self._refusal = app, refusal

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if scope["scheme"] == "https" and "set-cookie" in headers:
                    headers["set-cookie"] += "; Secure"
            await send(message)

        await (self._refusal(HTTPConnection(scope)) or self._app)(scope, receive, send_with_headers)


def _error_response(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, BusyError):
        return JSONResponse({"error": str(error), "problem": "busy"}, 503, {"Retry-After": "1"})
    if isinstance(error, GoneError):
        return JSONResponse({"error": str(error)}, 404)
    if isinstance(error, PassedError):
        return JSONResponse({"error": str(error), "problem": "passed"}, 409)
    if isinstance(error, StaleError):
        return JSONResponse(
            {"error": str(error), "problem": "stale", "changed": error.changed, "record": error.record}, 409
        )
    if isinstance(error, StorageError):
        _log.error("%s", error)
        return JSONResponse({"error": "nothing was stored: the disk is full or failing", "problem": "storage"}, 507)
    details = {key: getattr(error, key) for key in ("field", "problem") if hasattr(error, key)}
    body = {"source": "-", "error": error.cause} if isinstance(error, InputError) else {"error": str(error)}
    return Response(json_line(body | details), 422, media_type="application/json")
