"""Packs through the broker, which retains the latest in parts for kiosks that are away.

`fleet/pack` holds the pack's signed first line, and `fleet/pack/OFFSET` each part of the file.
"""

import io
import logging
import tempfile
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, BinaryIO

from warraq.config import Config, MqttConfig
from warraq.delivery import broker
from warraq.delivery.broker import Answer, BrokerError, Link
from warraq.errors import WarraqError
from warraq.fleet.applying import apply_pack
from warraq.fleet.installed import current_pack
from warraq.fleet.pack_file import Header, PackError, copy_archive

_LARGEST_PART = 256 * 1024  # bytes
_ANSWER_WITHIN, _RETAINED_WITHIN, _NEXT_PART_WITHIN, _AFTER_FAILURE = 30.0, 1.0, 120.0, 30.0  # seconds
_log = logging.getLogger("warraq")


def _topic(config: MqttConfig, part: int | str = "") -> str:
    return broker.topic(config, "fleet", f"pack/{part}".rstrip("/"))


def send_pack(config: MqttConfig, path: Path) -> int:
    """Returns its number. It is announced last, so that no kiosk fetches half of it."""
    with path.open("rb") as stream:
        header = Header.read(stream)
        copy_archive(stream, header, io.BytesIO())
        with closing(Link(config)) as link:
            link.subscribe(_topic(config), _topic(config, "+"))
            old = _retained(link)
        with suppress(PackError):
            if (latest := Header.parse(old.get(_topic(config), b"")).number) > header.number:
                raise BrokerError(f"the broker has a later pack, {latest}; make a new one")
        with closing(Link(config)) as link:
            for topic in sorted(old):  # the announcement first
                _retain(link, topic, b"")
            size = min(_LARGEST_PART, link.room(_topic(config, 2**40)))
            for offset in range(0, stream.tell(), size):
                stream.seek(offset)
                _retain(link, _topic(config, offset), stream.read(size))
            _retain(link, _topic(config), header.line())
    return header.number


def _retained(link: Link) -> dict[str, bytes]:
    found = {}
    while messages := link.news(_RETAINED_WITHIN):
        for message in messages:
            found[message.topic] = message.payload
            link.acknowledge(message)
    return found


def _retain(link: Link, topic: str, payload: bytes) -> None:
    link.publish(topic, payload, retain=True)
    answers = [item for item in link.news(_ANSWER_WITHIN) if isinstance(item, Answer)]
    if not answers or answers[0].reason.is_failure:
        cause = f"{answers[0].reason}; check its access list" if answers else "no answer"
        raise BrokerError(f"the broker did not take the pack: {cause}")


class PackFetcher:
    """It has a connection of its own, so that a large pack never holds up records."""

    def __init__(self, config: Config, mqtt: MqttConfig) -> None:
        self._config, self._mqtt = config, mqtt
        self._complaint = ""
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="packs", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(5)

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                with closing(Link(self._mqtt)) as link:
                    self._follow(link)
            except BrokerError as error:  # the courier reports these
                self._stopping.wait(_AFTER_FAILURE if error.refusal else broker.RETRY_AFTER)
            except (WarraqError, OSError) as error:
                self._complain(str(error))
                self._stopping.wait(_AFTER_FAILURE)

    def _follow(self, link: Link) -> None:
        link.subscribe(_topic(self._mqtt))
        while not self._stopping.is_set():
            if (announcements := self._messages(link)) and announcements[-1].payload:
                try:
                    self._take(Header.parse(announcements[-1].payload))
                except PackError as error:
                    self._complain(error.cause)

    def _take(self, header: Header) -> None:
        assert self._config.office_key
        header.check(self._config.office_key)
        if header.number > current_pack(self._config.state_dir):
            with tempfile.TemporaryFile(dir=self._config.state_dir) as file:
                if self._fetch(len(header.line()) + header.length, file):
                    _log.info("pack %d came through the broker", apply_pack(self._config, file)[0])

    def _fetch(self, length: int, file: BinaryIO) -> bool:
        """False if the kiosk is stopping."""
        sizes, heard_at = dict[int, int](), time.monotonic()  # by offset
        with closing(Link(self._mqtt)) as link:
            link.subscribe(_topic(self._mqtt, "+"))
            while sum(sizes.values()) < length and not self._stopping.is_set():
                if time.monotonic() - heard_at > _NEXT_PART_WITHIN:
                    raise WarraqError("some of its parts are not there; send it again")
                for part in self._messages(link):
                    offset = part.topic.rpartition("/")[2]
                    if offset.isdecimal() and len(offset) < 12 and int(offset) + len(part.payload) <= length:
                        file.seek(int(offset))
                        sizes[int(offset)], heard_at = file.write(part.payload), time.monotonic()
        file.seek(0)
        return not self._stopping.is_set()

    def _messages(self, link: Link) -> list[Any]:
        messages = link.news(0.5)
        for message in messages:
            link.acknowledge(message)
        return messages

    def _complain(self, cause: str) -> None:
        if cause != self._complaint:
            _log.warning("a pack from the broker was not taken: %s", cause)
        self._complaint = cause
