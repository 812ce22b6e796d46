"""Delivering a device's events: each leaves the outbox only when the broker has acknowledged it."""

import json
import logging
import threading
import time
from collections.abc import Callable
from contextlib import closing

from warraq.config import MqttConfig
from warraq.delivery import broker
from warraq.delivery.broker import Answer, BrokerError, Link
from warraq.errors import WarraqError
from warraq.records.events import Json, encode, stamp
from warraq.records.news import own_status
from warraq.records.pictures import with_pictures
from warraq.records.store import Store

_AFTER_REFUSAL, _REPORT_EVERY, _REPEAT_EVERY = 10.0, 1.0, 300.0  # seconds
_STATUS = 0  # stands for a status message among outbox positions, which start at 1
_PACKET_TOO_LARGE = 0x95
_log = logging.getLogger("warraq")


class Courier:
    """`state` is connecting, ok, offline, or "refused: " and why; `advice` gives the whole cause."""

    def __init__(self, store: Store, config: MqttConfig, describe: Callable[[], Json], pictures: str = "none") -> None:
        broker.tls_context(config)  # so that unusable files stop the start
        self.state, self.advice = "connecting", ""
        self._store, self._config, self._describe = store, config, describe
        self._pictures = pictures
        self._bare: set[int] = set()  # outbox positions that the broker refused with their pictures
        self._link: Link | None = None
        self._in_flight: dict[int, int] = {}  # message number to outbox position
        self._too_large: set[int] = set()  # outbox positions, which wait for a broker that will take them
        self._status, self._looked_at, self._reported_at = "", 0.0, 0.0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="courier", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        if link := self._link:
            link.wake()

    def stop(self) -> None:
        self._stopping.set()
        self.wake()
        self._thread.join(5)

    def _topic(self, leaf: str) -> str:
        return broker.topic(self._config, self._store.device, leaf)

    def _run(self) -> None:
        while not self._stopping.is_set():
            pause = broker.RETRY_AFTER
            try:
                with closing(Link(self._config, f"warraq-{self._store.device}", self._topic("online"))) as link:
                    self._deliver(link)
            except BrokerError as error:
                self._set(f"refused: {error.refusal}" if error.refusal else "offline", str(error))
                pause = _AFTER_REFUSAL if error.refusal else pause
            except WarraqError as error:
                self._set("failed", f"delivery is held up: {error}")
            self._link = None
            self._stopping.wait(pause)

    def _deliver(self, link: Link) -> None:
        self._link, self._in_flight, self._too_large, self._status = link, {}, set(), ""
        # Alone at first: Mosquitto 2.0 hangs up once it has refused a message, and its reason could be lost.
        greeting: int | None = link.publish(self._topic("online"), "true", retain=True)
        try:
            while not self._stopping.is_set():
                if greeting is None:
                    self._report(link)
                    self._send(link)
                news = link.news(1)
                answers = [item for item in news if isinstance(item, Answer)]
                self._take_answers(answers)
                if any(answer.number == greeting for answer in answers):
                    greeting = None
                    link.subscribe(self._topic("resend"))
                    self._set("ok", "")
                for request in (item for item in news if not isinstance(item, Answer)):
                    self._resend(request.payload)
                    link.acknowledge(request)
        finally:
            link.publish(self._topic("online"), "false", 0, retain=True)

    def _set(self, state: str, advice: str) -> None:
        if (state, advice) != (self.state, self.advice):  # only changes are logged, to spare the SD card
            _log.log(logging.WARNING if advice else logging.INFO, "mqtt: %s", advice or state)
        self.state, self.advice = state, advice

    def _take_answers(self, answers: list[Answer]) -> None:
        delivered, refusal = [], ""
        for number, reason in answers:
            position = self._in_flight.pop(number, None)
            if position and reason.value == _PACKET_TOO_LARGE:
                if self._pictures == "none" or position in self._bare:
                    self._hold(position)
                self._bare.add(position)
            elif reason.is_failure:
                refusal = str(reason)
            elif position:
                delivered.append(position)
        if delivered:
            self._store.outbox.remove(delivered)
        if refusal:
            raise BrokerError(f"the broker refuses this device's messages: {refusal}; check its access list", refusal)

    def _hold(self, position: int) -> None:
        self._too_large.add(position)
        self._set(
            "refused: Packet too large",
            "some events are larger than the broker takes, and wait; raise its limit, or carry them in a bundle",
        )

    def _send(self, link: Link) -> None:
        passed_over = [*self._in_flight.values(), *self._too_large]
        for position, event in self._store.outbox.oldest(link.window - len(self._in_flight), passed_over):
            pictures, room = "none" if position in self._bare else self._pictures, link.room(self._topic("events"))
            payload = encode(with_pictures(self._store, event, pictures, room))
            if link.fits(self._topic("events"), payload):
                self._in_flight[link.publish(self._topic("events"), payload)] = position
            else:
                self._hold(position)
                link.wake()

    def _report(self, link: Link) -> None:
        is_due = not self._status or time.monotonic() - self._looked_at >= _REPORT_EVERY
        if not is_due or len(self._in_flight) >= link.window:
            return
        status, now = own_status(self._store) | {"held": len(self._too_large)} | self._describe(), time.monotonic()
        gist, payload = encode(status | {"free_mb": 0}), encode(status | {"time": stamp(time.time())})
        # It is repeated though nothing has changed, so that the office can tell an idle kiosk from a dead one.
        is_news = gist != self._status or now - self._reported_at >= _REPEAT_EVERY
        if is_news and link.fits(self._topic("status"), payload):
            self._in_flight[link.publish(self._topic("status"), payload, retain=True)] = _STATUS
            self._reported_at = now
        self._status, self._looked_at = gist, now

    def _resend(self, payload: bytes) -> None:
        try:
            request = json.loads(payload)
            first, last = (min(max(int(request[key]), 0), 2**62) for key in ("from", "to"))
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            _log.warning('a request to resend was ignored: it must be {"from": N, "to": N}')
            return
        self._store.outbox.add_again(self._store.device, first, last)
