"""The kiosk under time, load and sudden death."""

import http.client
import json
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from random import Random

import cv2
import numpy as np

from warraq.forms.template_file import load_template
from warraq.records.store import Store
from warraq_export.evaluate.system.processes import WARRAQ, KioskProcess, wait_for
from warraq_export.synth.capture.camera import SIZE, photograph_sheet
from warraq_export.synth.forms.font_filler import FontHand, FormFiller
from warraq_export.synth.forms.values import invent_values
from warraq_export.synth.text.fonts import shipped_font

_TEMPLATE = """
id = "endurance"
field = [
    {name = "number", kind = "digits", cells = 10},
    {name = "date", kind = "date"},
    {name = "name", kind = "letters", cells = 10},
    {name = "note", kind = "text"},
    {name = "consent", kind = "checkbox"},
]
"""
_HOLD = 3.0  # seconds that the replayed camera shows each scene


def _sheets(folder: Path, size: tuple[int, int] = SIZE, seed: int = 0) -> tuple[Path, Iterator[bytes]]:
    """Photographs without end, each of another sheet, since one that comes twice makes one record."""
    rng, template = Random(seed), folder / "form.toml"
    template.write_text(_TEMPLATE)
    filler = FormFiller(load_template(template), FontHand(shipped_font(), rng))
    pages = (filler.fill(invent_values(filler.template, ["سلمى", "محمد علي", "ليلى"], rng)) for _ in count())
    return template, (cv2.imencode(".jpg", photograph_sheet(page, rng, 0, size))[1].tobytes() for page in pages)


def kiosk_benchmark(sheets: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        template, more = _sheets(folder)
        photos = list(islice(more, 5))
        (folder / "scenes").mkdir()
        for number, photo in enumerate(photos):
            cv2.imwrite(str(folder / "scenes" / f"{2 * number}.jpg"), np.full(SIZE[::-1], 90, np.uint8))
            (folder / "scenes" / f"{2 * number + 1}.jpg").write_bytes(photo)
        start = time.monotonic()
        with KioskProcess(folder, [template], f'[camera]\nsource = "scenes"\nhold = {_HOLD}') as kiosk:
            yield f"ready after {time.monotonic() - start:.2f} s"

            def screen() -> dict[str, object]:
                return dict(kiosk.call("/v1/screen")[1])

            delays = []
            time.sleep(_HOLD / 2)  # the very first frames count as movement too
            for _ in photos:
                wait_for(lambda: screen()["guidance"] == "place")
                wait_for(lambda: screen()["guidance"] == "hold_still")
                rested = time.monotonic()
                wait_for(lambda: screen()["guidance"] == "done")
                delays.append(time.monotonic() - rested)
            yield f"from a sheet at rest to its result: {np.mean(delays):.2f} s, at worst {max(delays):.2f} s"
            before, stamps = kiosk.cpu_seconds(), _modified(kiosk.state)
            time.sleep(10)
            share, written = (kiosk.cpu_seconds() - before) / 10, len(_modified(kiosk.state) - stamps)
            yield f"idle, watching: {share:.1%} of one core, {written} files written"
            for number in range(1, sheets + 1):
                status, _ = kiosk.call("/v1/records", next(more))
                assert status == 201, status
                if number in (sheets // 20, sheets // 10, sheets // 2, sheets):
                    yield f"after {number} sheets: {kiosk.resident_mb():.0f} MB resident"
            yield f"on disk: {(kiosk.state / 'records.sqlite').stat().st_size / 1000 / sheets:.0f} kB a record"


def kill_benchmark(kills: int) -> Iterator[str]:
    """Two clients upload without pause, repeating whatever was not acknowledged, while the kiosk is killed."""
    rng, acknowledged, stopping = Random(0), dict[str, str](), threading.Event()
    with tempfile.TemporaryDirectory() as name:
        sheets = [_sheets(Path(name), (1000, 1333), client) for client in range(2)]
        kiosk = KioskProcess(Path(name), [sheets[0][0]])

        def upload(client: int) -> None:
            number, settled, photo = 0, True, b""
            while not (stopping.is_set() and settled):
                photo = next(sheets[client][1]) if settled else photo
                key, settled = f"{client}-{number}", False
                with suppress(OSError, ValueError, http.client.HTTPException):
                    status, record = kiosk.call("/v1/records", photo, {"Idempotency-Key": key})
                    if status == 201:
                        acknowledged[key], number, settled = record["id"], number + 1, True
                time.sleep(0 if settled else 0.05)

        clients = [threading.Thread(target=upload, args=(client,), daemon=True) for client in range(2)]
        for client in clients:
            client.start()
        for _ in range(kills):
            with kiosk:
                time.sleep(rng.uniform(0.05, 0.5))
        with kiosk:
            stopping.set()
            for client in clients:
                client.join(60)
        export = subprocess.run(
            [*WARRAQ, "records", "export", "--config", str(kiosk.config)], capture_output=True, check=True
        )
        stored = [json.loads(row)["id"] for row in export.stdout.splitlines()]
        integrity = Store(kiosk.state).db.value("PRAGMA integrity_check")
    lost, doubled = (
        len(set(acknowledged.values()) - set(stored)),
        len(stored) - len(set(stored) & set(acknowledged.values())),
    )
    yield f"{kills} kills, {len(acknowledged)} acknowledged: {lost} lost, {doubled} doubled; integrity {integrity}"


def _modified(folder: Path) -> set[tuple[Path, int]]:
    return {(file, file.stat().st_mtime_ns) for file in folder.rglob("*")}
