"""The routes by which an operator's phone finds this computer, and sends it pages."""

import ipaddress
import socket
from contextlib import suppress

import cv2
import numpy as np
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.config import Config
from warraq.kiosk.intake.handing_in import read_upload
from warraq.kiosk.photographs import Doubt, add_photograph
from warraq.web.context import Context

_MODULE_PIXELS = 8


class PhoneRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk = kiosk

    def routes(self) -> list[Route]:
        return [
            Route("/v1/phone", self._address),
            Route("/v1/phone/code", self._code),
            Route("/v1/phone/pages", self._add_page, methods=["POST"]),
        ]

    def _address(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        return JSONResponse({"address": phone_address(self._kiosk.config)})

    def _code(self, request: Request) -> Response:
        import zxingcpp

        self._kiosk.require_operator(request)
        if not (address := phone_address(self._kiosk.config)):
            return Response(status_code=204)
        code = zxingcpp.create_barcode(address, zxingcpp.BarcodeFormat.QRCode).to_image(scale=_MODULE_PIXELS)
        return Response(cv2.imencode(".png", np.asarray(code))[1].tobytes(), media_type="image/png")

    async def _add_page(self, request: Request) -> Response:
        desk, query = self._kiosk.desk, request.query_params
        self._kiosk.require_operator(request)
        desk.require_forms()
        record, is_kept = query.get("record", ""), bool(query.get("keep"))
        async with self._kiosk.body(request) as body:
            outcome = await self._kiosk.work(
                lambda: add_photograph(desk.filing, read_upload(desk.filing, desk, body), record, is_kept)
            )
        if isinstance(outcome, Doubt):
            return JSONResponse({"error": "nothing was stored; take it again, or keep it", **outcome._asdict()}, 409)
        desk.on_change()
        return JSONResponse(outcome._asdict(), 201)


def phone_address(config: Config) -> str:
    """Empty if no phone can reach this computer. The first of `hosts` comes first: a certificate would name that."""
    if config.is_loopback:
        return ""
    host = next(iter(config.hosts), _own_address() if config.is_on_every_address else config.host)
    return f"http{'s' * bool(config.https)}://{f'[{host}]' if ':' in host else host}:{config.port}/phone"


def _own_address() -> str:
    """Debian gives its own name only a loopback address, but announces NAME.local."""
    name = socket.gethostname()
    with suppress(OSError):
        for address in socket.gethostbyname_ex(name)[2]:
            if not ipaddress.ip_address(address).is_loopback:
                return address
    return f"{name.removesuffix('.local')}.local"
