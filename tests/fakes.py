"""A stand-in for evdev, with the calls, return shapes and faults of its own source."""

import errno
import os
from collections import namedtuple
from types import SimpleNamespace

AbsInfo = namedtuple("AbsInfo", "value min max fuzz flat resolution")
InputEvent = namedtuple("InputEvent", "sec usec type code value")


def fake_evdev():
    """A module with a 200 by 100 mm pen tablet, whose descriptor is a real pipe, and one `other` device."""
    readable, writable = os.pipe()
    rig = SimpleNamespace(
        attached=True, number=1, other="Keyboard", events=[], position=[0, 0], keys=[], properties=[0], grabbed=None
    )

    def send(*events):
        rig.events += [InputEvent(0, 0, *event) for event in events]
        os.write(writable, b".")

    class InputDevice:
        def __init__(self, dev):
            if dev not in list_devices():
                raise FileNotFoundError(errno.ENOENT, "No such file or directory")
            self.path, self.fd, self.name = dev, readable, rig.other if dev.endswith("0") else "Pen"

        def capabilities(self, verbose=False, absinfo=True):
            axes = [(axis, self.absinfo(axis)) if absinfo else axis for axis in (0, 1)]
            keys = {"Pen": [0x140, 0x14A], "Screen": [0x14A], "Pad": [0x14A]}
            return {1: keys[self.name], 3: axes} if self.name in keys else {1: [30]}

        def absinfo(self, axis_num):
            return AbsInfo(rig.position[axis_num], 0, 2000, 0, 0, (10, 20)[axis_num])

        def input_props(self):
            return [1] if self.name == "Screen" else rig.properties

        def grab(self):
            if rig.grabbed:
                raise OSError(errno.EBUSY, "Device or resource busy")
            rig.grabbed = self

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
            rig.grabbed = None if rig.grabbed is self else rig.grabbed

    def list_devices():
        return ["/dev/input/event0"] + [f"/dev/input/event{rig.number}"] * rig.attached

    return SimpleNamespace(InputDevice=InputDevice, list_devices=list_devices, rig=rig, send=send)


def pen_events(stroke):
    """Contact, each point of a stroke, and release."""
    points = [event for x, y in stroke for event in ((3, 0, x), (3, 1, y), (0, 0, 0))]
    return [(1, 0x14A, 1), *points, (1, 0x14A, 0), (0, 0, 0)]
