import threading
import time

import cv2
import numpy as np
import pytest

from helpers import EXAMPLES
from warraq.config import CameraConfig, Config
from warraq.kiosk.devices import Supervisor
from warraq.kiosk.doctor import examine
from warraq_export.evaluate.system.processes import wait_for

CAMERA = CameraConfig("picamera2", "0")
DESK = np.full((1944, 1458), 100, np.uint8)


@pytest.fixture
def rig(rig):
    rig.scene = DESK
    return rig


def show(kiosk, rig, scene, guidance):
    """Put something under the camera, and wait for the kiosk to have judged it."""
    shots = rig.calls.count(("main", True))
    rig.scene = scene
    wait_for(lambda: guidance == "too_dark" or rig.calls.count(("main", True)) > shots)
    seen = len(rig.calls)
    wait_for(lambda: len(rig.calls) > seen and kiosk.screen.guidance == guidance)
    return [record["fields"]["name"]["value"] for record in kiosk.store.records()]


def with_hand(scene):
    return cv2.ellipse(scene.copy(), (800, 450), (130, 300), 0, 0, 360, 110, -1)


def test_each_sheet_makes_one_record(running, rig, sheets):
    first, second = "سعد خالد", "نور علي"
    with running(camera=CAMERA) as kiosk:
        wait_for(lambda: rig.calls.count(("main", True)))
        assert show(kiosk, rig, with_hand(sheets["good"]), "hidden") == []
        assert show(kiosk, rig, cv2.GaussianBlur(sheets["good"], (0, 0), 3.5), "blurred") == []
        assert show(kiosk, rig, sheets["good"], "done") == [first]
        assert kiosk.anyone.get("/v1/screen").json()["visit"]
        for disturbance, guidance in ((with_hand(sheets["good"]), "done"), (DESK // 9, "too_dark")):
            show(kiosk, rig, disturbance, guidance)
            assert kiosk.anyone.get("/v1/screen/preview").status_code == 204
            assert show(kiosk, rig, np.roll(sheets["good"], 9, axis=0), "done") == [first]
        assert show(kiosk, rig, sheets["other"], "done") == [first, second]
    with running(camera=CAMERA) as kiosk:
        assert show(kiosk, rig, sheets["other"], "done") == [first, second]
        assert kiosk.anyone.get("/v1/screen/preview").status_code == 204
        show(kiosk, rig, DESK, "place")
        wait_for(lambda: kiosk.anyone.get("/v1/screen/preview").status_code == 200)
        assert show(kiosk, rig, np.roll(sheets["other"], 7, axis=1), "done") == [first, second]
        assert kiosk.anyone.get("/v1/screen").json()["visit"] is None


def test_a_withdrawn_sheet_that_still_lies_there_does_not_return_with_a_restart(running, rig, sheets):
    with running(camera=CAMERA) as kiosk:
        wait_for(lambda: rig.calls.count(("main", True)))
        show(kiosk, rig, sheets["good"], "done")
        visit = kiosk.anyone.get("/v1/screen").json()["visit"]
        kiosk.anyone.post(f"/v1/records/{visit['id']}/withdraw", headers={"X-Record-Token": visit["token"]})
        assert kiosk.anyone.get("/v1/screen").json()["guidance"] == "withdrawn"
    with running(camera=CAMERA) as kiosk:
        assert show(kiosk, rig, np.roll(sheets["good"], 9, axis=0), "withdrawn") == []
        assert show(kiosk, rig, sheets["other"], "done") == ["نور علي"]


def test_an_idle_kiosk_writes_nothing(running, rig):
    with running(camera=CAMERA, retention_days=0.00001) as kiosk:
        wait_for(lambda: len(rig.calls) > 8)
        before = {file: file.stat().st_mtime_ns for file in kiosk.config.state_dir.iterdir()}
        wait_for(lambda: kiosk.anyone.get("/v1/screen") and kiosk.anyone.get("/healthz") and len(rig.calls) > 20)
        assert {file: file.stat().st_mtime_ns for file in kiosk.config.state_dir.iterdir()} == before


def test_camera_faults_are_shown_and_outlived(running, rig, upload):
    rig.attached = False
    with running(camera=CAMERA) as kiosk:
        for change, state in (
            ({}, "missing"),
            ({"attached": True, "busy": True}, "busy"),
            ({"busy": False}, "ok"),
            ({"hung": True}, "hung"),
            ({"hung": False}, "ok"),
        ):
            vars(rig).update(change)
            wait_for(lambda state=state: kiosk.anyone.get("/healthz").json()["devices"]["camera"]["state"] == state)
            assert kiosk.anyone.post("/v1/records", content=upload["good"]).status_code == 201


def test_a_driver_that_never_returns_is_left_behind():
    stuck, tries = threading.Event(), []

    def use(alive):
        tries.append(1)
        if len(tries) == 1:
            stuck.wait()
        while alive():
            time.sleep(0.01)

    supervisor = Supervisor("camera", use, hung_after=0.3)
    supervisor.start()
    wait_for(lambda: supervisor.check() or supervisor.state == "ok")
    stuck.set()
    supervisor.stop()
    assert len(tries) >= 2


def test_the_doctor(rig, sheets, tmp_path):
    config = Config(tmp_path / "state", forms=(EXAMPLES / "intake.toml",), camera=CAMERA)

    def problems():
        return {
            finding.subject: finding.text
            for finding in examine(config, tmp_path)
            if finding.level == "problem" and finding.subject != "clock"
        }

    rig.scene = sheets["good"]
    assert problems() == {}
    rig.scene = cv2.resize(sheets["good"], None, fx=0.75, fy=0.75, interpolation=cv2.INTER_AREA)
    assert "lower the camera" in problems()["mounting"]
    rig.attached = False
    for name, text in (("class/thermal/thermal_zone0/temp", "84000"), ("class/hwmon/hwmon1/in0_lcrit_alarm", "1")):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    found = problems()
    assert ("ribbon cable" in found["camera"], "84 °C" in found["heat"], "low voltage" in found["power"]) == (
        True,
        True,
        True,
    )
