import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import warraq
from warraq import InputError
from warraq.inputs import pen
from warraq.inputs.files import only_page
from warraq.inputs.pen import draw_strokes

BOWL = [[100, 40], [102, 55], [95, 66], [70, 70], [40, 70], [20, 66], [12, 55], [14, 42]]
BEH = [BOWL, [[56, 92]]]
TEH = [BOWL, [[48, 25]], [[66, 25]]]


def strokes_in(data):
    return pen.parse_pen(data).strokes


def inkml(body, channels=""):
    layout = "".join(f'<channel name="{name}"/>' for name in channels)
    layout = layout and f"<traceFormat>{layout}</traceFormat>"
    return f'<ink xmlns="http://www.w3.org/2003/InkML">{layout}{body}</ink>'.encode()


@pytest.mark.parametrize("scale", [0.001, 1, 400])
@pytest.mark.parametrize(("strokes", "letter"), [(BEH, "ب"), (TEH, "ت")])
def test_strokes_read_at_any_scale_and_a_tap_is_a_dot(strokes, letter, scale):
    data = json.dumps({"strokes": [[[x * scale + 7, y * scale - 3, 0.5] for x, y in s] for s in strokes], "by": "x"})
    assert warraq.read(data.encode(), unit="char").text == letter
    assert warraq.read(data.encode(), unit="word").text == letter


def test_sampling_rate_does_not_change_the_picture():
    sparse = np.array(BOWL, float)
    dense = np.stack([np.interp(np.linspace(0, 7, 701), range(8), axis) for axis in sparse.T], axis=1)
    first, second = (draw_strokes([stroke]).grey < 128 for stroke in (sparse, dense))
    assert (first & second).sum() > 0.7 * (first | second).sum()


def test_inkml_channels_and_differences():
    assert strokes_in(inkml("<trace>9 2 1, 9 4 3</trace>", "TYX"))[0].tolist() == [[1, 2], [3, 4]]
    (stroke,) = strokes_in(inkml("<trace>1125 18432,'23'43,\"7\"-8,3-5,!0 !0</trace>"))
    assert stroke.tolist() == [[1125, 18432], [1148, 18475], [1178, 18510], [1211, 18540], [0, 0]]


def test_utf16_pen_files():
    assert len(strokes_in(json.dumps({"strokes": BEH}).encode("utf-16"))) == 2
    assert (
        len(
            strokes_in(
                ('<?xml version="1.0" encoding="UTF-16"?>' + inkml("<trace>1 2</trace>").decode()).encode("utf-16")
            )
        )
        == 1
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'<!DOCTYPE ink [<!ENTITY a "1 1">]><ink><trace>&a;</trace></ink>', "entities"),
        (inkml("<trace>1 2, 3</trace>"), "does not fit"),
        (b'{"strokes": [[[1, NaN]]]}', "stroke 1"),
        (b'{"strokes": [[1, 2]]}', "stroke 1"),
        (b'{"strokes": [[[1, 2]', "cut short"),
        (b'{"lines": []}', "strokes"),
        (b'{"strokes":' + b"[" * 100_000, "pen file"),
        (json.dumps({"strokes": [[[0, 0]]] * 20_001}).encode(), "limit"),
    ],
    ids=range(8),
)
def test_bad_pen_files(data, cause):
    with pytest.raises(InputError, match=cause):
        strokes_in(data)


POINTS = st.lists(st.tuples(st.integers(-(10**6), 10**6), st.integers(-(10**6), 10**6)), min_size=1, max_size=8)


@given(st.lists(POINTS, max_size=5))
def test_json_and_inkml_agree_and_always_draw(strokes):
    traces = "".join(f"<trace>{','.join(f'{x} {y}' for x, y in stroke)}</trace>" for stroke in strokes)
    from_json, from_inkml = strokes_in(json.dumps({"strokes": strokes}).encode()), strokes_in(inkml(traces))
    assert [s.tolist() for s in from_json] == [s.tolist() for s in from_inkml] == [list(map(list, s)) for s in strokes]
    picture = draw_strokes(from_json).grey
    assert max(picture.shape) < 4000
    assert (picture < 128).any() == bool(strokes)


@given(
    st.text("0123456789 ,.-+'\"!*?TFe", max_size=40),
    st.recursive(st.none() | st.floats() | st.text(max_size=2), st.lists),
)
def test_any_text_is_parsed_or_refused(trace, nested):
    for data in (inkml(f"<trace>{trace}</trace>"), json.dumps({"strokes": nested}).encode()):
        try:
            assert all(np.isfinite(stroke).all() and stroke.shape[1] == 2 for stroke in strokes_in(data))
        except InputError as error:
            assert error.cause


@pytest.mark.parametrize(("x", "y"), [('"100"', '"400"'), ('"100" units="1/mm"', '"4000" units="1/cm"')])
def test_each_inkml_channel_has_its_own_resolution_and_boxes_keep_the_files_units(x, y):
    def drawn(stretch, properties=""):
        traces = "".join(f"<trace>{','.join(f'{x} {y * stretch}' for x, y in stroke)}</trace>" for stroke in BEH)
        return only_page(inkml(f"<inkSource><channelProperties>{properties}</channelProperties></inkSource>{traces}"))

    resolution = '<channelProperty channel="{}" name="resolution" value={}/>'.format
    square, stretched = drawn(1), drawn(4, resolution("X", x) + resolution("Y", y))
    assert np.array_equal(square.grey, stretched.grey)
    assert stretched.size == pytest.approx((square.size[0], 4 * square.size[1]), abs=2)
    assert stretched.origin == pytest.approx((square.origin[0], 4 * square.origin[1]))
