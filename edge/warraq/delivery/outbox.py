"""Delivering a device's events: each leaves the outbox only when the broker has acknowledged it."""

import json
import logging
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from warraq.config import MqttConfig
from warraq.delivery import broker
from warraq.records.database import StorageError
from warraq.records.events import Json, encode
from warraq.records.store import Store, stored_event

_WINDOW = 20
_AFTER_REFUSAL = 10.0  # seconds
_log = logging.getLogger("warraq")


class Courier:
    def __init__(self, store: Store, config: MqttConfig, describe: Callable[[], Json]) -> None:
        self.state = "connecting"
        self._store, self._config, self._describe = store, config, describe
        self._news: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        self._in_flight: dict[int, int] = {}  # message number to outbox position
        self._status, self._status_at, self._paused_until = "", 0.0, 0.0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="courier", daemon=True)
        client = self._client = broker.new_client(config, f"warraq-{store.device}")
        client.will_set(self._topic("online"), "false", 1, retain=True)
        # The callbacks only pass word on: an acknowledgement can arrive before publish() has returned its number.
        client.on_connect = lambda _c, _u, _f, reason, _p: self._news.put(("connected", reason))
        client.on_disconnect = lambda *_: self._news.put(("lost",))
        client.on_connect_fail = lambda *_: self._news.put(("lost",))
        client.on_publish = lambda _c, _u, number, reason, _p: self._news.put(("acknowledged", number, reason))
        client.on_message = lambda _c, _u, message: self._news.put(("resend", message.payload))

    def start(self) -> None:
        broker.start(self._client, self._config)
        self._thread.start()

    def wake(self) -> None:
        self._news.put(("stored",))

    def stop(self) -> None:
        self._stopping.set()
        self.wake()
        self._thread.join(5)
        self._client.publish(self._topic("online"), "false", 0, retain=True)
        self._client.disconnect()

    def _topic(self, leaf: str) -> str:
        return broker.topic(self._config, self._store.device, leaf)

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                self._take_news()
                if self._client.is_connected() and time.monotonic() > self._paused_until:
                    self._send()
                    self._report()
            except StorageError as error:
                _log.error("delivery is held up: %s", error)
                self._stopping.wait(5)

    def _take_news(self) -> None:
        try:
            news = [self._news.get(timeout=1)]
        except queue.Empty:
            return
        while not self._news.empty():
            news.append(self._news.get())
        delivered, requests = [], []
        for kind, *details in news:
            if kind == "connected":
                self._connected(details[0])
            elif kind == "lost" and not self.state.startswith("refused"):
                self.state = "offline"
            elif kind == "resend":
                requests.append(details[0])
            elif kind == "acknowledged" and (position := self._in_flight.pop(details[0], None)):
                if details[1].is_failure:
                    self._refused(details[1])
                else:
                    self.state = "ok"
                    delivered.append((position,))
        if delivered:
            with self._store.db.transaction() as connection:
                connection.executemany("DELETE FROM outbox WHERE position = ?", delivered)
        for request in requests:
            self._resend(request)

    def _connected(self, reason: Any) -> None:
        if reason.is_failure:
            self._refused(reason)
            return
        self.state, self._status, self._paused_until = "ok", "", 0.0
        self._client.subscribe(self._topic("resend"), 1)
        self._client.publish(self._topic("online"), "true", 0, retain=True)

    def _refused(self, reason: Any) -> None:
        if self.state != f"refused: {reason}":
            _log.error("the broker refuses this device: %s", reason)
        self.state, self._paused_until = f"refused: {reason}", time.monotonic() + _AFTER_REFUSAL

    def _send(self) -> None:
        """paho itself repeats what was in flight when a connection dropped."""
        rows = self._store.db.rows(
            "SELECT position, id, device, number, record, payload "
            "FROM outbox JOIN events ON id = event ORDER BY position LIMIT ?",
            _WINDOW,
        )
        for position, *event in rows:
            if position not in self._in_flight.values():
                message = self._client.publish(self._topic("events"), encode(stored_event(tuple(event))), 1)
                self._in_flight[message.mid] = position

    def _report(self) -> None:
        if time.monotonic() - self._status_at < 1 and self._status:
            return
        store = self._store
        counts = {
            "format": broker.STATUS_FORMAT,
            "device": store.device,
            "last": store.last_number(),
            "backlog": store.backlog(),
        }
        status, self._status_at = encode(counts | self._describe()), time.monotonic()
        if status != self._status:
            self._status = status
            self._client.publish(self._topic("status"), status, 1, retain=True)

    def _resend(self, payload: bytes) -> None:
        try:
            request = json.loads(payload)
            first, last = (min(max(int(request[key]), 0), 2**62) for key in ("from", "to"))
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            _log.warning('a request to resend was ignored: it must be {"from": N, "to": N}')
            return
        with self._store.db.transaction() as connection:
            connection.execute(
                "INSERT OR IGNORE INTO outbox (event) "
                "SELECT id FROM events WHERE device = ? AND number BETWEEN ? AND ? ORDER BY number",
                (self._store.device, first, last),
            )
