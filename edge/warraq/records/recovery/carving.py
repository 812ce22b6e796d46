"""The rows of a SQLite file that SQLite will not open, found page by page with no help from its header or its trees.

The layout is that of https://www.sqlite.org/fileformat2.html. Deleted rows do not return: the store overwrites them.
"""

import os
import struct
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TypeAlias

Row: TypeAlias = list[int | float | str | bytes | None]

_PAGE = 4096  # SQLite's default, which the store has never changed
_TABLE_LEAF = 13
_MOST_LOCAL, _LEAST_LOCAL = _PAGE - 35, (_PAGE - 12) * 32 // 255 - 23
_LOG_HEADER, _FRAME_HEADER = 32, 24
_NUMBER_BYTES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0)  # by serial type
_FLOAT = 7  # a serial type
_BIG_ENDIAN_LOG = 0x377F0683
_LONGEST_ROW = 2**25


class Carver:
    def __init__(self, path: Path) -> None:
        self._files = ExitStack()
        self._places: dict[int, tuple[int, int]] = {}  # page number to descriptor and offset
        log = path.with_name(f"{path.name}-wal")
        if path.exists() or not log.exists():
            file = self._files.enter_context(path.open("rb")).fileno()
            self._places = {n + 1: (file, at) for n, at in enumerate(range(0, path.stat().st_size, _PAGE))}
        if log.exists():
            self._replay(self._files.enter_context(log.open("rb")).fileno())

    def close(self) -> None:
        self._files.close()

    def rows(self) -> Iterator[tuple[tuple[int, int], Row]]:
        """Every row of every table, with the page and offset at which `row` finds it again."""
        for number in sorted(self._places):
            page = self._page(number)
            count = int.from_bytes(page[3:5]) if page[0] == _TABLE_LEAF else 0
            for offset in struct.unpack_from(f">{min(count, _PAGE // 4)}H", page, 8):
                with suppress(ValueError, IndexError):
                    yield (number, offset), self.row(number, offset)

    def row(self, number: int, offset: int) -> Row:
        page = self._page(number)
        length, at = _varint(page, offset)
        rowid, at = _varint(page, at)
        if length > _LONGEST_ROW:
            raise ValueError("no row is so long")
        local = length if length <= _MOST_LOCAL else _LEAST_LOCAL + (length - _LEAST_LOCAL) % (_PAGE - 4)
        local = local if local <= _MOST_LOCAL else _LEAST_LOCAL
        data, following = bytearray(page[at : at + local]), page[at + local : at + local + 4]
        while len(data) < length:
            if int.from_bytes(following) not in self._places:
                raise ValueError("the rest of the row is lost")
            page = self._page(int.from_bytes(following))
            following = page[:4]
            data += page[4:]
        first, *rest = _columns(bytes(data[:length]))
        return [rowid if first is None else first, *rest]  # an INTEGER PRIMARY KEY is stored as the rowid alone

    def _page(self, number: int) -> bytes:
        file, offset = self._places[number]
        return _read(file, _PAGE, offset)

    def _replay(self, log: int) -> None:
        """The write-ahead log holds newer copies of pages. Those of a committed transaction count, if all are whole.

        Unlike SQLite this goes on past a bad frame, since each checksum continues from the one stored before it.
        """
        header = _read(log, _LOG_HEADER, 0)
        order = ">" if int.from_bytes(header[:4]) == _BIG_ENDIAN_LOG else "<"
        salt, sums, pending, is_whole = header[16:24], struct.unpack(">II", header[24:]), {}, True
        for at in range(_LOG_HEADER, os.fstat(log).st_size - _PAGE - _FRAME_HEADER + 1, _FRAME_HEADER + _PAGE):
            frame = _read(log, _FRAME_HEADER + _PAGE, at)
            number, pages_if_committed, own_salt, *own_sums = struct.unpack_from(">II8sII", frame)
            expected, sums = _checksum(frame[:8] + frame[_FRAME_HEADER:], sums, order), tuple(own_sums)
            is_whole &= own_salt == salt and sums == expected
            pending[number] = log, at + _FRAME_HEADER
            if pages_if_committed:
                if is_whole:
                    self._places |= pending
                    for cut_off in range(pages_if_committed + 1, max(self._places) + 1):
                        self._places.pop(cut_off, None)
                pending, is_whole = {}, True


def _read(file: int, length: int, offset: int) -> bytes:
    try:
        os.lseek(file, offset, os.SEEK_SET)
        return os.read(file, length).ljust(length, b"\0")
    except OSError:  # a worn card
        return bytes(length)


def _checksum(data: bytes, start: tuple[int, ...], order: str) -> tuple[int, int]:
    first, second = start
    for one, other in struct.iter_unpack(f"{order}II", data):
        first = (first + one + second) & 0xFFFFFFFF
        second = (second + other + first) & 0xFFFFFFFF
    return first, second


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """Its value, and where it ends."""
    value = 0
    for index in range(at, at + 8):
        value = value << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    return value << 8 | data[at + 8], at + 9


def _columns(data: bytes) -> Row:
    row: Row = []
    header_end, at = _varint(data, 0)
    start = header_end
    while at < header_end:
        kind, at = _varint(data, at)
        end = start + ((kind - 12) // 2 if kind >= 12 else _NUMBER_BYTES[kind])
        if kind >= 12:
            row.append(data[start:end].decode() if kind % 2 else data[start:end])
        elif kind == _FLOAT:
            row.append(struct.unpack(">d", data[start:end].ljust(8))[0])
        else:
            row.append({0: None, 8: 0, 9: 1}.get(kind, int.from_bytes(data[start:end], signed=True)))
        start = end
    if start != len(data):
        raise ValueError("the columns do not fill the row")
    return row
