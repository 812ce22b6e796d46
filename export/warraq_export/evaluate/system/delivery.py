"""Many simulated devices delivering to one office while everything is killed at random.

Run as a module, this is one device: the kiosk's own store and courier, fed invented records.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from random import Random

from warraq.config import MqttConfig
from warraq.delivery.outbox import Courier
from warraq.records.reports.audit import find_gaps
from warraq.records.store import Store
from warraq_export.evaluate.system.processes import Broker, Child, collector, wait_for

_RECORD_EVERY = 0.2  # seconds


def delivery_benchmark(devices: int, records: int) -> Iterator[str]:
    rng, each = Random(0), records // devices
    with tempfile.TemporaryDirectory() as name, ExitStack() as running:
        folder = Path(name)
        broker = running.enter_context(Broker(folder))
        office = running.enter_context(collector(folder / "office", f'host = "127.0.0.1"\nport = {broker.port}'))
        stores = [Store(folder / str(number)) for number in range(devices)]
        commands = (
            [sys.executable, "-m", __name__, str(folder / str(n)), str(broker.port), str(each)] for n in range(devices)
        )
        fleet = [running.enter_context(Child(command, folder / "devices.log")) for command in commands]
        kills, start = {"broker": 0, "collector": 0, "devices": 0}, time.monotonic()
        while any(store.last_number() < each for store in stores) and time.monotonic() - start < 600:
            time.sleep(rng.uniform(0.1, 0.6))
            kind = rng.choices(list(kills), (1, 1, 8))[0]
            victim = {"broker": broker, "collector": office, "devices": rng.choice(fleet)}[kind]
            victim.kill()
            victim.start()
            kills[kind] += 1
        received = Store(folder / "office" / "state")
        made = {record["id"] for store in stores for record in store.records()}
        try:
            wait_for(lambda: time.sleep(0.5) or received.count("accepted") >= len(made), 300)  # type: ignore[func-returns-value]
        finally:
            arrived = [record["id"] for record in received.records()]
            yield (
                f"{devices} devices, {len(made)} records, kills {kills}: {len(made - set(arrived))} lost, "
                f"{len(arrived) - len(set(arrived) & made)} doubled, "
                f"{len(find_gaps(received))} gaps, in {time.monotonic() - start:.0f} s"
            )


def _be_a_device(state: Path, port: int, count: int) -> None:
    store = Store(state, delivering=True)
    courier = Courier(store, MqttConfig("127.0.0.1", port), dict)
    courier.start()
    for number in range(store.last_number(), count):
        fields = {"number": {"value": str(number), "text": str(number), "confidence": 1.0, "status": "accepted"}}
        store.add({"form": "simulated", "source": "upload", "fields": fields, "layout": {}, "models": {}})
        courier.wake()
        time.sleep(_RECORD_EVERY)
    time.sleep(1000)


if __name__ == "__main__":
    _be_a_device(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
