"""Many simulated devices delivering to one office while everything is killed at random; and what sealing costs.

Run as a module, this is one device: the kiosk's own store and courier, fed invented records.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from warraq.config import MqttConfig
from warraq.delivery.outbox import Courier
from warraq.fleet.watching import list_kiosks
from warraq.records.events import Json
from warraq.records.reports.audit import find_gaps
from warraq.records.sealing.stores import seal_to
from warraq.records.store import Store
from warraq.records.types import Image
from warraq.support.keys import SecretKey
from warraq_export.evaluate.figures.groups import Figure, group
from warraq_export.evaluate.system.processes import WARRAQ, Broker, Child, wait_for

_FIELDS = 8
_LONGEST_WAIT = 1800  # seconds, for the records to be made and again for them to arrive
_SHEET_PICTURES = [30_000, 3000, *[1500] * _FIELDS, *[200] * 30]  # bytes: the page, its ink, its fields, their cells


@dataclass(frozen=True)
class Trial:
    devices: int
    records: int
    is_sealed: bool = False
    record_every: float = 0.2  # seconds, on each device
    kill_every: float = 0.35  # seconds, on average


@dataclass(frozen=True)
class Outcome:
    made: int
    kills: dict[str, int]
    lost: int  # or not opened, or with other values
    doubled: int
    gaps: int
    named: int  # kiosks in the office's list
    rate: float  # records for each second of the collector's processor time
    memory: float  # MB, the most that the collector was seen to hold


class _Office(Child):
    """Its use of the processor and of memory is added up over its kills."""

    seconds = most_mb = 0.0

    def look(self) -> None:
        self.most_mb = max(self.most_mb, self.resident_mb())

    def kill(self) -> None:
        with suppress(OSError):
            self.seconds += self.cpu_seconds()
        super().kill()


@group("delivery", "devices killed at random", slow=True)
def delivery_figures(_: Any) -> Iterator[Figure]:
    return _figures(Trial(50, 10_000))


@group("fleet", "kiosks that seal, killed at random", slow=True)
def fleet_figures(_: Any) -> Iterator[Figure]:
    return _figures(Trial(20, 100_000, is_sealed=True, record_every=0.05, kill_every=2.0))


@group("sealing", "storing a record with a sheet's pictures")
def sealing_figures(_: Any, count: int = 200) -> Iterator[Figure]:
    clear, with_key = (_seconds_to_store(count, key) for key in (None, SecretKey()))
    for column, seconds in (("in clear", clear), ("sealed", with_key), ("added", with_key - clear)):
        yield Figure("processor time", column, seconds * 1000, count, "{:.1f} ms")


def delivery_benchmark(devices: int, records: int) -> Iterator[str]:
    start, it = time.monotonic(), run_trial(Trial(devices, records))
    yield (
        f"{devices} devices, {it.made} records, kills {it.kills}: {it.lost} lost, {it.doubled} doubled, "
        f"{it.gaps} gaps, in {time.monotonic() - start:.0f} s"
    )


def run_trial(trial: Trial) -> Outcome:
    rng, each, key = Random(0), trial.records // trial.devices, SecretKey()
    with tempfile.TemporaryDirectory() as name, ExitStack() as running:
        folder = Path(name)
        broker = running.enter_context(Broker(folder))
        key.save(folder / "office.key")
        (config := folder / "office.toml").write_text(
            f'state_dir = "office"\nkey_file = "office.key"\n[mqtt]\nhost = "127.0.0.1"\nport = {broker.port}\n'
        )
        office = running.enter_context(_Office([*WARRAQ, "collect", "--config", str(config)], folder / "office.log"))
        stores = [Store(folder / str(number)) for number in range(trial.devices)]
        for store in stores if trial.is_sealed else ():
            seal_to(store, key.public)
        settings = [str(broker.port), str(each), str(trial.record_every)]
        commands = ([sys.executable, "-m", __name__, str(store.folder), *settings] for store in stores)
        fleet = [running.enter_context(Child(command, folder / "devices.log")) for command in commands]
        kills, deadline = {"broker": 0, "collector": 0, "devices": 0}, time.monotonic() + _LONGEST_WAIT
        while any(store.last_number() < each for store in stores) and time.monotonic() < deadline:
            time.sleep(trial.kill_every * rng.uniform(0.3, 1.7))
            office.look()
            kind = rng.choices(list(kills), (1, 1, 8))[0]
            victim = {"broker": broker, "collector": office, "devices": rng.choice(fleet)}[kind]
            victim.kill()
            victim.start()
            kills[kind] += 1
        received = Store(folder / "office")
        made = {record["id"]: record["sequence"] for store in stores for record in store.records()}

        def has_all() -> bool:
            time.sleep(0.5)
            office.look()
            return received.count("accepted") >= len(made)

        with suppress(TimeoutError):
            wait_for(has_all, _LONGEST_WAIT)
        office.kill()
        arrived = [(it["id"], it["fields"] == _content(it["sequence"])["fields"]) for it in received.records()]
        lost = made.keys() - {identifier for identifier, is_whole in arrived if is_whole}
        doubled = len(arrived) - len(made.keys() & dict(arrived).keys())
        named, rate = sum(bool(kiosk["name"]) for kiosk in list_kiosks(received, 0)), len(arrived) / office.seconds
        return Outcome(len(made), kills, len(lost), doubled, len(find_gaps(received)), named, rate, office.most_mb)


def _figures(trial: Trial) -> Iterator[Figure]:
    it, row = run_trial(trial), f"{trial.devices} simulated devices"
    counts = {"kills": sum(it.kills.values()), "lost": it.lost, "doubled": it.doubled, "gaps": it.gaps}
    for column, count in (counts | {"listed by name": it.named}).items():
        yield Figure(row, column, count, it.made, "{:,.0f}")
    yield Figure(row, "the office's records a processor second", it.rate, it.made, "{:,.0f}")
    yield Figure(row, "its memory", it.memory, it.made, "{:.0f} MB")


def _seconds_to_store(count: int, key: SecretKey | None) -> float:
    """The median."""
    rng, times = Random(0), []
    pictures: list[Image] = [("", str(at), rng.randbytes(size)) for at, size in enumerate(_SHEET_PICTURES)]
    with tempfile.TemporaryDirectory() as folder, closing(Store(Path(folder))) as store:
        if key:
            seal_to(store, key.public)
        for number in range(count):
            start = time.process_time()
            with store.saving():  # as a page does, which first waits under an id of its own
                store.images.put("page", pictures)
                store.add(_content(number), store.images.of("page"))
                store.images.drop("page")
                store.vault.forget("page")
            times.append(time.process_time() - start)
    return median(times)


def _content(number: int) -> Json:
    values = {f"field{at}": f"{number * 7919 + at:010}" for at in range(_FIELDS)}
    fields = {name: {"value": it, "text": it, "confidence": 1.0, "status": "accepted"} for name, it in values.items()}
    layout = {name: {"label": name, "kind": "digits"} for name in fields}
    return {"form": "simulated", "source": "upload", "fields": fields, "layout": layout, "models": {}}


def _be_a_device(state: Path, port: int, count: int, record_every: float) -> None:
    store = Store(state, delivering=True)
    courier = Courier(store, MqttConfig("127.0.0.1", port), lambda: {"name": f"kiosk {state.name}"})
    courier.start()
    for number in range(store.last_number(), count):
        store.add(_content(number + 1))
        courier.wake()
        time.sleep(record_every)
    time.sleep(2 * _LONGEST_WAIT)


if __name__ == "__main__":
    _be_a_device(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]))
