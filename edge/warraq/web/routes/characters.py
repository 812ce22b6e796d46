"""The routes of the operator's characters view."""

from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.kiosk.characters import screenful
from warraq.kiosk.review import Seen
from warraq.records.events import Json
from warraq.web.context import Context, whole_number

_MOST_ON_A_SCREEN = 120


class CharacterRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk = kiosk

    def routes(self) -> list[Route]:
        post = ["POST"]
        return [
            Route("/v1/characters", self._next, methods=post),
            Route("/v1/characters/seen", self._confirm, methods=post),
        ]

    async def _next(self, request: Request) -> Response:
        """A screenful of what is neither among the keys in `keep`, which stay claimed, nor in `passed`."""
        who, body = self._kiosk.require_operator(request), await self._kiosk.json(request)
        seat, claims, most = self._kiosk.access.seat(request), self._kiosk.claims, whole_number(request, "most")
        keep, passed = _list_of(body, "keep", str), _list_of(body, "passed", str)
        taken = {*keep, *passed, *claims.of_others(seat)}
        doubts = await run_in_threadpool(screenful, self._kiosk.store, min(most, _MOST_ON_A_SCREEN), taken)
        own = claims.take(seat, who, [doubt.key for doubt in doubts], len(doubts), keep)
        fields = [
            doubt._asdict() | {"key": doubt.key, "glances": [glance._asdict() for glance in doubt.glances]}
            for doubt in doubts
            if doubt.key in own
        ]
        return JSONResponse({"fields": fields})

    async def _confirm(self, request: Request) -> Response:
        who, body = self._kiosk.require_operator(request), await self._kiosk.json(request)
        fields = [_seen(given) for given in _list_of(body, "fields", dict)]
        return JSONResponse({"outcomes": await run_in_threadpool(self._kiosk.review.confirm_glances, fields, who)})


def _list_of(body: Json, key: str, kind: type) -> list[Any]:
    given = body.get(key, [])
    if not isinstance(given, list) or not all(isinstance(item, kind) for item in given):
        raise HTTPException(400, f'"{key}" must be a list of {"texts" if kind is str else "objects"}')
    return given


def _seen(given: Json) -> Seen:
    match given:
        case {"record": str(record), "field": str(field), "revision": int(revision), "seen": list(seen)}:
            return Seen(record, field, revision, seen)
    raise HTTPException(400, 'each field needs its "record", "field", "revision" and what was "seen"')
