"""The review desk through a real browser: the keys that a record takes, the wait after each, and a search."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from random import Random
from statistics import median
from typing import TYPE_CHECKING

from warraq.forms.schema.template import DEFAULT_RISK
from warraq.forms.template_file import load_template
from warraq.records.events import encode
from warraq.records.store import Store
from warraq.records.store.search import searchable
from warraq.records.types import Record
from warraq.results import Value
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.measuring_forms import KINDS, STANDARD, towns_in
from warraq_export.evaluate.accuracy.trial import Trial
from warraq_export.evaluate.figures.groups import FIELD_MODELS, Figure, group, share
from warraq_export.evaluate.system.processes import KioskProcess
from warraq_export.evaluate.system.scripted_operator import ScriptedOperator, logged_in, timed_enter
from warraq_export.synth.forms.values import is_meant

if TYPE_CHECKING:
    from playwright.sync_api import Page

Meant = dict[str, dict[str, Value]]  # by record and field

_SECONDS = "{:.3f} s"
_SEARCHES = {"a number": "٠٧٩١٢٣٤٥٦٧", "a name": "مؤمن الخطيب", "a date": "31/12/1899"}  # that read every record
_AT_ONCE = 10_000  # rows


@group("desk-keys", "standard forms, by keyboard", FIELD_MODELS, slow=True)
def key_figures(material: Material, sheets: int = 200) -> Iterator[Figure]:
    with _office(material, sheets) as (kiosk, store, meant), logged_in(kiosk, "characters") as page:
        operator = _operator(page, kiosk, store, meant)
        operator.clear_the_queue()
        pairs = [
            (field["value"], meant[it["id"]][name]) for it in store.records() for name, field in it["fields"].items()
        ]
    row = "an operator who makes no mistakes"
    yield share(row, "keys a record", operator.keys, len(meant), "{:.1f}")
    yield share(row, "characters shown a record", operator.characters_shown, len(meant), "{:.1f}")
    yield share(row, "fields that stay wrong", sum(not is_meant(*pair) for pair in pairs), len(pairs), "{:.2%}")


@group("desk-wait", "from a key to the next", slow=True)
def wait_figures(material: Material, sheets: int = 200, records: int = 100_000) -> Iterator[Figure]:
    """Behind the sheets, the queue is as long as the store."""
    with _office(material, sheets) as (kiosk, store, meant), logged_in(kiosk, "scans") as page:
        _fill(store, records, "review")
        page.click("[data-tab=characters]")
        operator, cpu = _operator(page, kiosk, store, meant), kiosk.cpu_seconds()
        operator.clear_the_queue()
        each = (kiosk.cpu_seconds() - cpu) / sum(map(len, operator.waits.values()))
    for thing, seconds in operator.waits.items():
        yield from _times(f"{thing}, among {records:,} records", seconds)
    yield Figure("either", "the service's CPU", each, sum(map(len, operator.waits.values())), _SECONDS)


@group("desk-search", "a search for", slow=True)
def search_figures(material: Material, records: int = 1_000_000) -> Iterator[Figure]:
    with _office(material, 5) as (kiosk, store, _), logged_in(kiosk, "records") as page:
        _fill(store, records, "accepted")
        for row, text in _SEARCHES.items():
            page.locator("#found > *").first.wait_for()
            page.locator("#search").evaluate("(box, text) => { box.value = text; }", text)
            cpu = kiosk.cpu_seconds()
            seconds = [timed_enter(page, "#found > *") for _ in range(7)]
            yield from _times(f"{row}, among {records:,} records", seconds)
            yield share(
                f"{row}, among {records:,} records",
                "the service's CPU",
                kiosk.cpu_seconds() - cpu,
                len(seconds),
                _SECONDS,
            )


def _operator(page: "Page", kiosk: KioskProcess, store: Store, meant: Meant) -> ScriptedOperator:
    return ScriptedOperator(page, store, list(load_template(kiosk.config.with_name("form.toml")).fields), meant)


def _times(row: str, seconds: list[float]) -> Iterator[Figure]:
    yield Figure(row, "median", median(seconds), len(seconds), _SECONDS)
    yield Figure(row, "longest", max(seconds), len(seconds), _SECONDS)


@contextmanager
def _office(material: Material, sheets: int) -> Iterator[tuple[KioskProcess, Store, Meant]]:
    """A running service that has been handed so many simulated sheets of the standard form."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fields = ", ".join(f'{{name = "{kind}", label = "حقل", {KINDS[kind]}}}' for kind in STANDARD)
        (folder / "towns.txt").write_text("\n".join(towns_in(material.corpus)), "utf-8")
        (form := folder / "form.toml").write_text(f'id = "standard"\nfield = [{fields}]', "utf-8")
        Trial(material.data, material.held_out, keep=folder / "sheets").run(load_template(form), sheets, [DEFAULT_RISK])
        with KioskProcess(folder, [form], "spot_check = 0") as kiosk, closing(Store(kiosk.state)) as store:
            meant = {}
            for photo in sorted(folder.glob("sheets/*.jpg")):
                status, record = kiosk.call("/v1/records", photo.read_bytes())
                if status == 201:
                    meant[record["id"]] = json.loads(photo.with_suffix(".truth").read_text("utf-8"))
            yield kiosk, store, meant


def _fill(store: Store, records: int, status: str) -> None:
    """With variations of the records that are there. They get only their rows, since events would take an hour."""
    models, rng = list(store.records()), Random(0)

    def row(number: int) -> tuple[object, ...]:
        record: Record = {**rng.choice(models), "id": f"{rng.getrandbits(128):032x}", "reference": number}
        record["fields"] = {name: rng.choice(models)["fields"][name] for name in record["fields"]}
        return record["id"], record["created"], status, searchable(record), encode(record), record["form"], number

    insert = "INSERT INTO records (id, created, status, searchable, body, form, number) VALUES (?, ?, ?, ?, ?, ?, ?)"
    for start in range(len(models) + 1, records + 1, _AT_ONCE):
        with store.db.transaction():
            store.db.many(insert, list(map(row, range(start, min(start + _AT_ONCE, records + 1)))))
