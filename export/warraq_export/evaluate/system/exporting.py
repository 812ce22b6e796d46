"""The time and memory that exports take as a store grows."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from warraq.records.events import EVENT_FORMAT
from warraq.records.store import Store
from warraq.records.types import Event
from warraq_export.evaluate.system.processes import WARRAQ
from warraq_export.evaluate.system.speed import measure


def export_benchmark(records: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        config, store, stored = Path(name, "warraq.toml"), Store(Path(name, "state")), 0
        config.write_text('state_dir = "state"')
        for count in (max(1, records // 100), records):
            store.receive(map(_invented, range(stored + 1, count + 1)))
            stored = count
            for kind in ("json", "xlsx"):
                run = measure(
                    [*WARRAQ, "records", "export", "--config", str(config), "--format", kind, "-o", f"{name}/out"]
                )
                yield f"{count} records as {kind}: {run.cpu:.1f} s of CPU, {run.megabytes:.0f} MB"


def _invented(number: int) -> Event:
    values = {"digits": f"{number:010}", "letters": f"اسم {number}", "date": "1987-03-25"}
    fields = {kind: {"value": v, "text": v, "confidence": 1.0, "status": "accepted"} for kind, v in values.items()}
    place = {"id": f"{number:032x}", "record": f"{number:032x}", "device": "0" * 16, "number": number}
    content = {"form": "f", "source": "", "fields": fields, "layout": {k: {"label": k, "kind": k} for k in values}}
    heading = {"format": EVENT_FORMAT, "kind": "record", "time": "2027-01-01T00:00:00Z", "models": {}}
    return cast(Event, heading | place | content)
