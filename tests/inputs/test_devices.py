import sys

import cv2
import numpy as np
import pytest

from fakes import fake_evdev, fake_picamera2, pen_events
from warraq.inputs.camera import DeviceError, PiCamera, ReplayCamera, UsbCamera
from warraq.inputs.tablet import Tablet
from warraq_export.measure.processes import wait_for

SCENE = np.tile(np.arange(1000, dtype=np.uint8), (750, 1))


def plug(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, name, module)
    return module


def fault(action):
    with pytest.raises(DeviceError) as caught:
        action()
    return caught.value.state


def test_the_pi_camera_watches_small_and_reads_whole_once_exposure_settles(monkeypatch):
    rig = plug(monkeypatch, "picamera2", fake_picamera2(SCENE)).rig
    camera, rig.unsettled = PiCamera(0, 60), 3
    assert camera.preview().shape == (480, 640)
    assert np.array_equal(camera.capture(), SCENE)
    assert rig.calls[-1] == ("main", True)
    assert (rig.controls["AeFlickerPeriod"], rig.queue, "AfMode" in rig.controls) == (8333, False, False)


def test_autofocus_is_used_where_offered(monkeypatch):
    rig = plug(monkeypatch, "picamera2", fake_picamera2(SCENE, ["AfMode"])).rig
    PiCamera(0, 50)
    assert rig.controls == {"AfMode": 2}


def test_pi_camera_faults(monkeypatch):
    rig = plug(monkeypatch, "picamera2", fake_picamera2(SCENE)).rig
    camera, rig.hung = PiCamera(0, 50), True
    assert fault(camera.preview) == "hung"
    camera.close()
    assert rig.calls == ["closed"]
    rig.busy = True
    assert fault(lambda: PiCamera(0, 50)) == "busy"
    rig.attached = False
    assert fault(lambda: PiCamera(0, 50)) == "missing"
    plug(monkeypatch, "picamera2", None)
    assert fault(lambda: PiCamera(0, 50)) == "missing"


def test_a_usb_camera(monkeypatch, tmp_path):
    assert fault(lambda: UsbCamera(str(tmp_path / "video0"))) == "missing"
    (tmp_path / "video0").touch()
    assert fault(lambda: UsbCamera(str(tmp_path / "video0"))) == "busy"
    frames = [cv2.imencode(".jpg", SCENE)[1].reshape(1, -1), np.dstack([SCENE] * 3)]

    class Video:
        def __init__(self, *_):
            self.isOpened = self.grab = self.set = self.get = self.release = lambda *_: True

        def read(self):
            return (True, frames.pop(0)) if frames else (False, None)

    monkeypatch.setattr(cv2, "VideoCapture", Video)
    camera = UsbCamera(str(tmp_path / "video0"))
    assert camera.preview().shape == (188, 250)
    assert np.array_equal(camera.capture(), SCENE)
    assert fault(camera.capture) == "unplugged"


def test_a_video_is_replayed_to_its_last_frame(tmp_path):
    video = cv2.VideoWriter(str(tmp_path / "desk.avi"), cv2.VideoWriter.fourcc(*"MJPG"), 20, (64, 48))
    for level in (20, 20, 20, 220):
        video.write(np.full((48, 64, 3), level, np.uint8))
    video.release()
    camera = ReplayCamera(tmp_path / "desk.avi", 1, False)
    assert camera.preview().mean() < 50
    wait_for(lambda: camera.preview().mean() > 200)
    assert camera.capture().mean() > 200
    assert fault(lambda: ReplayCamera(tmp_path / "none.avi", 1, False)) == "missing"


def test_the_tablet_keeps_proportions_and_ignores_hovering(monkeypatch):
    evdev = plug(monkeypatch, "evdev", fake_evdev())
    tablet = Tablet()
    evdev.send((1, 0x140, 1), (3, 0, 50), (0, 0, 0), *pen_events([(0, 0), (1000, 2000)]))
    assert (tablet.name, tablet.strokes(1)) == ("Pen", [[(0, 0), (0.5, 0.5)]])
    evdev.send((1, 0x14A, 1), (3, 0, 9999), (0, 0, 0), (1, 0x14A, 0), (0, 0, 0))
    assert tablet.strokes(1) == [[(1, 0.5)]]


def test_after_dropped_events_the_tablet_asks_for_its_state(monkeypatch):
    evdev = plug(monkeypatch, "evdev", fake_evdev())
    tablet = Tablet()
    evdev.send((1, 0x14A, 1), (3, 0, 200), (0, 0, 0), (0, 3, 0), (3, 0, 1900), (0, 0, 0))
    assert tablet.strokes(1) == [[(0.1, 0)]]


def test_tablet_faults(monkeypatch):
    evdev = plug(monkeypatch, "evdev", fake_evdev())
    tablet, evdev.rig.attached = Tablet(), False
    evdev.send()
    assert fault(lambda: tablet.strokes(1)) == "unplugged"
    assert fault(Tablet) == fault(lambda: Tablet("/dev/input/event1")) == "missing"
