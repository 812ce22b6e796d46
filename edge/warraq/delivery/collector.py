"""The office's end: storing what the devices send, and asking again for what is missing."""

import json
import logging
import queue
import threading
import time
from typing import Any

from warraq.config import MqttConfig
from warraq.delivery import broker
from warraq.errors import WarraqError
from warraq.records.database import StorageError
from warraq.records.events import decode_event, encode
from warraq.records.store import Store

_QUIET, _ASK_EVERY = 1.0, 8.0  # seconds
_MOST_RANGES = 50
_log = logging.getLogger("warraq")


def find_gaps(store: Store) -> dict[str, list[tuple[int, int]]]:
    """For each device, the ranges of its sequence that have not arrived, up to the last that it has announced."""
    rows = store.db.rows(
        "SELECT device, before + 1, number - 1 FROM (SELECT device, number, "
        "lag(number, 1, 0) OVER (PARTITION BY device ORDER BY number) AS before FROM "
        "(SELECT device, number FROM events UNION ALL SELECT id, last + 1 FROM devices)) WHERE number > before + 1"
    )
    gaps: dict[str, list[tuple[int, int]]] = {}
    for device, first, last in rows:
        gaps.setdefault(device, []).append((first, last))
    return gaps


def describe_gaps(gaps: dict[str, list[tuple[int, int]]]) -> list[str]:
    return [
        f"gap: device {device} is missing {', '.join(f'{a}-{b}' for a, b in ranges)}" for device, ranges in gaps.items()
    ]


def ask_to_resend(config: MqttConfig, store: Store, device: str, first: int, last: int) -> None:
    """The broker keeps the request until the device next connects."""
    client = broker.new_client(config, f"warraq-office-{store.device}-request")
    answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
    client.on_publish = lambda _c, _u, _n, reason, _p: answers.put(reason)
    broker.start(client, config)
    try:
        client.publish(broker.topic(config, device, "resend"), encode({"from": first, "to": last}), 1)
        if (reason := answers.get(timeout=10)).is_failure:
            raise WarraqError(f"the broker refused the request: {reason}")
    except queue.Empty as error:
        raise WarraqError(
            f"the broker at {config.host}:{config.port} does not answer, or refuses this login"
        ) from error
    finally:
        client.disconnect()


class Collector:
    def __init__(self, store: Store, config: MqttConfig) -> None:
        self._store, self._config = store, config
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._busy: set[str] = set()  # devices whose own backlog will fill their gaps
        self._reported: list[str] = []
        self._trouble, self._connection = "", 0
        self._client = broker.new_client(config, f"warraq-office-{store.device}", manual_ack=True)
        self._client.on_connect = self._connected
        self._client.on_connect_fail = lambda *_: self._complain("the broker cannot be reached; trying on")
        self._client.on_message = lambda _c, _u, message: self._inbox.put((self._connection, message))

    def run(self, stopping: threading.Event) -> None:
        broker.start(self._client, self._config)
        due, unchecked = time.monotonic(), True
        try:
            while not stopping.is_set():
                arriving = self._collect(stopping)
                unchecked |= arriving or bool(self._reported)
                # Best in a lull, when nothing is still on its way; but a busy office may never have one.
                if unchecked and time.monotonic() > due + _ASK_EVERY * arriving and self._client.is_connected():
                    self._mend_gaps()
                    due, unchecked = time.monotonic() + _ASK_EVERY * bool(self._reported), False
        finally:
            self._client.disconnect()

    def _connected(self, client: Any, _user: Any, _flags: Any, reason: Any, _properties: Any) -> None:
        if reason.is_failure:
            self._complain(f"the broker refuses the collector: {reason}")
            return
        self._connection += 1
        self._trouble = ""
        client.subscribe([(broker.topic(self._config, "+", leaf), 1) for leaf in ("events", "status")])
        _log.info("collecting from %s:%s", self._config.host, self._config.port)

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:
            _log.warning("%s", trouble)
        self._trouble = trouble

    def _collect(self, stopping: threading.Event) -> bool:
        """Store what has arrived and only then acknowledge it. False if nothing did."""
        try:
            batch = [self._inbox.get(timeout=_QUIET)]
        except queue.Empty:
            return False
        while not self._inbox.empty() and len(batch) < 200:
            batch.append(self._inbox.get())
        while not stopping.is_set():
            try:
                self._store_messages([message for _, message in batch])
            except StorageError as error:
                self._complain(f"nothing can be stored, so nothing is acknowledged: {error}")
                stopping.wait(5)
                continue
            for connection, message in batch:
                if connection == self._connection:  # on a new connection its number may be another message's
                    self._client.ack(message.mid, message.qos)
            break
        return True

    def _store_messages(self, messages: list[Any]) -> None:
        events = []
        for message in messages:
            device = message.topic.split("/")[-2]
            try:
                if message.topic.endswith("/events"):
                    events.append(decode_event(message.payload))
                elif message.payload:
                    self._note_status(device, json.loads(message.payload))
            except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
                _log.warning(
                    "a message from device %r was not understood, and will show as a gap: %s",
                    device,
                    error if isinstance(error, ValueError) else "malformed",
                )
        if events:
            self._store.receive(events)

    def _note_status(self, device: str, status: dict[str, Any]) -> None:
        last = min(int(status["last"]), 2**53)
        (self._busy.add if status["backlog"] else self._busy.discard)(device)
        if last > (self._store.db.value("SELECT last FROM devices WHERE id = ?", device) or 0):
            with self._store.db.transaction() as connection:
                connection.execute("INSERT OR REPLACE INTO devices VALUES (?, ?)", (device, last))

    def _mend_gaps(self) -> None:
        gaps = find_gaps(self._store)
        lines = describe_gaps(gaps)
        for line in lines if lines != self._reported else []:
            _log.warning("%s", line)
        if self._reported and not lines:
            _log.info("every gap is filled")
        self._reported = lines
        for device, ranges in gaps.items():
            for first, last in ranges[:_MOST_RANGES] if device.isalnum() and device not in self._busy else []:
                # At QoS 0, so that requests do not pile up for a device that is away.
                self._client.publish(broker.topic(self._config, device, "resend"), encode({"from": first, "to": last}))
