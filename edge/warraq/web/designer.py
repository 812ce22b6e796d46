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

from warraq.errors import UsageError
from warraq.forms.drafting.document import Values
from warraq.forms.drafting.draft import Draft
from warraq.forms.schema.parse_fields import FIELD_KEYS
from warraq.forms.schema.reasons import REASONS
from warraq.forms.schema.template import PAPERS
from warraq.forms.schema.validation import CHECKSUMS
from warraq.inputs.picture import MAX_BYTES
from warraq.web.guard import foreign_refusal, guarded_app, page

_HOST = "127.0.0.1"


class Designer:
    def __init__(self, template: Path, blank: Path | None = None) -> None:
        self.key, self._draft, self._lock = secrets.token_urlsafe(18), Draft(template), threading.Lock()
        self._draft.load()  # so that a broken file stops the start
        self._given = self._draft.take_blank(blank) if blank else {}

    def app(self) -> Starlette:
        draft = self._draft
        actions: dict[str, Callable[[Values], Any]] = {
            "open": self._open,
            "layout": lambda body: draft.layout(body["values"]),
            "picture": lambda body: Response(draft.picture(body["values"], body["page"]), media_type="image/png"),
            "pdf": lambda body: Response(draft.pdf(body["values"]), media_type="application/pdf"),
            "proposals": lambda body: draft.proposals(body["values"]),
            "blank": lambda body: draft.take_blank(base64.b64decode(body["file"]), body["name"]),
            "file": lambda body: {"name": draft.keep(base64.b64decode(body["file"]), body["name"])},
            "try": self._try,
            "save": self._save,
        }
        routes = [Route(f"/designer/{name}", self._route(action), methods=["POST"]) for name, action in actions.items()]
        return guarded_app([Route("/", page("designer.html")), *routes], self._refusal)

    def _refusal(self, request: HTTPConnection) -> Response | None:
        given = request.headers.get("x-designer-key", "").encode(errors="replace")
        if request.url.path.startswith("/designer/") and not hmac.compare_digest(given, self.key.encode()):
            return JSONResponse({"error": "open the whole address that `warraq form design` printed"}, 401)
        return foreign_refusal(request, lambda name: name in (_HOST, "localhost"))

    def _route(self, action: Callable[[Values], Any]) -> Callable[[Request], Awaitable[Response]]:
        def in_turn(body: Values) -> Any:
            with self._lock:
                return action(body)

        async def respond(request: Request) -> Response:
            if int(request.headers.get("content-length", 0)) > MAX_BYTES:
                raise HTTPException(413, "the file is too large")
            answer = await run_in_threadpool(in_turn, await request.json())
            return answer if isinstance(answer, Response) else JSONResponse(answer)

        return respond

    def _open(self, _: Values) -> Values:
        choices = {"paper": list(PAPERS), "checksum": CHECKSUMS}
        values = self._draft.load()
        setup = {"file": str(self._draft.path), "keys": FIELD_KEYS, "choices": choices, "reasons": REASONS}
        return setup | {"values": values | self._given | ({"paper": values["paper"]} if "paper" in values else {})}

    def _try(self, body: Values) -> Values:
        fields, pictures = self._draft.try_sheet(body["values"], base64.b64decode(body["file"]))
        return {"fields": fields, "pictures": [base64.b64encode(picture).decode() for picture in pictures]}

    def _save(self, body: Values) -> Values:
        values, self._given = self._draft.save(body["values"]), {}
        return {"values": values}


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
    uvicorn.Server(options).run([listener])
