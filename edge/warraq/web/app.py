"""The routes of docs/http-and-mqtt.md and the kiosk's screens, as one application."""

from starlette.applications import Starlette
from starlette.routing import Route

from warraq.web.context import Context
from warraq.web.guard import guarded_app, page
from warraq.web.routes.fleet import FleetRoutes
from warraq.web.routes.operator import OperatorRoutes
from warraq.web.routes.phone import PhoneRoutes
from warraq.web.routes.records import RecordRoutes
from warraq.web.routes.review import ReviewRoutes
from warraq.web.routes.scans import ScanRoutes
from warraq.web.routes.visitor import VisitorRoutes
from warraq.web.routes.visits import VisitRoutes


def make_app(kiosk: Context) -> Starlette:
    screens = [Route("/", page("visitor.html"))]
    screens += [Route(f"/{name}", page(f"{name}.html")) for name in ("operator", "fleet", "phone")]
    audiences = (
        VisitorRoutes,
        VisitRoutes,
        RecordRoutes,
        OperatorRoutes,
        ReviewRoutes,
        ScanRoutes,
        FleetRoutes,
        PhoneRoutes,
    )
    return guarded_app(screens + [route for each in audiences for route in each(kiosk).routes()], kiosk.access.refusal)
