"""The designer's own server. It listens on loopback, and answers only the page that holds its key."""

import base64
import hmac
import secrets
import socket
import threading
import webbrowser
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from warraq.errors import InputError, UsageError
from warraq.forms.drafting.document import Values, for_the_page, from_the_page
from warraq.forms.drafting.draft import Draft
from warraq.forms.drafting.template_store import DraftError, TemplateStore
from warraq.forms.registration.refusals import SheetError
from warraq.forms.render.printing import form_pdf
from warraq.forms.schema.parse_fields import FIELD_KEYS
from warraq.forms.schema.template import PAPERS, Rect
from warraq.forms.values.checksums import CHECKSUMS, CODE_CHECKSUMS
from warraq.inputs.picture import MAX_BYTES
from warraq.support.tomlfile import SettingError
from warraq.web.guard import foreign_refusal, guarded_app, page

_HOST = "127.0.0.1"


class Designer:
    """Each request brings the template as its page has it, so any number of pages may be open."""

    def __init__(self, template: Path, blank: Path | None = None) -> None:
        self.key, self.store, self._lock = secrets.token_urlsafe(18), TemplateStore(template), threading.Lock()
        self._draft = Draft(self.store)
        self.store.read()  # so that a broken file stops the start
        self._given = self._draft.take_blank(blank) if blank else {}

    def app(self) -> Starlette:
        draft, store = self._draft, self.store
        actions: dict[str, Callable[[Values], Any]] = {
            "open": self._open,
            "layout": self._layout,
            "picture": lambda it: Response(draft.picture(it["values"], it["page"]), media_type="image/png"),
            "proposals": lambda it: draft.proposals(it["values"], it.get("pages")),
            "snap": lambda it: {"field": draft.snapped(it["values"], it["page"], Rect(*it["box"]))},
            "blank": lambda it: draft.take_blank(_upload(it), it["name"]),
            "add-pages": lambda it: {"blank": draft.with_pages_added(it["values"], _upload(it))},
            "remove-page": lambda it: {"blank": draft.without_page(it["values"], it["page"])},
            "turn-page": lambda it: {"blank": draft.with_page_turned(it["values"], it["page"])},
            "file": lambda it: {"name": store.keep(_upload(it), it["name"])},
            "try": self._try,
            "save": self._save,
            "save-copy": lambda it: {"file": str(store.save_copy(it["values"], it["opened"]))},
            "pdf": lambda it: Response(form_pdf(store.saved_template(it["revision"])), media_type="application/pdf"),
        }
        routes = [Route(f"/designer/{name}", self._route(action), methods=["POST"]) for name, action in actions.items()]
        return guarded_app([Route("/", page("designer.html")), *routes], self._refusal)

    def _refusal(self, request: HTTPConnection) -> Response | None:
        given = request.headers.get("x-designer-key", "").encode(errors="replace")
        if request.scope["path"].startswith("/designer/") and not hmac.compare_digest(given, self.key.encode()):
            error = "open the whole address that `warraq form design` printed"
            return JSONResponse({"error": error, "problem": "wrong_address"}, 401)
        return foreign_refusal(request, lambda name: name in (_HOST, "localhost"))

    def _route(self, action: Callable[[Values], Any]) -> Callable[[Request], Awaitable[Response]]:
        def in_turn(body: Values) -> Response:
            with self._lock:
                try:
                    answer = action(body | {"values": from_the_page(body.get("values", {}))})
                except (UsageError, InputError) as error:
                    return JSONResponse(_told(error), 422)
            return answer if isinstance(answer, Response) else JSONResponse(answer)

        async def respond(request: Request) -> Response:
            if int(request.headers.get("content-length", 0)) > MAX_BYTES:
                raise HTTPException(413, "the file is too large")
            return await run_in_threadpool(in_turn, await request.json())

        return respond

    def _open(self, _: Values) -> Values:
        revision, (values, text) = self.store.revision(), self.store.read()
        choices = {"paper": list(PAPERS), "digits": CHECKSUMS, "code": CODE_CHECKSUMS}
        setup = {"file": str(self.store.path), "keys": FIELD_KEYS, "choices": choices, "given": self._given}
        return setup | {"values": for_the_page({"field": []} | values), "opened": text, "revision": revision}

    def _layout(self, body: Values) -> Values:
        found, fault = self._draft.layout(body["values"])
        return found | {"fault": fault and _told(fault), "columns": self._draft.register_columns(body["values"])}

    def _try(self, body: Values) -> Values:
        fields, pictures = self._draft.try_sheet(body["values"], _upload(body))
        return {"fields": fields, "pictures": [base64.b64encode(picture).decode() for picture in pictures]}

    def _save(self, body: Values) -> Values:
        self.store.save(body["values"], body["opened"], body["revision"], body.get("agreed", False))
        self._given = {}
        return {"revision": self.store.revision()}


def _upload(body: Values) -> bytes:
    return base64.b64decode(body["file"])


def _told(error: UsageError | InputError) -> Values:
    """With a code, and the fields and key that it concerns, from which the page makes its own sentence."""
    if isinstance(error, SettingError):
        place = {"key": error.key, "fields": error.fields, "limits": error.limits}
        return {"error": str(error), "problem": "template", "fault": error.problem} | place
    if isinstance(error, DraftError | SheetError):
        return {"error": str(error), "problem": error.problem}
    return {"error": str(error), "problem": "bad_file" if isinstance(error, InputError) else "template"}


def serve_designer(template: Path, blank: Path | None, port: int, opens_browser: bool) -> None:
    designer = Designer(template, blank)
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        raise UsageError(f"cannot listen on port {port} ({error.strerror}); give another --port") from error
    address = f"http://{_HOST}:{listener.getsockname()[1]}/#{designer.key}"
    print(f"The designer is at {address}\nIt saves to {template}. Stop it with Ctrl+C.", flush=True)
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    options = uvicorn.Config(designer.app(), log_config=None, log_level="error", lifespan="off", ws="none")
    try:
        uvicorn.Server(options).run([listener])
    finally:
        designer.store.tidy()
