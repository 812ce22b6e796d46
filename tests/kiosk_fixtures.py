import socket
import threading
from contextlib import contextmanager

import httpx
import pytest

import fake_libcamera
from helpers import EXAMPLES, VALUES, encoded, photo
from warraq.config import Config
from warraq.service import Kiosk
from warraq_export.evaluate.system.processes import wait_for


@pytest.fixture(scope="session")
def sheets(intake_filler):
    """Photographs: a clean sheet, another one, one whose date needs review, and one whose town does too."""
    intake_filler.rng.seed(0)
    changes = {"good": {}, "other": {"name": "نور علي"}, "doubtful": {"birth_date": "1987-02-31"}}
    changes["unlisted"] = {"town": "القاهرة", "birth_date": "1987-02-31"}
    return {name: photo(intake_filler.fill(VALUES | change)) for name, change in changes.items()}


@pytest.fixture(scope="session")
def upload(sheets):
    return {name: encoded(grey, ".jpg") for name, grey in sheets.items()}


@pytest.fixture
def rig():
    """A camera module under the real picamera2."""
    rig = fake_libcamera.plug_in()
    yield rig
    wait_for(lambda: not rig.acquired)


@pytest.fixture
def running(tmp_path):
    """Starts a kiosk in this process, on a real socket, so that its hardware can be faked."""

    @contextmanager
    def running(**settings):
        kiosk = Kiosk(Config(tmp_path / "state", **{"forms": (EXAMPLES / "intake.toml",), "risk": 0.05} | settings))
        listener, stopping = socket.create_server(("127.0.0.1", 0)), threading.Event()
        thread = threading.Thread(target=kiosk.run, args=(listener, stopping))
        kiosk.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        kiosk.secret = (tmp_path / "state" / "operator.secret").read_text().strip()
        kiosk.anyone = httpx.Client(base_url=kiosk.url, trust_env=False, timeout=60)
        kiosk.operator = httpx.Client(
            base_url=kiosk.url, trust_env=False, timeout=60, headers={"Authorization": f"Bearer {kiosk.secret}"}
        )
        thread.start()
        try:
            kiosk.anyone.get("/healthz")
            yield kiosk
        finally:
            stopping.set()
            thread.join()

    return running


@pytest.fixture
def kiosk(running):
    with running() as kiosk:
        yield kiosk
