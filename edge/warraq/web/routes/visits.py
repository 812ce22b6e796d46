"""The routes by which the kiosk's screen follows a visit, and acts in it. Each action answers with the visit's view."""

from collections.abc import Callable
from contextlib import suppress

import cv2
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.kiosk.intake.handing_in import read_upload
from warraq.kiosk.visits import PassedError, Visit
from warraq.web.context import Context, origin_of, revision_of, whole_number


class VisitRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk, self._visits = kiosk, kiosk.visits

    def routes(self) -> list[Route]:
        post = ["POST"]
        return [
            Route("/v1/screen", self._screen_state),
            Route("/v1/screen/preview", self._preview),
            Route("/v1/screen/last-page", self._last_page_at_camera, methods=post),
            Route("/v1/visits", self._begin, methods=post),
            Route("/v1/visits/{id}/picture", self._add_picture, methods=post),
            Route("/v1/visits/{id}/form", self._save_form, methods=post),
            Route("/v1/visits/{id}/{action}", self._act, methods=post),
        ]

    def _screen_state(self, request: Request) -> Response:
        state = self._kiosk.screen.state(whole_number(request, "strokes"), request.query_params.get("visit", ""))
        return JSONResponse(state | {"devices": self._kiosk.health()["devices"]})

    async def _preview(self, _: Request) -> Response:
        preview = self._kiosk.screen.preview
        if preview is None:
            return Response(status_code=204)
        return Response(
            cv2.imencode(".jpg", preview, [cv2.IMWRITE_JPEG_QUALITY, 60])[1].tobytes(), media_type="image/jpeg"
        )

    def _last_page_at_camera(self, _: Request) -> Response:
        """For a screen that names no visit."""
        with suppress(PassedError):
            if visit := self._visits.current():
                self._visits.no_more_pages(visit.id, visit.turn)
        return Response(status_code=204)

    async def _begin(self, request: Request) -> Response:
        way = (await self._kiosk.json(request)).get("way")
        if way not in ("pen", "upload"):
            raise HTTPException(400, '"way" must be "pen" or "upload"')
        return await self._answer(lambda: self._visits.begin(way))

    async def _add_picture(self, request: Request) -> Response:
        desk, turn = self._kiosk.desk, whole_number(request, "turn")
        desk.require_forms()
        async with self._kiosk.body(request) as body:
            upload = await self._kiosk.work(lambda: read_upload(desk.filing, desk, body))
        return await self._answer(lambda: self._visits.add_picture(request.path_params["id"], turn, upload))

    async def _save_form(self, request: Request) -> Response:
        body, turn = await self._kiosk.json(request), whole_number(request, "turn")
        form, origin = await self._kiosk.work(lambda: self._kiosk.desk.read_pen_form(body)), origin_of(request, body)
        return await self._answer(lambda: self._visits.save_form(request.path_params["id"], turn, form, origin))

    async def _act(self, request: Request) -> Response:
        visits, identifier, turn = self._visits, request.path_params["id"], whole_number(request, "turn")
        body, is_unlisted = await self._kiosk.json(request), bool(request.query_params.get("unlisted"))
        actions: dict[str, Callable[[], Visit]] = {
            "stay": lambda: visits.stay(identifier),
            "leave": lambda: visits.leave(identifier),
            "same-person": lambda: visits.say_whose(identifier, turn, True),
            "other-person": lambda: visits.say_whose(identifier, turn, False),
            "last-page": lambda: visits.no_more_pages(identifier, turn),
            "answer": lambda: visits.answer(identifier, turn, body, is_unlisted, revision_of(request)),
            "withdraw": lambda: visits.withdraw(identifier, turn),
        }
        if request.path_params["action"] not in actions:
            raise HTTPException(404, "there is no such action")
        return await self._answer(actions[request.path_params["action"]])

    async def _answer(self, action: Callable[[], Visit]) -> Response:
        return JSONResponse(await run_in_threadpool(lambda: self._visits.view(action())))
