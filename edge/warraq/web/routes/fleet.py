"""The office's list of its kiosks."""

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.fleet.installed import last_pack
from warraq.fleet.watching import list_kiosks
from warraq.web.context import Context


class FleetRoutes:
    def __init__(self, kiosk: Context) -> None:
        self._kiosk = kiosk

    def routes(self) -> list[Route]:
        return [Route("/v1/fleet", self._kiosks)]

    def _kiosks(self, request: Request) -> Response:
        self._kiosk.require_operator(request)
        return JSONResponse({"kiosks": list_kiosks(self._kiosk.store, last_pack(self._kiosk.config.state_dir))})
