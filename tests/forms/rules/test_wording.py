import pytest

from form_helpers import template_file
from warraq.forms.layout.shapes import Caption
from warraq.forms.render.artwork import pieces
from warraq.forms.render.clashes import clashes
from warraq.forms.template_file import load_template

ASKED = (
    '{name = "work", label = "العمل", label_en = "Work", kind = "choice", options = ["1", "2", "3"], '
    'option_labels = ["موظف", "حر", "لا"], option_labels_en = ["Employed", "Own", "None"]}',
    '{name = "signs", label = "الأعراض", kind = "choice", options = ["fever", "cough"], multiple = true}',
    '{name = "age", label = "العمر", kind = "digits", cells = 2}',
    '{name = "months", kind = "calculate", calculation = "${age} * 12"}',
)
PACKED = 'layout = "packed"'


def form(folder, relevant, top=""):
    rule = f', relevant = "{relevant}"' * bool(relevant)
    last = f'{{name = "pay", label = "الأجر", label_en = "Pay", kind = "text"{rule}}}'
    return load_template(template_file(folder, *ASKED, last, top=top))


def printed(template):
    shapes = (shape for page in template.pages for piece in pieces(page) for shape in piece.shapes)
    return " ".join(shape.text for shape in shapes if isinstance(shape, Caption))


@pytest.mark.parametrize(
    ("relevant", "arabic", "english"),
    [
        ("${work} = '1' or ${work} = 2", "إن كان جواب س١ «موظف» أو «حر»", "If Q1 is “Employed” or “Own”"),
        ("not(selected(${signs}, 'fever'))", "إن كان جواب س٢ بلا «fever»", "If Q2 does not include “fever”"),
        (
            "18 <= ${age} and not(${work} = '3' or ${work} = '')",
            "إن كان جواب س٣ ١٨ أو أكثر وكان (جواب س١ غير «لا» وكان جواب س١ غير فارغ)",
            "If Q3 is 18 or more and (Q1 is not “None” and Q1 is answered)",
        ),
        ("${months} > 200", "إن انطبق، بحسب س٣", "If it applies, given Q3"),
    ],
)
def test_a_rule_in_words(tmp_path, relevant, arabic, english):
    assert form(tmp_path, relevant, PACKED).guides["pay"][:3] == (4, arabic, english)


@pytest.mark.parametrize("top", ["", PACKED])
def test_a_rule_is_printed_and_moves_nothing(tmp_path, top):
    bare, ruled = (form(tmp_path, relevant, top) for relevant in ("", "${work} = '1'"))
    assert (ruled.layout_code, clashes(ruled)) == (bare.layout_code, [])
    assert ["«موظف»:" in printed(form) and "“Employed”:" in printed(form) for form in (bare, ruled)] == [False, True]


def test_a_section_says_where_to_go_on(tmp_path):
    section = """{kind = "section", label = "الصحة", relevant = "${work} != '3'", through = "signs"}"""
    template = load_template(template_file(tmp_path, ASKED[0], section, *ASKED[1:], top=PACKED))
    assert "فقط إن كان جواب س١ غير «لا»، وإلا فانتقل إلى س٣" in printed(template)
