"""A pen tablet, through evdev. A screen that is touched or written on is left to the browser."""

import select
from contextlib import suppress
from typing import Any

from warraq.inputs.camera import DeviceError
from warraq.inputs.picture import MAX_POINTS

# From linux/input-event-codes.h
_EV_SYN, _EV_KEY, _EV_ABS = 0, 1, 3
_SYN_REPORT, _SYN_DROPPED = 0, 3
_AXES = (0, 1)
_BTN_TOOL_PEN, _BTN_TOUCH = 0x140, 0x14A
_INPUT_PROP_DIRECT = 1

Stroke = list[tuple[float, float]]


class Tablet:
    """Points are fractions of the surface's width, in both directions, so that shapes keep their proportions.

    `name` is that of a tablet that was at `path` before: plugged in again, it may have another path.
    """

    def __init__(self, path: str | None = None, name: str = "") -> None:
        self._paths = _evdev().list_devices()
        self._device = _open(path, name)
        self._is_stand_in = not path and not _has_pen(self._device)
        # The browser gets a screen's touches too, and it alone knows the buttons from the writing area.
        self.is_screen = _is_screen(self._device)
        try:
            if not self.is_screen:
                self._device.grab()  # or writing would also move the pointer, and press whatever is under it
        except OSError as error:
            self.close()
            raise DeviceError("busy", "the tablet is held by another program; stop that, or the kiosk") from error
        axes = [self._device.absinfo(axis) for axis in _AXES]
        self._ranges = [(axis.min, max(axis.max, axis.min + 1)) for axis in axes]
        per_mm = [axis.resolution if all(a.resolution for a in axes) else 1 for axis in axes]
        width, height = ((high - low) / units for (low, high), units in zip(self._ranges, per_mm, strict=True))
        self.name, self.aspect = self._device.name, height / width
        self._stroke: Stroke = []
        self._dropping = False
        self._query()

    def strokes(self, timeout: float) -> list[Stroke]:
        """The strokes that were finished while waiting."""
        if self._is_stand_in and set(_evdev().list_devices()) - set(self._paths):
            raise DeviceError("missing", "a device was plugged in; looking for a pen tablet again")
        try:
            if not select.select([self._device.fd], [], [], timeout)[0]:
                return []
            finished = [stroke for event in self._device.read() if (stroke := self._take(event))]
            return [] if self.is_screen else finished
        except BlockingIOError:
            return []
        except OSError as error:
            raise DeviceError("unplugged", "the tablet is unplugged; plug it in again") from error

    def close(self) -> None:
        with suppress(OSError):
            self._device.close()

    def _query(self) -> None:
        self._position = [self._device.absinfo(axis).value for axis in _AXES]
        self._touching = _BTN_TOUCH in self._device.active_keys()

    def _take(self, event: Any) -> Stroke | None:
        """Only changed values arrive, so a point is complete at each report."""
        if event.type == _EV_SYN and event.code == _SYN_DROPPED:
            self._dropping = True
        elif event.type == _EV_SYN and event.code == _SYN_REPORT:
            if self._dropping:
                self._dropping = False
                self._query()
            if not self._touching:
                finished, self._stroke = self._stroke, []
                return finished
            x, y = (
                min(1, max(0, (at - low) / (high - low)))
                for at, (low, high) in zip(self._position, self._ranges, strict=True)
            )
            if len(self._stroke) < MAX_POINTS // 100:
                self._stroke.append((round(x, 4), round(y * self.aspect, 4)))
        elif not self._dropping and event.type == _EV_ABS and event.code in _AXES:
            self._position[event.code] = event.value
        elif not self._dropping and event.type == _EV_KEY and event.code == _BTN_TOUCH:
            self._touching = bool(event.value)
        return None


def _is_screen(device: Any) -> bool:
    return _INPUT_PROP_DIRECT in device.input_props()


def _has_pen(device: Any) -> bool:
    return _BTN_TOOL_PEN in device.capabilities(absinfo=False).get(_EV_KEY, [])


def _can_draw(device: Any) -> bool:
    abilities = device.capabilities(absinfo=False)
    return _BTN_TOUCH in abilities.get(_EV_KEY, []) and set(_AXES) <= set(abilities.get(_EV_ABS, []))


def _evdev() -> Any:
    try:
        import evdev
    except ImportError as error:
        raise DeviceError("missing", "evdev is not installed; install python3-evdev") from error
    return evdev


def _open(path: str | None, name: str) -> Any:
    """The given device; or else the first pen tablet or, failing that, touch pad. A screen is never chosen."""
    evdev, found = _evdev(), []
    others = sorted(evdev.list_devices()) if name or not path else []
    for candidate in dict.fromkeys([*filter(None, [path]), *others]):
        try:
            device = evdev.InputDevice(candidate)
        except PermissionError as error:
            raise DeviceError("busy", f"{candidate} may not be opened; add this user to the group input") from error
        except OSError:
            continue
        if _can_draw(device) and (name in ("", device.name) if path else not _is_screen(device)):
            found.append(device)
        else:
            device.close()
    if not found:
        raise DeviceError(
            "missing",
            "no pen tablet is found; plug it in, and check that this user is in the group input. "
            "A touch screen needs no [tablet]",
        )
    chosen, *spare = sorted(found, key=lambda device: not _has_pen(device))
    for device in spare:
        device.close()
    return chosen
