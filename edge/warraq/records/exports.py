"""Records as JSON Lines and as CSV."""

from collections.abc import Iterator
from itertools import islice

from warraq.output import tables
from warraq.records.store import Store


def export_lines(store: Store, as_csv: bool) -> Iterator[str]:
    if not as_csv:
        yield from map(tables.json_line, store.records())
        return
    columns = ["id", "device", "sequence", "created", "form", "status"]
    names: dict[str, None] = {}
    count = 0
    for record in store.records():
        names |= dict.fromkeys(record["fields"])
        count += 1
    yield tables.form_header(columns, list(names))
    for record in islice(store.records(), count):
        yield tables.form_row([record[column] for column in columns], record["fields"], list(names))
