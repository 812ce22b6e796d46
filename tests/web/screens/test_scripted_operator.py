from desk_helpers import log_in, sheet, unsure, values
from warraq.forms.template_file import load_template
from warraq_export.evaluate.system.scripted_operator import ScriptedOperator

FORM = """
id = "few"
field = [
  {name = "number", label = "الرقم", kind = "digits", cells = 4},
  {name = "name", label = "الاسم", kind = "letters", cells = 6},
  {name = "tick", label = "نعم", kind = "checkbox"},
]
"""


def test_it_mends_what_it_is_shown_and_counts_its_keys(kiosk, tab, tmp_path):
    (tmp_path / "few.toml").write_text(FORM, "utf-8")
    template = load_template(tmp_path / "few.toml")
    by_characters = {"number": unsure("1234", [1]), "name": unsure("سعد", [2]), "tick": unsure(True)}
    whole = {"number": unsure("5678", [0, 2], check="field"), "name": unsure("نور", alternatives=["نوى"])}
    records = [kiosk.store.add(*sheet(fields, template=template))["id"] for fields in (by_characters, whole)]
    written = [{"number": "1739", "name": "سعر", "tick": False}, {"number": "5618", "name": "نوى"}]
    log_in(tab, kiosk, at="characters")
    operator = ScriptedOperator(tab, kiosk.store, list(template.fields), dict(zip(records, written, strict=True)))
    operator.clear_the_queue()
    assert [values(kiosk.store, record) for record in records] == [["1734", "سعر", False], ["5618", "نوى"]]
    assert (operator.keys, operator.characters_shown) == (12, 10)
