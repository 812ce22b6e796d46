"""Pen strokes: parsing JSON and InkML, and drawing them as a picture."""

import json
import re
from contextlib import suppress
from typing import Any, NamedTuple

import cv2
import numpy as np

from warraq.errors import InputError
from warraq.inputs.picture import MAX_PEN_BYTES, MAX_POINTS, MAX_STROKES, Picture
from warraq.support.arrays import Array
from warraq.support.textfile import decode_text

_LETTER_HEIGHT = 42  # pixels, whatever the tablet's units
_PEN = 3
_MAX_SIDE = 3600
_CELL, _CELL_FILL = 96, 0.55
_MILLIMETRES = {"m": 1000.0, "cm": 10.0, "mm": 1.0, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6, "himetric": 0.01}
_LONGEST_POINT = 2000  # characters
_INKML_VALUE = re.compile(r"""\s*([!'"]?)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[TF*?])""")


class Pen(NamedTuple):
    strokes: list[Array]  # each (points, 2), x and y in the file's own units
    y_unit: float = 1.0  # how long a unit of y is, in units of x


def parse_pen(data: bytes) -> Pen:
    if len(data) > MAX_PEN_BYTES:
        raise InputError(f"the pen file is larger than the limit of {MAX_PEN_BYTES >> 20} MB")
    try:
        text = decode_text(data).lstrip()
        return _parse_inkml(text) if text.startswith("<") else Pen(to_strokes(_parse_json(text)))
    except (UnicodeError, RecursionError) as error:
        raise InputError("this is not a pen file") from error


def to_strokes(strokes: Any) -> list[Array]:
    """Check nested lists of points against the format and the limits."""
    if not isinstance(strokes, list) or not all(isinstance(stroke, list) for stroke in strokes):
        raise InputError('a pen file needs "strokes": a list of strokes, each a list of [x, y] points')
    _check_limits(len(strokes), sum(map(len, strokes)))
    arrays = []
    for number, stroke in enumerate(strokes, 1):
        try:
            points = np.array([point[:2] for point in stroke if isinstance(point, list)], np.float64)
        except (TypeError, ValueError, OverflowError):
            points = np.zeros(0)
        if stroke and (points.shape != (len(stroke), 2) or not (np.abs(points) < 1e15).all()):
            raise InputError(f"stroke {number} has a point that is not two ordinary numbers")
        if stroke:
            arrays.append(points)
    return arrays


def draw_strokes(strokes: list[Array], cell: bool = False, y_unit: float = 1.0) -> Picture:
    """Strokes at a standard size and pen width. With `cell`, as one character in its box."""
    if not strokes:
        return Picture(np.full((_CELL, _CELL), 255, np.uint8), (1, 1), pen=True)
    units = np.array([1, y_unit])
    strokes = [stroke * units for stroke in strokes]
    points = np.concatenate(strokes)
    low, span = points.min(axis=0), np.ptp(points, axis=0)
    if span.max() < 1e-12:
        scale = 1.0
    elif cell:
        scale = _CELL * _CELL_FILL / span.max()
    else:
        scale = min(_LETTER_HEIGHT / _letter_height(strokes, span), _MAX_SIDE / span.max())
    size = np.full(2, _CELL) if cell else np.ceil(span * scale).astype(int) + _LETTER_HEIGHT
    margin = (size - span * scale) / 2
    grey = np.full(size[::-1], 255, np.uint8)
    for stroke in strokes:
        path = (((stroke - low) * scale + margin) * 16).round().astype(np.int32)
        if np.ptp(path, axis=0).max() < 16 * 2:  # a tap
            cv2.circle(grey, tuple(path[0].tolist()), 16 * _PEN * 3 // 4, (0,), -1, cv2.LINE_AA, 4)
        else:
            cv2.polylines(grey, [path], False, (0,), _PEN - 1, cv2.LINE_AA, 4)
    width, height = np.maximum(1, np.round(size / scale / units)).astype(int).tolist()
    return Picture(grey, (width, height), pen=True, origin=tuple(((low - margin / scale) / units).tolist()))


def _letter_height(strokes: list[Array], span: Array) -> float:
    """The height of the taller strokes, which holds for one word and for a page of lines."""
    sizes = np.array([np.ptp(stroke, axis=0) for stroke in strokes])
    bodies = sizes[sizes.max(axis=1) >= 0.25 * np.percentile(sizes.max(axis=1), 90), 1]
    return max(float(np.percentile(bodies, 80)), 0.15 * float(sizes.max()), float(span.max()) / 200)


def _check_limits(strokes: int, points: int) -> None:
    if strokes > MAX_STROKES or points > MAX_POINTS:
        raise InputError(f"the pen file is past the limit of {MAX_STROKES} strokes or {MAX_POINTS} points")


def _parse_json(text: str) -> Any:
    _check_limits(0, text.count("[") // 2 + text.count("{"))  # before the parser builds them all
    try:
        document = json.loads(text)
    except ValueError as error:
        raise InputError(f"the pen file is cut short or is not JSON ({error})") from error
    return document.get("strokes") if isinstance(document, dict) else None


def _parse_inkml(text: str) -> Pen:
    from defusedxml import DefusedXmlException, ElementTree

    _check_limits(text.count("<") // 20, max(text.count(","), text.count("=")))
    try:
        root = ElementTree.fromstring(text)
    except DefusedXmlException as error:
        raise InputError("XML entities are not allowed in InkML") from error
    except ElementTree.ParseError as error:
        raise InputError(f"the InkML is cut short or malformed ({error})") from error
    if root.tag.rpartition("}")[2] != "ink":
        raise InputError("this is not an image, a PDF or a pen file")
    layout = root.find(".//{*}traceFormat")
    channels = [] if layout is None else layout.findall("{*}channel")
    names = [channel.get("name", "").upper() for channel in channels] or ["X", "Y"]
    if "X" not in names or "Y" not in names:
        raise InputError("the InkML traceFormat has no X and Y channels")
    axes = names.index("X"), names.index("Y")
    signs = [-1 if channels and channels[axis].get("orientation") == "-ve" else 1 for axis in axes]
    traces = [trace for trace in root.findall(".//{*}trace") if trace.get("type") != "penUp"]
    strokes = to_strokes([_parse_trace(trace.text or "", axes) for trace in traces])
    x_unit, y_unit = (
        _unit(root, channels[axis] if channels else None, name) for axis, name in zip(axes, "XY", strict=True)
    )
    return Pen([stroke * signs for stroke in strokes], y_unit / x_unit if x_unit and y_unit else 1.0)


def _unit(root: Any, channel: Any, name: str) -> float | None:
    """The length of one step of a channel, if the file gives its resolution or its units."""
    own_units = "" if channel is None else channel.get("units", "")
    for entry in root.iterfind(".//{*}channelProperty"):
        if entry.get("name") == "resolution" and entry.get("channel", "").upper() == name:
            with suppress(ValueError):
                if 1e-6 < (resolution := float(entry.get("value", ""))) < 1e9:
                    return _MILLIMETRES.get(entry.get("units", own_units).rpartition("/")[2], 1.0) / resolution
    return _MILLIMETRES.get(own_units)


def _parse_trace(text: str, axes: tuple[int, int]) -> list[list[float]]:
    points = []
    modes, position, velocity = ["!", "!"], [0.0, 0.0], [0.0, 0.0]
    for point in filter(str.strip, text.split(",")):
        values = _INKML_VALUE.findall(point) if len(point) <= _LONGEST_POINT else []
        if len(values) <= max(axes) or _INKML_VALUE.sub("", point).strip():
            raise InputError(f"the InkML point '{point.strip()[:40]}' does not fit the traceFormat")
        for axis, channel in enumerate(axes):
            prefix, value = values[channel]
            modes[axis] = prefix or modes[axis]
            if value in "TF*?":  # carry on as before
                velocity[axis] *= modes[axis] != "!"
            elif modes[axis] == "!":
                velocity[axis] = float(value) - position[axis]
            else:
                velocity[axis] = float(value) + (velocity[axis] if modes[axis] == '"' else 0)
            position[axis] += velocity[axis]
        points.append(position.copy())
    return points
