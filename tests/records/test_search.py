import pytest

from helpers import content
from warraq.records.selection import Selection
from warraq.records.store import Store

VALUES = ["مؤمن فائز", "اسماء", "1987-03-25", "1987-04-03", "0791234567", "عبدالله"]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("state"))
    for value in VALUES:
        store.add(content(value))
    return store


def found(store, text, **more):
    return [record["fields"]["number"]["value"] for record in store.records(Selection(search=text, **more))]


@pytest.mark.parametrize(
    "typed", ["1987-03-25", "25/3/1987", "٢٥-٠٣-١٩٨٧", "1987.3.25", "3/25/1987", "25 3 87", "19870325", "25031987"]
)
def test_a_date_however_it_is_typed(store, typed):
    assert found(store, typed) == ["1987-03-25"]


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("مومن", "مؤمن فائز"),
        ("فايز مؤمن", "مؤمن فائز"),
        ("أسما", "اسماء"),
        ("عبد الله", "عبدالله"),
        ("٠٧٩ ١٢٣ ٤٥٦٧", "0791234567"),
        ("۱۲۳۴", "0791234567"),
        ("#٢", "اسماء"),
        ("4/3/1987", "1987-04-03"),
    ],
)
def test_names_numbers_and_references(store, typed, value):
    assert found(store, typed) == [value]


def test_an_id_is_found_by_its_start_and_never_by_chance(store):
    first = next(store.records())["id"]
    assert found(store, first) == found(store, first[:8]) == VALUES[:1]
    assert found(store, first[10:20]) == found(store, "مومن", status="review") == []


def test_a_search_reads_no_record_that_it_does_not_find(store):
    queries = []
    store.db.connection.set_trace_callback(queries.append)
    found(store, "2")
    store.db.connection.set_trace_callback(None)
    (step,) = store.db.rows(f"EXPLAIN QUERY PLAN {queries[-1]}")
    assert "records_by_text" in step[-1]
