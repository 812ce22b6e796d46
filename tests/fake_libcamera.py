"""A stand-in for libcamera and the kernel's DMA heap, so that the tests run the real picamera2.

`plug_in()` returns the rig: what is attached, what it sees, and what is wrong with it.
"""

import enum
import importlib.util
import os
import queue
import sys
import threading
import time
from collections import namedtuple
from dataclasses import dataclass, field
from types import SimpleNamespace
from unittest.mock import MagicMock

import cv2
import numpy as np
import pytest

# What picamera2 imports for previews, encoders and raw files, none of which Warraq uses.
_UNUSED = ("kms", "prctl", "piexif", "simplejpeg", "pidng", "pidng.camdefs", "pidng.core")


@dataclass
class Rig:
    scene: np.ndarray = field(default_factory=lambda: np.zeros((480, 640), np.uint8))
    attached: bool = True
    usb_format: str = ""  # a USB camera's, in place of a module
    can_focus: bool = False
    busy: bool = False
    hung: bool = False
    no_memory: bool = False
    will_not_configure: bool = False
    unexposed: int = 0  # frames
    unfocused: int = 0
    frame_seconds: float = 0.05
    acquired: bool = False
    controls: dict = field(default_factory=dict)
    calls: list = field(default_factory=list)  # the stream of each picture taken, and whether it had settled


rig = Rig()
ControlId = namedtuple("ControlId", "name type", defaults=[None])
ControlInfo = namedtuple("ControlInfo", "min max default", defaults=[0, 1, 0])
Orientation = enum.Enum("Orientation", [f"Rotate{a}{m}" for a in (0, 90, 180, 270) for m in ("", "Mirror")])
Status = enum.Enum("Status", "Valid Adjusted Invalid Complete Success")


class Size:
    def __init__(self, width, height):
        self.width, self.height = width, height


class Transform:
    def __init__(self, other=None, hflip=False, vflip=False, transpose=False):
        vars(self).update(vars(other) if other else {"hflip": hflip, "vflip": vflip, "transpose": transpose})

    def __str__(self):
        return str(vars(self))


class ColorSpace:
    YcbcrEncoding = Range = SimpleNamespace(Null=0, Full=0)
    Sycc = Smpte170m = Rec709 = Raw = classmethod(lambda cls: cls())
    primaries = transferFunction = ycbcrEncoding = range = 0

    def __init__(self, other=None):
        pass

    def __str__(self):
        return "sYCC"


class FrameBuffer:
    Plane = SimpleNamespace

    def __init__(self, planes):
        self.planes = planes
        self.metadata = SimpleNamespace(status=Status.Success, planes=[SimpleNamespace(bytes_used=0)])


class Stream:
    """And its configuration."""

    def __init__(self):
        self.stream = self.configuration = self
        self.formats = SimpleNamespace(
            pixel_formats=[rig.usb_format or "SRGGB10_CSI2P"], sizes=lambda _: [Size(*rig.scene.shape[::-1])]
        )

    def render(self, scene):
        width, height = self.size.width, self.size.height
        grey = cv2.resize(scene, (width, height), interpolation=cv2.INTER_LINEAR)
        if self.pixel_format == "MJPEG":
            return cv2.imencode(".jpg", grey)[1].tobytes()
        if self.pixel_format == "YUYV":
            return np.dstack([grey, np.full_like(grey, 128)]).tobytes()
        return np.pad(grey, ((0, height // 2), (0, self.stride - width)), constant_values=128).tobytes()


class CameraConfiguration(list):
    Status = Status
    sensor_config = None
    at = list.__getitem__

    def validate(self):
        for stream in self:
            stream.stride = 2 * stream.size.width if rig.usb_format else -(-stream.size.width // 64) * 64
            stream.frame_size = stream.stride * stream.size.height * (2 if rig.usb_format else 3) // 2
        return Status.Invalid if rig.will_not_configure else Status.Valid


class Request:
    Status, status = Status, Status.Complete

    def __init__(self, cookie):
        self.cookie, self.buffers, self.metadata = cookie, {}, {}
        self.add_buffer = self.buffers.__setitem__

    def reuse(self):
        self.metadata = {}


class Camera:
    @property
    def id(self):
        return "/base/axi/pcie@120000/rp1/" + (
            "usb@200000-1:1.0-046d:0825" if rig.usb_format else "i2c@80000/imx708@1a"
        )

    @property
    def properties(self):
        return {ControlId(name): 0 for name in ["Model"] + ["ColorFilterArrangement"] * (not rig.usb_format)}

    @property
    def controls(self):
        module = ["AeFlickerMode", "AeFlickerPeriod", "FrameDurationLimits", "NoiseReductionMode"]
        names = ["Brightness"] if rig.usb_format else module + ["AfMode", "AfRange"] * rig.can_focus
        return {ControlId(name): ControlInfo() for name in names}

    def acquire(self):
        if rig.busy or rig.acquired:
            raise RuntimeError("Failed to acquire camera: Device or resource busy")
        rig.acquired = True

    def release(self):
        rig.acquired = False

    def generate_configuration(self, roles):
        return None if rig.usb_format and len(roles) > 1 else CameraConfiguration(Stream() for _ in roles)

    def configure(self, _):
        return None

    create_request = Request

    def start(self, controls):
        rig.controls = {control.name: value for control, value in controls.items()}
        self._queued, self._drawn = queue.SimpleQueue(), {}
        self.queue_request = self._queued.put
        self._sensor = threading.Thread(target=self._expose, daemon=True)
        self._sensor.start()

    def stop(self):
        self._queued.put(None)
        self._sensor.join()

    def _expose(self):
        while request := self._queued.get():
            time.sleep(rig.frame_seconds)
            if rig.hung:
                continue
            scene, is_settled = rig.scene, rig.unexposed <= 0 and rig.unfocused <= 0
            if not rig.usb_format:
                request.metadata[ControlId("AeState")] = 1 if rig.unexposed > 0 else 2
                request.metadata[ControlId("AfState")] = 1 if rig.unfocused > 0 else 2
            rig.unexposed, rig.unfocused = rig.unexposed - 1, rig.unfocused - 1
            for stream, buffer in request.buffers.items():
                if self._drawn.get(buffer) is not scene or not is_settled:
                    self._drawn[buffer] = scene if is_settled else None
                    data = stream.render(scene if is_settled else scene // 4)
                    os.pwrite(buffer.planes[0].fd, data, 0)
                    buffer.metadata.planes[0].bytes_used = len(data)
            manager.ready.put(request)
            os.eventfd_write(manager.event_fd, 1)


class CameraManager:
    def __init__(self):
        self.event_fd, self.ready, self._camera = os.eventfd(0, os.EFD_NONBLOCK), queue.SimpleQueue(), Camera()

    @property
    def cameras(self):
        return [self._camera] * rig.attached

    def get_ready_requests(self):
        os.eventfd_write(self.event_fd, 1)
        os.eventfd_read(self.event_fd)
        return [self.ready.get() for _ in range(self.ready.qsize())]


class DmaHeap:
    def __init__(self):
        if rig.no_memory:
            raise PermissionError(1, "Operation not permitted", "/dev/dma_heap/linux,cma")

    def alloc(self, name, size):
        descriptor = os.memfd_create(name)
        os.ftruncate(descriptor, size)
        return SimpleNamespace(get=lambda: descriptor, isValid=lambda: True)

    def close(self):
        pass


manager = CameraManager()


def plug_in():
    if "libcamera" not in sys.modules:
        if not importlib.util.find_spec("picamera2"):
            pytest.fail("this needs: pip install --no-deps --requirement tests/picamera2.txt")
        _install()
    vars(rig).update(vars(Rig()))
    return rig


def _install():
    libcamera = MagicMock(
        Size=Size, Rectangle=type("Rectangle", (), {}), PixelFormat=str, SensorConfiguration=SimpleNamespace
    )
    for part in (Transform, ColorSpace, Orientation, FrameBuffer, CameraConfiguration, Request):
        setattr(libcamera, part.__name__, part)
    libcamera._libcamera, libcamera.FrameMetadata.Status = libcamera, Status
    libcamera.CameraManager.singleton = lambda: manager
    sys.modules.update({"libcamera": libcamera} | {name: MagicMock() for name in _UNUSED})

    from picamera2 import CompletedRequest
    from picamera2.allocators import dmaallocator

    dmaallocator.DmaHeap, dmaallocator.fcntl = DmaHeap, SimpleNamespace(ioctl=lambda *_: 0)
    make_array = CompletedRequest.make_array

    def counted(request, name):
        rig.calls.append((name, rig.unexposed < 0))
        return make_array(request, name)

    CompletedRequest.make_array = counted
