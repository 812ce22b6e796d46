"""The office's end: storing what the devices send, and asking again for what is missing."""

import json
import logging
import threading
import time
from contextlib import closing, suppress
from typing import Any

from warraq.config import MqttConfig
from warraq.delivery import broker
from warraq.delivery.broker import Answer, BrokerError, Link
from warraq.records import news
from warraq.records.events import decode_event, encode
from warraq.records.reports import audit
from warraq.records.store import Store
from warraq.records.store.database import StorageError

_QUIET, _ASK_EVERY, _ANSWER_WITHIN, _AFTER_FAILURE = 1.0, 8.0, 10.0, 5.0  # seconds
_CAUGHT_UP_AFTER = 60.0  # seconds; until then, or a lull, a status may have waited at the broker for days
_MOST_RANGES = 50
_log = logging.getLogger("warraq")


def ask_to_resend(config: MqttConfig, device: str, first: int, last: int) -> None:
    """The broker keeps the request until the device next connects."""
    with closing(Link(config)) as link:
        link.publish(broker.topic(config, device, "resend"), encode({"from": first, "to": last}))
        answers = link.news(_ANSWER_WITHIN)
    if not answers or answers[0].reason.is_failure:
        raise BrokerError(f"the broker did not take the request: {answers[0].reason if answers else 'no answer'}")


class Collector:
    def __init__(self, store: Store, config: MqttConfig) -> None:
        self._store, self._config = store, config
        self._busy: set[str] = set()  # devices whose own backlog will fill their gaps
        self._gaps: audit.Ranges = {}
        self._reported: list[str] = []
        self._trouble = ""
        self._live_from = 0.0

    def run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                with closing(Link(self._config, f"warraq-office-{self._store.device}")) as link:
                    self._listen(link, stopping)
            except BrokerError as error:
                self._complain(f"{error}; trying on")
                stopping.wait(broker.RETRY_AFTER)

    def _listen(self, link: Link, stopping: threading.Event) -> None:
        link.subscribe(*(broker.topic(self._config, "+", leaf) for leaf in ("events", "status", "online")))
        _log.info("collecting from %s:%s", self._config.host, self._config.port)
        self._trouble, due, unchecked = "", time.monotonic(), True
        self._live_from = time.monotonic() + _CAUGHT_UP_AFTER
        while not stopping.is_set():
            arriving = self._collect(link, stopping)
            if not arriving:
                self._live_from = 0.0
                with suppress(StorageError):  # a withdrawal that a reader held up; it is tried again
                    self._store.clean_up()
                    self._store.follow_rules()
            unchecked |= arriving or bool(self._gaps)
            # Best in a lull, when nothing is still on its way; but a busy office may never have one.
            if unchecked and time.monotonic() > due + _ASK_EVERY * arriving:
                self._mend_gaps(link)
                due, unchecked = time.monotonic() + _ASK_EVERY * bool(self._gaps), False

    def _complain(self, trouble: str) -> None:
        if trouble != self._trouble:
            _log.warning("%s", trouble)
        self._trouble = trouble

    def _collect(self, link: Link, stopping: threading.Event) -> bool:
        """Store what has arrived and only then acknowledge it. False if nothing did."""
        messages = [item for item in link.news(_QUIET) if not isinstance(item, Answer)]
        while messages and not stopping.is_set():
            try:
                self._store_messages(messages)
            except StorageError as error:
                self._complain(f"nothing can be stored, so nothing is acknowledged: {error}")
                stopping.wait(_AFTER_FAILURE)
                continue
            for message in messages:
                link.acknowledge(message)
            break
        return bool(messages)

    def _store_messages(self, messages: list[Any]) -> None:
        events = []
        for message in messages:
            device = message.topic.split("/")[-2]
            try:
                if message.topic.endswith("/events"):
                    events.append(decode_event(message.payload))
                elif message.topic.endswith("/online"):
                    self._note_online(device, message.payload)
                elif message.payload:
                    self._note_status(device, json.loads(message.payload), message.retain)
            except (ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
                _log.warning(
                    "a message from device %r was not understood, and will show as a gap: %s",
                    device,
                    error if isinstance(error, ValueError) else "malformed",
                )
        if events:
            self._store.receive(events)

    def _note_status(self, device: str, status: dict[str, Any], is_retained: bool) -> None:
        (self._busy.add if status["backlog"] > status.get("held", 0) else self._busy.discard)(device)
        news.hear(self._store, device, status, "broker", not is_retained and time.monotonic() > self._live_from)

    def _note_online(self, device: str, payload: bytes) -> None:
        if payload in (b"true", b"false") and device != self._store.device:
            news.hear_online(self._store, device, payload == b"true")

    def _mend_gaps(self, link: Link) -> None:
        gaps = audit.find_gaps(self._store)
        lines = audit.describe_gaps(gaps) + audit.notices(self._store)
        for line in lines:
            if line not in self._reported:
                _log.warning("%s", line)
        if self._gaps and not gaps:
            _log.info("every gap is filled")
        self._gaps, self._reported = gaps, lines
        for device, ranges in gaps.items():
            for first, last in ranges[:_MOST_RANGES] if device.isalnum() and device not in self._busy else []:
                # At QoS 0, so that requests do not pile up for a device that is away.
                link.publish(broker.topic(self._config, device, "resend"), encode({"from": first, "to": last}), 0)
