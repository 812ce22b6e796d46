"""Who may do what over HTTP."""

import base64
import hmac
import ipaddress
import secrets
import socket
from pathlib import Path
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from warraq.config import Config
from warraq.durable import write_atomically
from warraq.kiosk.tokens import Tokens
from warraq.textfile import read_text

SECRET_FILE = "operator.secret"
SESSION_COOKIE = "warraq_session"
OPERATOR = "operator"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Access:
    def __init__(self, config: Config) -> None:
        self.tokens = Tokens()
        self._config = config
        self._secret = _load_secret(config.state_dir / SECRET_FILE)

    def is_secret(self, text: str) -> bool:
        return hmac.compare_digest(text.strip().encode(errors="replace"), self._secret.encode())

    def is_operator(self, request: HTTPConnection) -> bool:
        session = request.cookies.get(SESSION_COOKIE, "")
        return self.is_secret(_credential(request.headers, "bearer")) or self.tokens.subject(session) == OPERATOR

    def visitor_token(self, request: HTTPConnection) -> str:
        return request.headers.get("x-record-token") or _credential(request.headers, "bearer")

    def refusal(self, request: HTTPConnection) -> JSONResponse | None:
        """What stops other web pages, rebound names and the network from reaching the kiosk."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self._knows(host):
            return JSONResponse({"error": "unknown Host; add it to `hosts` in the configuration"}, 403)
        is_embedded = (
            request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
            and request.headers.get("sec-fetch-mode") != "navigate"
        )
        if is_embedded or origin not in (None, f"http://{host}", f"https://{host}"):
            return JSONResponse({"error": "requests from other sites are refused"}, 403)
        if (
            self._config.is_loopback
            or request.url.path == "/healthz"
            or self.is_operator(request)
            or self._has_password(request)
        ):
            return None
        return JSONResponse({"error": "this needs the token"}, 401, {"WWW-Authenticate": 'Basic realm="Warraq"'})

    def _has_password(self, request: HTTPConnection) -> bool:
        """A browser keeps these for good, so they open the visitor's screen and not the operator's."""
        try:
            return self.is_secret(base64.b64decode(_credential(request.headers, "basic")).decode().partition(":")[2])
        except ValueError:
            return False

    def _knows(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        own = (
            () if self._config.is_loopback else (socket.gethostname().lower(), f"{socket.gethostname().lower()}.local")
        )
        try:
            return (
                name in ("localhost", self._config.host, *self._config.hosts, *own)
                or ipaddress.ip_address(name).is_loopback
                or bool(own)
            )
        except ValueError:
            return False


class Guard:
    """Checks every request, and puts the security headers on every response."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (self._access.refusal(HTTPConnection(scope)) or self._app)(scope, receive, send_with_headers)


def _credential(headers: Headers, scheme: str) -> str:
    given, _, value = headers.get("authorization", "").partition(" ")
    return value.strip() if given.lower() == scheme else ""


def _load_secret(path: Path) -> str:
    if not path.exists() or not read_text(path).strip():
        letters = base64.b32encode(secrets.token_bytes(15)).decode().lower()
        write_atomically(path, f"{letters}\n".encode(), 0o600)
    return read_text(path).strip()
