"""The sockets that the service listens on, and the thread that answers them."""

import asyncio
import logging
import socket
import ssl
import threading
import time
from typing import Any

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from warraq.config import Config, HttpsConfig
from warraq.errors import UsageError

_MOST_CONNECTIONS = 128  # beyond which the answer is 503
_IDLE_MAKE_ROOM_AT = 100  # connections
_log = logging.getLogger("warraq")


def listen(config: Config) -> socket.socket:
    try:
        return _bound(config.host, config.port)
    except OSError as error:
        raise UsageError(f"cannot listen on {config.host}:{config.port} ({error.strerror}); change `listen`") from error


def listen_for_own_screen(config: Config) -> socket.socket | None:
    if config.own_screen is None:
        return None
    try:
        return _bound(*config.own_screen)
    except OSError as error:
        _log.warning("this computer's own screen cannot have %s:%d (%s)", *config.own_screen, error.strerror)
        return None


def _bound(host: str, port: int) -> socket.socket:
    listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class WebServer:
    """`listener` speaks `https`, if that is given, and `own_screen` never does. Both are closed at the end."""

    def __init__(
        self, app: ASGIApp, listener: socket.socket, https: HttpsConfig | None, own_screen: socket.socket | None
    ) -> None:
        self._servers = {listener: _server(app, https)} | ({own_screen: _server(app, None)} if own_screen else {})
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), name="http", daemon=True)

    def start(self) -> None:
        self._thread.start()
        while self.is_running and not all(server.started for server in self._servers.values()):
            time.sleep(0.01)

    def wind_down(self) -> None:
        """Requests under way are still answered."""
        for server in self._servers.values():
            server.should_exit = True

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    async def _serve(self) -> None:
        await asyncio.gather(*(server.serve([listener]) for listener, server in self._servers.items()))


class _Connection(H11Protocol):
    """uvicorn counts a socket that says nothing against its limit, and never closes it. Here the oldest make room."""

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self.opened_at = time.monotonic()
        others = [other for other in self.connections if isinstance(other, _Connection) and other is not self]
        idle = [other for other in others if other.cycle is None or other.cycle.response_complete]
        idle = [other for other in idle if not other.transport.get_write_buffer_size()]
        for other in sorted(idle, key=lambda other: other.opened_at)[: max(0, len(others) - _IDLE_MAKE_ROOM_AT)]:
            self.connections.discard(other)
            other.transport.abort()


def _server(app: ASGIApp, https: HttpsConfig | None) -> uvicorn.Server:
    if https:
        _check_certificate(https)
    options = uvicorn.Config(
        app,
        log_config=None,
        log_level="error",
        access_log=False,  # a search puts field values in its address
        lifespan="off",
        ws="none",
        http=_Connection,
        proxy_headers=False,
        server_header=False,
        limit_concurrency=_MOST_CONNECTIONS,
        timeout_graceful_shutdown=5,
        ssl_certfile=str(https.cert_file) if https else None,
        ssl_keyfile=str(https.key_file) if https else None,
    )
    return uvicorn.Server(options)


def _check_certificate(https: HttpsConfig) -> None:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(https.cert_file, https.key_file, password="")
    except OSError as error:
        raise UsageError(
            f"[https]: {https.cert_file} and {https.key_file} must be a certificate and its key, "
            f"in PEM and with no passphrase ({error})"
        ) from error
