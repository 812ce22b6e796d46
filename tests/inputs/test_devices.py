import gc
import os
import sys
from contextlib import closing
from unittest.mock import Mock

import cv2
import numpy as np
import pytest

from fakes import fake_evdev, pen_events
from helpers import ROOT
from warraq.config import load_config
from warraq.inputs.camera import DeviceError, PiCamera, ReplayCamera, UsbCamera
from warraq.inputs.tablet import Tablet
from warraq.kiosk.devices import open_camera
from warraq_export.evaluate.system.processes import wait_for

SCENE = np.tile(np.arange(1000, dtype=np.uint8), (750, 1))


def plug(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, name, module)
    return module


def fault(action):
    with pytest.raises(DeviceError) as caught:
        action()
    return caught.value.state


def descriptors():
    gc.collect()
    return len(os.listdir("/proc/self/fd"))


def test_the_pi_camera_watches_small_and_reads_whole_once_exposure_settles(rig):
    rig.scene = SCENE
    with closing(PiCamera(0, 60)) as camera:
        assert camera.preview().shape == (480, 640)
        rig.unexposed = 5
        assert np.array_equal(camera.capture(), SCENE)
    assert (rig.controls["AeFlickerPeriod"], "AfMode" in rig.controls) == (8333, False)


def test_a_whole_autofocus_scan_is_waited_for_but_not_an_endless_one(rig, monkeypatch):
    rig.scene, rig.can_focus, rig.frame_seconds = SCENE, True, 0.002
    with closing(PiCamera(0, 50)) as camera:
        rig.unfocused = 75
        assert (np.array_equal(camera.capture(), SCENE), rig.controls["AfMode"]) == (True, 2)
        monkeypatch.setattr("warraq.inputs.camera._FOCUS_SECONDS", 0.05)
        rig.unfocused = 10**9
        assert not np.array_equal(camera.capture(), SCENE)


@pytest.mark.parametrize("format", ["MJPEG", "YUYV"])
def test_a_usb_camera_works_with_the_shipped_configuration(rig, format):
    rig.scene, rig.usb_format = SCENE, format
    with closing(open_camera(load_config(ROOT / "systemd" / "warraq.toml").camera)) as camera:
        assert max(camera.preview().shape) <= 640
        assert np.abs(camera.capture().astype(int) - SCENE).mean() < 1


@pytest.mark.filterwarnings("ignore:.*DmaAllocator.__del__")
@pytest.mark.parametrize("trouble", ["busy", "no_memory", "will_not_configure"])
def test_a_camera_that_fails_to_start_is_given_back_with_every_descriptor(rig, trouble):
    setattr(rig, trouble, True)
    before = descriptors()
    assert [fault(lambda: PiCamera(0, 50)) for _ in range(3)] == ["busy"] * 3
    assert (descriptors() <= before, rig.acquired) == (True, False)
    setattr(rig, trouble, False)
    PiCamera(0, 50).close()


def test_a_pi_camera_that_hangs_or_is_missing(rig, monkeypatch):
    monkeypatch.setattr("warraq.inputs.camera._WAIT", 0.05)
    rig.hung = True
    with closing(PiCamera(0, 50)) as camera:
        assert fault(camera.preview) == "hung"
    rig.attached = False
    assert fault(lambda: PiCamera(0, 50)) == "missing"
    plug(monkeypatch, "picamera2", None)
    assert fault(lambda: PiCamera(0, 50)) == "missing"


def test_a_device_that_gives_flat_bgr_frames(monkeypatch, tmp_path):
    facts = {
        cv2.CAP_PROP_FOURCC: cv2.VideoWriter.fourcc(*"BGR3"),
        cv2.CAP_PROP_FRAME_WIDTH: 1000,
        cv2.CAP_PROP_FRAME_HEIGHT: 750,
    }
    video = Mock(get=facts.get, read=lambda: (True, np.dstack([SCENE] * 3).reshape(1, -1)))
    monkeypatch.setattr(cv2, "VideoCapture", lambda *_: video)
    assert np.array_equal(UsbCamera(str(tmp_path)).capture(), SCENE)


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
    assert fault(camera.capture) == "hung"
    (tmp_path / "video0").unlink()
    assert fault(camera.capture) == "unplugged"


def test_a_stalled_usb_camera_is_waited_for_once_and_briefly(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", {})
    video = Mock(**{"grab.return_value": False})
    monkeypatch.setattr(cv2, "VideoCapture", lambda *_: video)
    with pytest.raises(DeviceError, match="plugged in but has stalled"):
        UsbCamera(str(tmp_path)).preview()
    assert (video.grab.call_count, video.read.call_count) == (1, 0)
    assert os.environ == {"OPENCV_VIDEOIO_V4L_SELECT_TIMEOUT": "3"}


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


def test_a_touch_screen_is_not_taken_for_a_tablet_that_is_out(monkeypatch):
    rig = plug(monkeypatch, "evdev", fake_evdev()).rig
    rig.other, rig.attached = "Screen", False
    assert fault(Tablet) == "missing"
    rig.attached = True
    assert Tablet().name == "Pen"


def test_a_touch_pad_gives_way_to_a_tablet_that_is_plugged_in_again(monkeypatch):
    rig = plug(monkeypatch, "evdev", fake_evdev()).rig
    rig.other, rig.attached = "Pad", False
    with closing(Tablet()) as pad:
        assert (pad.name, pad.strokes(0)) == ("Pad", [])
        rig.attached = True
        assert fault(lambda: pad.strokes(0)) == "missing"
    assert Tablet().name == "Pen"


def test_a_named_tablet_is_found_again_at_another_path(monkeypatch):
    rig = plug(monkeypatch, "evdev", fake_evdev()).rig
    rig.other, rig.number = "Screen", 7
    assert Tablet("/dev/input/event0", "Pen").name == "Pen"


def test_a_tablet_is_grabbed_and_a_screen_is_left_to_the_browser(monkeypatch):
    evdev = plug(monkeypatch, "evdev", fake_evdev())
    with closing(Tablet()):
        assert evdev.rig.grabbed
        assert fault(Tablet) == "busy"
    evdev.rig.properties = [1]
    screen = Tablet("/dev/input/event1")
    evdev.send(*pen_events([(5, 5)]))
    assert (screen.strokes(1), evdev.rig.grabbed) == ([], None)
