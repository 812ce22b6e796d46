"""The service's sockets, with a small application behind them."""

import os
import socket
import ssl
import subprocess
from contextlib import ExitStack, contextmanager

import httpx
import pytest
from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.routing import Route

from helpers import ROOT
from warraq import UsageError
from warraq.config import Config, HttpsConfig
from warraq.web.access import Access
from warraq.web.guard import guarded_app
from warraq.web.server import WebServer
from warraq_export.evaluate.system.processes import free_port, wait_for


def with_cookie(_):
    (response := Response("here")).set_cookie("seat", "1")
    return response


@contextmanager
def serving(config):
    """Whatever `listen` says, the sockets are on loopback. Gives the port that stands for `listen`."""
    app = guarded_app([Route("/v1/screen", with_cookie)], Access(config).refusal)
    listener = socket.create_server(("127.0.0.1", 0), backlog=512)
    own_screen = socket.create_server(config.own_screen) if config.own_screen else None
    server = WebServer(app, listener, config.https, own_screen)
    server.start()
    try:
        yield listener.getsockname()[1]
    finally:
        server.wind_down()
        wait_for(lambda: not server.is_running)


def get(port, scheme="http", **options):
    return httpx.get(f"{scheme}://127.0.0.1:{port}/v1/screen", trust_env=False, timeout=60, **options)


def test_sockets_that_say_nothing_do_not_shut_others_out(tmp_path):
    with serving(Config(tmp_path)) as port, ExitStack() as idle:
        for _ in range(200):
            idle.enter_context(socket.create_connection(("127.0.0.1", port)))
        assert get(port).status_code == 200


@pytest.mark.parametrize(("host", "beyond"), [("192.168.1.20", 0), ("0.0.0.0", 1)])
def test_on_a_network_the_kiosks_own_screen_still_opens_with_no_secret(tmp_path, host, beyond):
    own = free_port()
    with serving(Config(tmp_path, host, own - beyond)) as port:
        assert (get(port).status_code, get(own).status_code) == (401, 200)


def test_the_screens_script_opens_the_browser_at_the_kiosks_own_port(tmp_path):
    own = free_port()
    (tmp_path / "warraq.toml").write_text(f"listen = '0.0.0.0:{own - 1}'  # as in \"a:1\"\n")
    # Only the test's own port is asked: the one before it answers as a kiosk does to a stranger.
    (tmp_path / "curl").write_text(f'#!/bin/sh\ncase "$*" in *:{own}/v1/screen) ;; *) exit 22 ;; esac\n')
    (tmp_path / "chromium").write_text('#!/bin/sh\necho "$@"\nkill $PPID\n')
    for program in ("curl", "chromium"):
        (tmp_path / program).chmod(0o755)
    command = ["sh", ROOT / "systemd" / "warraq-screen", tmp_path / "warraq.toml"]
    done = subprocess.run(command, env={"PATH": f"{tmp_path}:{os.defpath}"}, capture_output=True, text=True, timeout=60)
    assert done.stdout.split()[-1] == f"http://127.0.0.1:{own}/"


def test_access_is_not_decided_by_a_path_in_the_host_header(tmp_path):
    scope = {"type": "http", "path": "/v1/screen", "headers": [(b"host", b"192.168.1.20/healthz?")]}
    assert Access(Config(tmp_path, "0.0.0.0")).refusal(HTTPConnection(scope)).status_code == 403


def test_https_with_the_sites_own_certificate(tmp_path):
    https, own = HttpsConfig(tmp_path / "site.pem", tmp_path / "site.key"), free_port()
    config = Config(tmp_path, port=own - 1, https=https)
    with pytest.raises(UsageError, match=r"site\.pem and .* must be a certificate and its key"):
        WebServer(None, None, https, None)
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=site"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", https.cert_file, "-keyout", https.key_file]
    subprocess.run(["openssl", *request.split(), *files], check=True, capture_output=True)
    with serving(config) as port:
        answer = get(port, "https", verify=ssl.create_default_context(cafile=https.cert_file))
        assert (answer.text, answer.headers["set-cookie"].endswith("; Secure")) == ("here", True)
        assert "Secure" not in get(own).headers["set-cookie"]
