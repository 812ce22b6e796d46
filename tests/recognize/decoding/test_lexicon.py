import pytest

from warraq import UsageError
from warraq.recognize.decoding import lexicon as lexicon_module
from warraq.recognize.decoding.lexicon import Lexicon, load_lexicon

TOWNS = ["عمان", "إربد", "وادي موسى"]
SAVED = {
    "header and codes": "المدينة,الرمز\nعمان,101\nإربد,102\nوادي موسى,103\n",
    "no header": "عمان,101\nإربد,102\nوادي موسى,103",
    "numbered first": "م;أين تسكن\n1;عمان\n2;إربد\n3;وادي موسى\n;\n",
    "tabs and English": "Town\tالبلدة\nAmman\tعمان\nIrbid\tإربد\nWadi Musa\tوادي موسى\n",
    "a title": "بلدات المملكة,\n,\nالبلدة,الرمز\nعمان,A1\nإربد,A2\nوادي موسى,\n",
    "declared and quoted": 'sep=|\n"name"|"note"\n"عمان"|"a|b"\n"إربد"|"two\nlines"\n"وادي موسى"|\n',
    "a column that repeats": "الإقليم,اسم البلدة\nالشمال,عمان\nالشمال,إربد\nالجنوب,وادي موسى\n",
    "one headed column": "المدينة\nعمان\nإربد\nوادي موسى\n",
    "spaced": "البلدة, الرمز\nعمان, 1\nإربد, 2\nوادي موسى, 3\n",
    "two header rows": "أين,كم\nالبلدة,الرمز\nعمان,1\nإربد,2\nوادي موسى,3\n",
    "written across": "عمان,إربد,وادي موسى\n",
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1256"])
@pytest.mark.parametrize("text", SAVED.values(), ids=SAVED)
def test_a_list_as_a_spreadsheet_saves_it(tmp_path, text, encoding):
    (tmp_path / "towns.csv").write_text(text, encoding, newline="\r\n")
    assert load_lexicon(tmp_path / "towns.csv").entries == TOWNS


@pytest.mark.parametrize(
    "entries", [["المدينة", "مكة"], ["عمان, الأردن", "صور, لبنان"], ["عمان", "1,5", "إربد"], ['"عمان', "إربد"]]
)
def test_a_plain_list_is_taken_whole(tmp_path, entries):
    (tmp_path / "list.txt").write_text("\n".join(entries), "utf-8")
    assert load_lexicon(tmp_path / "list.txt").entries == entries


def test_the_field_names_its_column_and_a_guess_is_announced(tmp_path, caplog):
    (tmp_path / "list.csv").write_text("البلدة,المحافظة\nالرمثا,إربد\nالشوبك,معان", "utf-8")
    assert (load_lexicon(tmp_path / "list.csv", ["المحافظة"]).entries, caplog.text) == (["إربد", "معان"], "")
    assert load_lexicon(tmp_path / "list.csv").entries == ["الرمثا", "الشوبك"]
    assert "column 1 is taken" in caplog.text


def test_a_workbook_and_lists_past_the_limits_are_refused(tmp_path, monkeypatch):
    (tmp_path / "list.xlsx").write_bytes(b"PK\x03\x04\0\0")
    with pytest.raises(UsageError, match="save it as CSV"):
        load_lexicon(tmp_path / "list.xlsx")
    with (tmp_path / "list.txt").open("wb") as file:
        file.truncate(2**30)
    with pytest.raises(UsageError, match="64 MB"):
        load_lexicon(tmp_path / "list.txt")
    with pytest.raises(UsageError, match="a line of its own"):
        Lexicon([" ".join(TOWNS * 99)])
    monkeypatch.setattr(lexicon_module, "_MOST_ENTRIES", 2)
    with pytest.raises(UsageError, match="limit of 2 entries"):
        Lexicon(TOWNS)


def test_an_entry_is_found_however_it_is_typed_unless_two_could_be_meant():
    towns = Lexicon([*TOWNS, "الأزرق", "العقبة", "على", "علي"])
    typed = ["اربد", "الازرق", "العقبه", "وادی موسی", "علي", "علے", "جرش"]
    assert list(map(towns.find, typed)) == ["إربد", "الأزرق", "العقبة", "وادي موسى", "علي", None, None]


def test_only_a_long_list_is_narrowed():
    short, long = Lexicon(TOWNS), Lexicon([*(f"{number:0100}" for number in range(11_000)), *TOWNS])
    assert short.near("ربد") is short
    assert (long.near("ربد").entries[0], long.near("ربد").is_long) == ("إربد", False)
