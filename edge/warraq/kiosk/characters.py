"""The characters view: doubtful characters and ticks of many records, a screenful at a time."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from warraq.forms.kinds import FieldLayout
from warraq.records.glances import Glance, glances_of
from warraq.records.store import Store

_CHOSEN_FROM = 150  # records at the head of the queue: enough that most of a screenful was read alike


class Doubt(NamedTuple):
    """A field, and all that a person need look at in it."""

    record: str
    field: str
    revision: int
    number: int
    text: str
    layout: FieldLayout
    glances: list[Glance]

    @property
    def key(self) -> str:
        return doubt_key(self.record, self.field)


def doubt_key(record: str, field: str) -> str:
    return f"{record} {field}"


def screenful(store: Store, most: int, taken: Collection[str]) -> list[Doubt]:
    """Whole fields, with about `most` glances between them. `taken` has keys, and the ids of whole records."""
    chosen, count = list[Doubt](), 0
    for doubt in sorted(_waiting(store, taken), key=_reading_first):
        count += len(doubt.glances)
        if chosen and count > most:
            break
        chosen.append(doubt)
    return chosen


def _waiting(store: Store, taken: Collection[str]) -> Iterator[Doubt]:
    for identifier in store.with_glances(_CHOSEN_FROM + len(taken)):
        if identifier in taken or not (record := store.opened(identifier)):
            continue
        pictured = {field for field, part in store.images.places(identifier) if part == "crop"}
        number = record.get("number") or record["reference"]
        for name, glances in glances_of(record).items():
            if name in pictured and doubt_key(identifier, name) not in taken:
                text, layout = record["fields"][name].get("text", ""), record["layout"][name]
                yield Doubt(identifier, name, record["revision"], number, text, layout, glances)


def _reading_first(doubt: Doubt) -> tuple[bool, str]:
    read = doubt.glances[0].read
    return isinstance(read, bool), str(read)
