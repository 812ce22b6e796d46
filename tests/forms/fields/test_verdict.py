from math import prod

import cv2
import numpy as np
import pytest

from form_helpers import person, template_file
from helpers import EXAMPLES, photo
from warraq import FormReader
from warraq.features.field_evidence import Support, Traces
from warraq.features.verdict_evidence import Character, SheetEvidence
from warraq.forms.fields.crops import blank_crop
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.forms.fields.verdict import Finding, Verdict
from warraq.forms.render.printing import form_image
from warraq.forms.schema.template import FieldSpec, Rect
from warraq.forms.template_file import load_template
from warraq.inference.compatibility import misfits
from warraq.inference.library import SHIPPED, Library
from warraq_export.synth.capture.pen import Pen
from warraq_export.synth.forms.filler import Entry, Filler
from warraq_export.synth.forms.layers import Layers

SPEC = FieldSpec("a", "", "digits", Rect(0, 0, 66, 12), cells=6)


def judged(chances, beside=0.0, problem=""):
    """A number whose digits are so likely, with so many square millimetres of ink beside it."""
    characters = tuple(Character(range(at, at + 1), *[chance] * 4) for at, chance in enumerate(chances))
    support = Support(prod(chances), min(chances), min(chances), 1e-4, len(chances), is_full=True)
    read = Hypothesis("digits", "478614", "478614", support, problem, used=(True,) * 6, characters=characters)
    found = Finding(SPEC, read, Traces(0.7, 50, 0, beside, 0, 0, 0, 0, 5), SheetEvidence(pen=0.7), None)
    field = Verdict(Library().load("verdict")).judge(found, 0.01)
    return field.status, field.check, field.doubtful


SURE = 0.9999


def test_a_person_is_shown_the_fewest_characters_that_leave_the_rest_within_the_risk():
    assert judged([SURE] * 6) == ("accepted", "", ())
    assert judged([SURE, 0.6, SURE, SURE, SURE, SURE]) == ("review", "characters", (1,))
    assert judged([0.7, SURE, SURE, SURE, 0.6, SURE]) == ("review", "characters", (0, 4))


@pytest.mark.parametrize(
    "options",
    [{"chances": [0.6] * 4 + [SURE] * 2}, {"beside": 8.0}, {"problem": "checksum"}],
    ids=["most are in doubt", "ink that no character explains", "a broken rule"],
)
def test_the_whole_field_is_shown_when_no_few_characters_will_do(options):
    assert judged(**{"chances": [SURE, 0.6, SURE, SURE, SURE, SURE]} | options)[:2] == ("review", "field")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """Reads a sheet on which each field is written with a pen of its own."""
    path = template_file(
        tmp_path_factory.mktemp("verdict"),
        '{name = "number", kind = "digits", cells = 10}',
        '{name = "other", kind = "digits", cells = 10}',
        '{name = "phone", kind = "digits", cells = 10}',
        '{name = "passport", kind = "code", cells = 8, pattern = "[A-Z]{2}[0-9]{6}"}',
        '{name = "plate", kind = "code", cells = 8}',
    )
    template, reader = load_template(path), FormReader(path)
    blank = np.asarray(form_image(template, 254))

    def read(pen=None, seen=photo, **values):
        someone = person(**({"pen": pen} if pen else {}))
        layers = Layers(Rect(0, 0, blank.shape[1] / 10, len(blank) / 10), 10, someone.pen)
        for spec in template.fields:
            Filler(someone, layers).fill(Entry(blank_crop(template, spec), values.get(spec.name)))
        return reader.read(seen(layers.on(blank, someone.rng))).fields

    return read


def test_one_unclear_digit_is_all_that_a_person_is_asked_about(written):
    number = written(number="4786824978")["number"]  # a lone printed ٢, which is ٣ in another hand
    assert (number.status, number.check, number.doubtful, number.problem) == ("review", "characters", (5,), "unsure")
    assert {number.value, *number.alternatives} >= {"4786824978", "4786834978"}


def test_light_pencil_is_read(written):
    assert written(Pen(0.4, 0.2, 0.15, pressure=0.15), number="4786914578")["number"].value == "4786914578"


NEARLY_ALL_LOST = pytest.mark.xfail(
    not cv2.__version__.startswith("4."),  # it is so close a call that with OpenCV 4 it is reviewed
    strict=True,
    reason="in training, a fax that erases so much also erases print",
)


@pytest.mark.parametrize(
    ("darkness", "status"), [(0.8, "empty"), (0.38, "review"), pytest.param(0.34, "review", marks=NEARLY_ALL_LOST)]
)
def test_an_empty_field_is_not_believed_where_a_fax_has_broken_up_the_others(written, darkness, status):
    def faxed(sheet):
        return np.where(sheet < 150, 0, 255).astype(np.uint8)

    assert written(Pen(0.4, darkness, 0.2), faxed, number="4786914578", other="9946875146")["phone"].status == status


@pytest.fixture(scope="module")
def codes(written):
    return written(passport="NO470308", plate="AB4O7K")


def test_a_codes_pattern_decides_between_o_and_zero(codes):
    assert codes["passport"].value == "NO470308"
    assert (codes["plate"].status, 3 in codes["plate"].doubtful) == ("review", True)


@pytest.mark.xfail(strict=True, reason="`codes` so often takes a ring for D or Q that the verdict doubts every one")
def test_a_clear_code_that_fits_its_pattern_is_accepted(codes):
    assert codes["passport"].status == "accepted"


def test_nothing_is_accepted_from_a_reader_that_the_verdict_was_not_fitted_to(tmp_path, monkeypatch):
    assert misfits(Library()) == []
    monkeypatch.setenv("WARRAQ_MODELS", str(tmp_path))
    (tmp_path / "other.onnx").write_bytes((SHIPPED / "marks.onnx").read_bytes().replace(b"Tells a", b"Knows a"))
    Library().install(tmp_path / "other.onnx")
    fields = FormReader(EXAMPLES / "intake.toml").read(EXAMPLES / "intake-filled.jpg").fields
    assert [(fields[name].status, fields[name].problem) for name in ("insured", "birth_date")] == [
        ("review", "unfitted"),
        ("accepted", ""),
    ]
    assert "`marks`" in misfits(Library())[0]
