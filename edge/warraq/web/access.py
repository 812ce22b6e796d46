"""Who may do what at the kiosk."""

import base64
import hmac
import ipaddress
import secrets
import socket
from pathlib import Path

from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse, Response

from warraq.config import Config
from warraq.kiosk.tokens import Tokens
from warraq.support.durable import PRIVATE, write_atomically
from warraq.support.textfile import read_text
from warraq.web.guard import foreign_refusal
from warraq.web.operators import OPERATOR, Operators

SECRET_FILE = "operator.secret"
SESSION_COOKIE = "warraq_session"
_SESSION_LIFE = 600  # idle seconds
_WAYS_IN = ("/operator", "/fleet", "/phone", "/v1/session")


class Access:
    def __init__(self, config: Config) -> None:
        self.tokens = Tokens()  # visitors'
        self._sessions, self._operators = Tokens(), Operators(config.state_dir)
        self._config = config
        self._secret = _load_secret(config.state_dir / SECRET_FILE)

    def log_in(self, name: str, password: str) -> str | None:
        """A session's key. With no name, the password is the device's secret."""
        if not name.strip() or name.strip().lower() == OPERATOR:
            return self._sessions.issue(f" {OPERATOR}", _SESSION_LIFE) if self._is_secret(password) else None
        name = self._operators.known_as(name)
        is_admitted = self._operators.admits(name, password)
        return self._sessions.issue(f"{self._operators.stamp(name)} {name}", _SESSION_LIFE) if is_admitted else None

    def log_out(self, request: HTTPConnection) -> None:
        self._sessions.revoke(self.seat(request))

    def seat(self, request: HTTPConnection) -> str:
        return request.cookies.get(SESSION_COOKIE, "")

    def operator(self, request: HTTPConnection) -> str:
        """The operator's name, or "" if it is none. A new password, or being removed, ends a session."""
        if self._is_secret(_credential(request.headers, "bearer")):
            return OPERATOR
        stamp, _, name = (self._sessions.subject(self.seat(request)) or "").partition(" ")
        return name if not stamp or self._operators.stamp(name) == stamp else ""

    def visitor_token(self, request: HTTPConnection) -> str:
        return request.headers.get("x-record-token") or _credential(request.headers, "bearer")

    def refusal(self, request: HTTPConnection) -> Response | None:
        """Beyond loopback, all but the health report and the operator's way in need the secret or a login."""
        path = request.scope["path"]  # not `url.path`, which older Starlettes build from the Host header
        if refusal := foreign_refusal(request, self._knows):
            return refusal
        is_way_in = (path in _WAYS_IN or path.startswith("/static/")) and self._operators.names()
        if self._is_local(request) or path == "/healthz" or self.operator(request) or self._has_password(request):
            return None
        if is_way_in:
            return None
        # A browser would put its own dialog over the operator's screen.
        challenge = {} if request.headers.get("x-screen") == OPERATOR else {"WWW-Authenticate": 'Basic realm="Warraq"'}
        return JSONResponse({"error": "this needs the token"}, 401, challenge)

    def _is_local(self, request: HTTPConnection) -> bool:
        return self._config.is_loopback or tuple(request.scope.get("server") or ()) == self._config.own_screen

    def _is_secret(self, text: str) -> bool:
        return hmac.compare_digest(text.strip().encode(errors="replace"), self._secret.encode())

    def _has_password(self, request: HTTPConnection) -> bool:
        """A browser keeps these for good, so they open the visitor's screen and not the operator's."""
        try:
            return self._is_secret(base64.b64decode(_credential(request.headers, "basic")).decode().partition(":")[2])
        except ValueError:
            return False

    def _knows(self, name: str) -> bool:
        """Raises ValueError for a name that is not ours and is no address."""
        machine, is_open = socket.gethostname().lower(), not self._config.is_loopback
        own = ("localhost", self._config.host, *self._config.hosts, *(machine, f"{machine}.local") * is_open)
        return name in own or ipaddress.ip_address(name).is_loopback or is_open


def _credential(headers: Headers, scheme: str) -> str:
    given, _, value = headers.get("authorization", "").partition(" ")
    return value.strip() if given.lower() == scheme else ""


def _load_secret(path: Path) -> str:
    if not path.exists() or not read_text(path).strip():
        letters = base64.b32encode(secrets.token_bytes(15)).decode().lower()
        write_atomically(path, f"{letters}\n".encode(), PRIVATE)
    return read_text(path).strip()
