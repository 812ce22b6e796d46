"""The routes of docs/http-and-mqtt.md and the screens' files, as one application."""

import logging
from collections.abc import Callable
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from warraq.errors import InputError, WarraqError
from warraq.fonts import FONT_FILE
from warraq.kiosk.worker import BusyError
from warraq.output.tables import json_line
from warraq.records.database import StorageError
from warraq.web.access import Guard
from warraq.web.context import Context
from warraq.web.operator import OperatorRoutes
from warraq.web.visitor import VisitorRoutes

_STATIC = Path(__file__).with_name("static")
_log = logging.getLogger("warraq")


def make_app(kiosk: Context) -> Starlette:
    routes = [
        Route("/", _file(_STATIC / "visitor.html")),
        Route("/operator", _file(_STATIC / "operator.html")),
        Route("/static/font.ttf", _file(FONT_FILE)),
        Mount("/static", StaticFiles(directory=_STATIC)),
        *VisitorRoutes(kiosk).routes(),
        *OperatorRoutes(kiosk).routes(),
    ]
    handlers = dict.fromkeys((WarraqError, HTTPException, ClientDisconnect), _error_response)
    return Starlette(routes=routes, middleware=[Middleware(Guard, kiosk.access)], exception_handlers=handlers)


def _file(path: Path) -> Callable[[Request], Response]:
    return lambda _: FileResponse(path)


def _error_response(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, BusyError):
        return JSONResponse({"error": str(error), "problem": "busy"}, 503, {"Retry-After": "1"})
    if isinstance(error, StorageError):
        _log.error("%s", error)
        return JSONResponse({"error": "nothing was stored: the disk is full or failing", "problem": "storage"}, 507)
    details = {key: getattr(error, key) for key in ("field", "problem") if hasattr(error, key)}
    body = {"source": "-", "error": error.cause} if isinstance(error, InputError) else {"error": str(error)}
    return Response(json_line(body | details), 422, media_type="application/json")
