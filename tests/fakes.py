"""Stand-ins for picamera2 and evdev, with the calls, return shapes and faults of those libraries' own source."""

import errno
import os
from collections import namedtuple
from types import SimpleNamespace

import cv2
import numpy as np

AbsInfo = namedtuple("AbsInfo", "value min max fuzz flat resolution")
InputEvent = namedtuple("InputEvent", "sec usec type code value")


def fake_picamera2(scene, controls=("AeFlickerMode", "AeFlickerPeriod", "FrameDurationLimits")):
    """A module. Its `rig` says what is plugged in and what is wrong, and records what was done."""
    rig = SimpleNamespace(scene=scene, attached=True, busy=False, hung=False, unsettled=0, calls=[], controls={})

    class Picamera2:
        @staticmethod
        def global_camera_info():
            return [{"Model": "imx708", "Num": 0}] if rig.attached else []

        def __init__(self, camera_num=0):
            if camera_num >= len(self.global_camera_info()):
                raise RuntimeError(f"No camera number {camera_num} found")
            if rig.busy:
                raise RuntimeError("Camera __init__ sequence did not complete.")
            self.sensor_resolution = rig.scene.shape[::-1]
            self.camera_controls = dict.fromkeys(controls, (0, 1, 0))
            self.started = self.pending = False

        def create_still_configuration(self, main, lores=None, buffer_count=1, controls=None, queue=True):
            return {"main": main, "lores": lores, "controls": controls or {}, "queue": queue}

        def configure(self, camera_config):
            if not camera_config["lores"]["format"].startswith("YUV"):
                raise RuntimeError("lores stream must be YUV")
            for name in camera_config["controls"].keys() - self.camera_controls.keys():
                raise RuntimeError(f"Control {name} is not advertised by libcamera")
            self.camera_config, rig.controls, rig.queue = (
                camera_config,
                camera_config["controls"],
                camera_config["queue"],
            )

        def start(self):
            self.started = True

        def _wait(self, wait):
            assert self.started
            assert wait not in (None, True), "this could wait for ever"
            if rig.hung:
                self.pending = True
                raise TimeoutError

        def capture_metadata(self, wait=None):
            self._wait(wait)
            rig.unsettled -= 1
            return {"AeLocked": rig.unsettled < 0}

        def capture_array(self, name="main", wait=None):
            self._wait(wait)
            rig.calls.append((name, rig.unsettled < 0))
            width, height = self.camera_config[name]["size"]
            frame = np.full((height * 3 // 2, -(-width // 64) * 64), 128, np.uint8)
            frame[:height, :width] = cv2.resize(rig.scene, (width, height), interpolation=cv2.INTER_AREA)
            return frame

        def cancel_all_and_flush(self):
            self.pending = False

        def close(self):
            assert not self.pending, "closing with a job pending would hang"
            rig.calls.append("closed")

    return SimpleNamespace(Picamera2=Picamera2, rig=rig)


def fake_evdev():
    """A module with a keyboard and a 200 by 100 mm pen tablet, whose descriptor is a real pipe."""
    readable, writable = os.pipe()
    rig = SimpleNamespace(attached=True, events=[], position=[0, 0], keys=[])

    def send(*events):
        rig.events += [InputEvent(0, 0, *event) for event in events]
        os.write(writable, b".")

    class InputDevice:
        def __init__(self, dev):
            if not rig.attached and dev.endswith("1"):
                raise FileNotFoundError(errno.ENOENT, "No such file or directory")
            self.path, self.fd, self.name = dev, readable, "Pen" if dev.endswith("1") else "Keyboard"

        def capabilities(self, verbose=False, absinfo=True):
            axes = [(axis, self.absinfo(axis)) if absinfo else axis for axis in (0, 1)]
            return {1: [0x140, 0x14A], 3: axes} if self.name == "Pen" else {1: [30]}

        def absinfo(self, axis_num):
            return AbsInfo(rig.position[axis_num], 0, 2000, 0, 0, (10, 20)[axis_num])

        def active_keys(self):
            return rig.keys

        def read(self):
            os.read(readable, 4096)
            if not rig.attached:
                raise OSError(errno.ENODEV, "No such device")
            events, rig.events = rig.events, []
            if not events:
                raise BlockingIOError
            yield from events

        def close(self):
            self.fd = -1

    def list_devices():
        return ["/dev/input/event0"] + ["/dev/input/event1"] * rig.attached

    return SimpleNamespace(InputDevice=InputDevice, list_devices=list_devices, rig=rig, send=send)


def pen_events(stroke):
    """Contact, each point of a stroke, and release."""
    points = [event for x, y in stroke for event in ((3, 0, x), (3, 1, y), (0, 0, 0))]
    return [(1, 0x14A, 1), *points, (1, 0x14A, 0), (0, 0, 0)]
