"""Cameras: a Raspberry Pi module, a USB camera, or a recording played back."""

import os
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, Protocol

import cv2

from warraq.errors import InputError, WarraqError
from warraq.imaging.light import thumbnail
from warraq.inputs.files import list_folder, load_pages
from warraq.support.arrays import Array, Grey

PREVIEW_SIDE = 640
_WAIT = 3.0  # seconds; a capture can otherwise hang for ever
_EXPOSURE_FRAMES = 12
_TRIES = 3  # a torn frame is no reason to give up
_FOCUS_SECONDS = 16.0  # a full scan is up to 75 frames, and a frame up to 0.2 s
# libcamera's enumerations
_AF_CONTINUOUS, _AF_FULL_RANGE, _AF_SCANNING, _AE_SEARCHING, _FLICKER_MANUAL = 2, 2, 1, 1, 1


class DeviceError(WarraqError):
    """`state` is missing, busy, hung, failed or unplugged; the message says how to mend it."""

    def __init__(self, state: str, advice: str) -> None:
        super().__init__(advice)
        self.state = state


class Camera(Protocol):
    def preview(self) -> Grey:
        """The present scene, small."""

    def capture(self) -> Grey:
        """The present scene, at full size."""

    def close(self) -> None: ...


class PiCamera:
    def __init__(self, number: int, mains_hz: int) -> None:
        try:
            from picamera2 import Picamera2
        except (ImportError, ValueError) as error:  # ValueError: built against another numpy
            raise DeviceError("missing", f"picamera2 cannot be loaded ({error}); run the installer again") from error
        cameras = Picamera2.global_camera_info()
        if number >= len(cameras):
            raise DeviceError(
                "missing", "no camera is found; check the ribbon cable, then `rpicam-hello --list-cameras`"
            )
        # In two steps, because one that fails half-way is still holding things that must be given back.
        self._camera = Picamera2.__new__(Picamera2)
        try:
            self._camera.__init__(number)
            self._start(mains_hz)
        except Exception as error:  # libcamera's faults come as many kinds
            self.close()
            raise DeviceError(
                "busy", f"the camera does not start ({error.__cause__ or error}); stop any other program that uses it"
            ) from error

    def _start(self, mains_hz: int) -> None:
        width, height = self._camera.sensor_resolution
        factor = 2 if width * height > 14e6 else 1  # the largest sensors would not fit in memory
        small = PREVIEW_SIDE, round(PREVIEW_SIDE * height / width / 2) * 2
        wanted = {
            "AfMode": _AF_CONTINUOUS,
            "AfRange": _AF_FULL_RANGE,
            "AeFlickerMode": _FLICKER_MANUAL,
            "AeFlickerPeriod": 500_000 // mains_hz,
            "NoiseReductionMode": 1,  # fast: the high-quality mode slows every frame
            "FrameDurationLimits": (100_000, 200_000),
        }
        # A USB camera has one stream, in a format of its own.
        is_usb = "ColorFilterArrangement" not in self._camera.camera_properties
        configuration = self._camera.create_still_configuration(
            main={
                "size": (width // factor, height // factor),
                "format": self._camera.sensor_format if is_usb else "YUV420",
            },
            lores=None if is_usb else {"size": small, "format": "YUV420"},
            buffer_count=2,
            queue=False,  # a queued frame could be from before the sheet came to rest
            controls={name: value for name, value in wanted.items() if name in self._camera.camera_controls},
        )
        self._camera.configure(configuration)
        self._camera.start()

    def preview(self) -> Grey:
        return (
            self._grey("lores") if self._camera.camera_config["lores"] else thumbnail(self._grey("main"), PREVIEW_SIDE)
        )

    def capture(self) -> Grey:
        deadline = time.monotonic() + _FOCUS_SECONDS
        for frame in count(1):
            metadata = self._timed(self._camera.capture_metadata)
            is_exposed = metadata.get("AeLocked", metadata.get("AeState") != _AE_SEARCHING) or frame >= _EXPOSURE_FRAMES
            if (is_exposed and metadata.get("AfState") != _AF_SCANNING) or time.monotonic() > deadline:
                break
        return self._grey("main")

    def close(self) -> None:
        for step in (self._camera.cancel_all_and_flush, self._camera.close, self._close_pipe):
            with suppress(RuntimeError, OSError, AttributeError):  # the last, from one that was never fully made
                step()

    def _close_pipe(self) -> None:
        """picamera2 closes it only if it got as far as acquiring the camera."""
        if not self._camera.notifymeread.closed:
            self._camera.notifymeread.close()
            os.close(self._camera.notifyme_w)

    def _grey(self, stream: str) -> Grey:
        settings = self._camera.camera_config[stream]
        (width, height), format = settings["size"], settings["format"]
        if format == "MJPEG":
            for _ in range(_TRIES):
                grey = cv2.imdecode(self._timed(self._camera.capture_buffer, stream), cv2.IMREAD_GRAYSCALE)
                if grey is not None:
                    return grey
            raise DeviceError("failed", "the camera sends only broken pictures; try another cable or port")
        frame = self._timed(self._camera.capture_array, stream)[:height, :width]
        if frame.ndim == 3:  # brightness beside colour; or red, green and blue, of which green is the sharpest
            frame = frame[:, :, 0 if format in ("YUYV", "YVYU") else 1]
        return frame.copy()

    @staticmethod
    def _timed(capture: Any, *arguments: str) -> Any:
        try:
            return capture(*arguments, wait=_WAIT)
        except TimeoutError as error:
            raise DeviceError("hung", "the camera has stopped sending pictures; check its cable") from error


class UsbCamera:
    def __init__(self, device: str) -> None:
        if not os.path.exists(device):
            raise DeviceError("missing", f"there is no {device}; plug the camera in")
        if not os.access(device, os.R_OK | os.W_OK):
            raise DeviceError("busy", f"{device} may not be opened; add this user to the group video")
        os.environ.setdefault("OPENCV_VIDEOIO_V4L_SELECT_TIMEOUT", f"{_WAIT:.0f}")  # or each call waits 10 s
        self._path, self._video = device, cv2.VideoCapture(device, cv2.CAP_V4L2)
        if not self._video.isOpened():
            self.close()
            raise DeviceError("busy", f"{device} cannot be opened; stop any other program that uses it")
        # The driver picks the nearest size it has. Frames stay compressed until one is wanted.
        self._video.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))
        self._video.set(cv2.CAP_PROP_FRAME_WIDTH, 3264)
        self._video.set(cv2.CAP_PROP_FRAME_HEIGHT, 2448)
        self._video.set(cv2.CAP_PROP_BUFFERSIZE, 1)
        self._video.set(cv2.CAP_PROP_AUTOFOCUS, 1)
        if self._video.get(cv2.CAP_PROP_FOURCC) == cv2.VideoWriter.fourcc(*"MJPG"):
            self._video.set(cv2.CAP_PROP_CONVERT_RGB, 0)

    def preview(self) -> Grey:
        return thumbnail(self._frame(cv2.IMREAD_REDUCED_GRAYSCALE_4), PREVIEW_SIDE)

    def capture(self) -> Grey:
        return self._frame(cv2.IMREAD_GRAYSCALE)

    def close(self) -> None:
        self._video.release()

    def _frame(self, decoding: int) -> Grey:
        for _ in range(_TRIES):
            # The first is the one that has been waiting in the driver.
            delivered, frame = self._video.read() if self._video.grab() else (False, None)
            if not delivered or frame is None:
                raise self._silence()
            if frame.ndim == 3:
                return cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)
            if (pixels := self._unconverted(frame)) is not None:
                return pixels
            if (grey := cv2.imdecode(frame, decoding)) is not None:
                return grey
        raise DeviceError("failed", "the camera sends only broken pictures; try another cable or port")

    def _silence(self) -> DeviceError:
        if not os.path.exists(self._path):
            return DeviceError("unplugged", "the camera is unplugged; plug it in again")
        return DeviceError(
            "hung", "the camera is plugged in but has stalled; unplug it for a moment, or give it a powered hub"
        )

    def _unconverted(self, frame: Array) -> Grey | None:
        """OpenCV hands a BGR3 frame over as one row of bytes, just as it does a JPEG."""
        width, height = (int(self._video.get(side)) for side in (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT))
        if self._video.get(cv2.CAP_PROP_FOURCC) != cv2.VideoWriter.fourcc(*"BGR3") or frame.size < 3 * width * height:
            return None
        stride = frame.size // height
        rows = frame.ravel()[: height * stride].reshape(height, stride)[:, : 3 * width]
        return cv2.cvtColor(rows.reshape(height, width, 3), cv2.COLOR_BGR2GRAY)


class ReplayCamera:
    """A video in real time, or a folder's pictures for `hold` seconds each. The last frame stays unless it loops."""

    def __init__(self, source: Path, hold: float, loop: bool) -> None:
        self._source, self._loop = source, loop
        self._files = list_folder(source) if source.is_dir() else []
        self._video = None if source.is_dir() or not source.exists() else cv2.VideoCapture(str(source))
        if not self._files and not (self._video and self._video.isOpened()):
            raise DeviceError("missing", f"{source} is neither a video nor a folder of pictures")
        self._period = 1 / (self._video.get(cv2.CAP_PROP_FPS) or 10) if self._video else hold
        self._index, self._due = -1, time.monotonic()
        self._frame: Grey | None = None

    def preview(self) -> Grey:
        # Time stands still while the kiosk is busy, so that no picture is skipped.
        self._due = max(self._due, time.monotonic() - min(0.5, 5 * self._period))
        while self._frame is None or time.monotonic() >= self._due:
            self._due += self._period
            self._advance()
            if not self._video:
                break
        return self._small

    def capture(self) -> Grey:
        if self._frame is None:
            self.preview()
        assert self._frame is not None
        return self._frame

    def close(self) -> None:
        if self._video:
            self._video.release()

    def _advance(self) -> None:
        frame = self._next()
        if frame is None and self._loop:
            self._index = -1
            if self._video:
                self._video.set(cv2.CAP_PROP_POS_FRAMES, 0)
            frame = self._next()
        if frame is not None:
            self._frame, self._small = frame, thumbnail(frame, PREVIEW_SIDE)
        elif self._frame is None:
            raise DeviceError("missing", f"{self._source} holds no picture that can be read")

    def _next(self) -> Grey | None:
        if self._video:
            delivered, frame = self._video.read()
            return cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) if delivered else None
        while self._index + 1 < len(self._files):
            self._index += 1
            with suppress(InputError):
                return next(load_pages(self._files[self._index])).grey
        return None
