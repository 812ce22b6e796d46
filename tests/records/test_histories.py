"""A kiosk and an office, put through everything in a seeded random order.

Whatever happened, the office agrees with the last thing that each person did, or asks a person.
"""

import shutil
from collections import Counter
from contextlib import closing
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import count
from random import Random

import pytest

from helpers import content
from warraq.records.events import decode_event, encode, stored_event
from warraq.records.recovery.backups import back_up, restore
from warraq.records.reports import audit
from warraq.records.store import Store
from warraq.records.store.database import StorageError

FIELDS = ("number", "other")
STEPS = {
    "add": 2,
    "correct": 8,
    "correct_at_the_office": 1,
    "delete": 0.6,
    "delete_at_the_office": 0.4,
    "back_up": 3,
    "restore": 1.5,
    "replace_the_card": 1.5,
    "take_an_image": 1,
    "re_image": 1,
    "deliver": 3,
    "kill": 1.5,
}


@dataclass
class Card:
    """What a store or its copy should have, kept by the test alone."""

    records: set = field(default_factory=set)
    deleted: set = field(default_factory=set)
    heard_of: set = field(default_factory=set)  # corrected values, each used once


@dataclass
class Correction:
    record: str
    field: str
    value: str
    knew: set


class World:
    def __init__(self, folder, clock, seed):
        self.folder, self.clock, self.rng, self.serial = folder, clock, Random(seed), count()
        self.kiosk, self.card = Store(self.new_folder(), delivering=True), Card()
        self.office, self.at_office = Store(folder / "office"), Card()
        self.backup, self.backed_up, self.images = folder / "nightly", None, []
        self.corrections, self.numbers, self.was_re_imaged = [], {}, False

    def new_folder(self):
        return self.folder / str(next(self.serial))

    def pick(self, store):
        return self.rng.choice([record["id"] for record in store.records()][-3:] or [None])

    def boot(self, folder, card):
        self.kiosk.close()
        self.kiosk, self.card = Store(folder, delivering=True), card

    def add(self):
        sheet = content("read")
        sheet["fields"]["other"] = sheet["fields"]["number"]
        self.card.records.add(self.kiosk.add(sheet, [("number", "crop", b"picture")])["id"])

    def correct(self, store=None, card=None):
        store, card = store or self.kiosk, card or self.card
        if record := self.pick(store):
            values = {name: f"<{next(self.serial)}>" for name in self.rng.sample(FIELDS, self.rng.choice([1, 1, 2]))}
            fields = store.correct(record, values, "operator")["fields"]
            assert all((fields[name]["value"], fields[name]["status"]) == (values[name], "accepted") for name in values)
            self.corrections += [Correction(record, *given, set(card.heard_of)) for given in values.items()]
            card.heard_of.update(values.values())

    def correct_at_the_office(self):
        self.correct(self.office, self.at_office)

    def delete(self, store=None, card=None):
        store, card = store or self.kiosk, card or self.card
        if record := self.pick(store):
            store.delete([record])
            card.records.remove(record)
            card.deleted.add(record)

    def delete_at_the_office(self):
        self.delete(self.office, self.at_office)

    def back_up(self):
        old = self.backed_up or Card()
        would_lose = old.records - self.card.records - self.card.deleted or any(
            c.record in old.records and c.value in old.heard_of - self.card.heard_of for c in self.corrections
        )
        try:
            back_up(self.kiosk, self.backup)
        except StorageError:
            assert would_lose
        else:
            assert not old.records - self.card.records - self.card.deleted
            self.backed_up = deepcopy(self.card)

    def restore(self):
        if old := self.backed_up:
            assert restore(self.kiosk, self.backup) == len(old.records - self.card.records)
            self.card.records |= old.records
            self.card.deleted = (self.card.deleted | old.deleted) - self.card.records
            self.card.heard_of |= old.heard_of

    def replace_the_card(self):
        self.boot(self.new_folder(), Card())
        if self.rng.random() < 0.8:
            self.restore()

    def snapshot(self):
        """The files as a power cut would leave them."""
        return shutil.copytree(self.kiosk.db.path.parent, self.new_folder(), ignore=shutil.ignore_patterns("*-shm"))

    def take_an_image(self):
        self.images.append((self.snapshot(), deepcopy(self.card)))

    def re_image(self):
        if self.images:
            folder, card = self.rng.choice(self.images)
            self.boot(shutil.copytree(folder, self.new_folder()), deepcopy(card))
            self.was_re_imaged = True

    def kill(self):
        """Before one of the statements of an addition or a correction, which then never happened."""
        before, made, left = deepcopy(self.card), len(self.corrections), []
        statements, fatal = count(), self.rng.randrange(16)
        self.kiosk.db.connection.set_trace_callback(
            lambda sql: left or ((next(statements) == fatal or sql == "COMMIT") and left.append(self.snapshot()))
        )
        self.rng.choice([self.add, self.correct])()
        self.kiosk.db.connection.set_trace_callback(None)
        del self.corrections[made:]
        self.boot(left[0] if left else self.snapshot(), before)

    def deliver(self, share=0.6):
        """Some of the outbox, in any order; some acknowledgements are lost."""
        rows = self.kiosk.db.rows(
            "SELECT id, device, number, record, payload FROM outbox JOIN events ON id = event ORDER BY position"
        )
        for row in self.rng.sample(rows, round(share * len(rows))):
            event = decode_event(encode(stored_event(*row)))
            self.office.receive([event])
            self.numbers[event["id"]] = event["device"], event["number"]
            self.at_office.heard_of.update(event.get("values", {}).values())
            if event["kind"] == "record" and event["record"] not in self.at_office.deleted:
                self.at_office.records.add(event["record"])
            if share == 1 or self.rng.random() < 0.8:
                self.kiosk.db.rows("DELETE FROM outbox WHERE event = ?", event["id"])

    def check(self):
        assert {record["id"] for record in self.kiosk.records()} == self.card.records
        assert all(self.kiosk.image(record, "number") for record in self.card.records)
        assert {record["id"] for record in self.office.records()} == self.at_office.records
        for record in self.office.records():
            for name in FIELDS:
                self.check_field(record, name)
        assert not any(
            event["record"] in self.at_office.deleted for event in self.office.events() if event["kind"] != "withdrawn"
        )
        is_number_reused = max(Counter(self.numbers.values()).values(), default=1) > 1
        assert any(line.startswith("clash") for line in audit.notices(self.office)) == is_number_reused
        assert self.was_re_imaged or not is_number_reused

    def check_field(self, record, name):
        made = [c for c in self.corrections if (c.record, c.field) == (record["id"], name)]
        arrived = [c for c in made if c.value in self.at_office.heard_of]
        field = record["fields"][name]
        if not arrived:
            assert field["value"] == "read"
            return
        standing = set(field["candidates"]) if field["status"] == "review" else {field["value"]}
        assert arrived[-1].value in standing
        assert not any(value in later.knew for value in standing for later in arrived)
        everyone = [c for c in self.corrections if c.record == record["id"]]
        assert {c.value for c in arrived if not any(c.value in later.knew for later in everyone)} <= standing


@pytest.mark.parametrize("seed", range(20))
def test_any_history(tmp_path, clock, seed):
    world = World(tmp_path, clock, seed)
    world.add()
    for step in world.rng.choices(list(STEPS), list(STEPS.values()), k=80):
        print(step)
        clock.move(world.rng.uniform(-1, 1))
        getattr(world, step)()
        world.check()
    world.deliver(1)
    world.check()
    assert world.card.records <= world.at_office.records | world.at_office.deleted

    events = list(world.office.events())
    with closing(Store(tmp_path / "another office")) as another:
        another.receive(world.rng.sample(events * 2, 2 * len(events)))
        assert all(another.get(record["id"]) == record for record in world.office.records())
