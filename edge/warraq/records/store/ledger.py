"""The ledger: a row for every file and page that has come in. Whatever writes here does so within a transaction."""

import uuid
from collections.abc import Iterable
from typing import Any, NamedTuple

from warraq.records.events import stamp
from warraq.records.pages import SCAN, File, Outcome, Page
from warraq.records.store import retention
from warraq.records.store.database import Database
from warraq.records.store.images import ImageTable
from warraq.records.types import Images

_COLUMNS = ", ".join(Page._fields)
_RECENT = 3000  # pages of one layout among which a second scan of a sheet is looked for


class Arrival(NamedTuple):
    position: int
    file: File
    time: str
    is_read: bool  # to its end


class WaitingPile(NamedTuple):
    id: str
    way: str  # of its last page
    last: int  # grows with each page


class Ledger:
    def __init__(self, db: Database) -> None:
        self._db, self._images, self._vault = db, ImageTable(db), db.vault

    # Files

    def arrive(self, file: File, time: str = "", is_read: bool = False) -> None:
        file = file._replace(name=self._vault.text_for_disk(file.id, file.name))  # it is often a person's
        self._db.rows(
            "INSERT INTO files (id, way, name, digest, time, is_read) VALUES (?, ?, ?, ?, ?, ?) "
            "ON CONFLICT (id) DO UPDATE SET is_read = 1 WHERE excluded.is_read AND NOT is_read",
            *(*file, time or stamp(retention.read_clock().now), is_read),
        )

    def arrival(self, file: str) -> Arrival | None:
        return next(iter(self._arrivals("id = ?", file)), None)

    def arrivals(self, beyond: int, most: int, newest_first: bool) -> list[Arrival]:
        """Those after the position `beyond`, or else before it."""
        order = "< ? ORDER BY position DESC" if newest_first else "> ? ORDER BY position"
        return self._arrivals(f"position {order} LIMIT ?", beyond, most)

    def first_with(self, digest: str) -> Arrival | None:
        return next(iter(self._arrivals("digest = ? AND is_read ORDER BY position LIMIT 1", digest)), None)

    def last_arrival(self) -> int:
        return self._db.value("SELECT max(position) FROM files") or 0

    def is_taken(self, mark: str) -> bool:
        """`mark` is a digest of what the file system says of a file in the inbox."""
        return bool(self._db.value("SELECT 1 FROM taken WHERE file = ?", mark))

    def mark_taken(self, marks: Iterable[str], instead_of: Iterable[str] = ()) -> None:
        with self._db.transaction():
            self._db.many("DELETE FROM taken WHERE file = ?", [(mark,) for mark in instead_of])
            self._db.many("INSERT OR IGNORE INTO taken VALUES (?)", [(mark,) for mark in marks])

    # Pages

    def put(self, page: Page, kept: Images = ()) -> None:
        """In place of any earlier row for it, and of what was kept with that."""
        if self._images.places(page.id):
            self._images.drop(page.id)
        page = page._replace(words=self._words_for_disk(page, page.outcome))
        self._db.rows(f"INSERT OR REPLACE INTO pages ({_COLUMNS}) VALUES ({', '.join('?' * len(page))})", *page)
        self._images.put(page.id, kept)
        if page.outcome != "waiting":
            self._vault.forget(page.id)

    def close(self, page: Page, outcome: Outcome, record: str = "", problem: str = "", cause: str = "") -> None:
        """Say what became of a page that was waiting or unread. What was kept of it goes."""
        words = self._words_for_disk(page, outcome) if outcome == "stored" else ""
        self._db.rows(
            "UPDATE pages SET outcome = ?, record = ?, words = ?, problem = ?, cause = ? WHERE id = ?",
            *(outcome, record, words, problem, cause, page.id),
        )
        self._db.rows("UPDATE pages SET record = ? WHERE twin = ? AND twin != ''", record, page.id)
        self._images.drop(page.id)
        if outcome != "stored":
            self._db.scrub_later()

    def remove(self, page: str) -> None:
        self._db.rows("DELETE FROM pages WHERE id = ?", page)
        self._images.drop(page)

    def move(self, record: str, numbers: Iterable[int], to: str) -> None:
        self._db.many("UPDATE pages SET record = ? WHERE record = ? AND number = ?", [(to, record, n) for n in numbers])

    def vouch_for(self, pages: Iterable[Page]) -> None:
        """They are one person's."""
        self._db.many("UPDATE pages SET is_doubted = 0 WHERE id = ?", [(page.id,) for page in pages])

    def start_pile(self, page: Page) -> None:
        """It is another person's than those before it."""
        self._db.rows("UPDATE pages SET is_doubted = 0, pile = ? WHERE id = ?", uuid.uuid4().hex, page.id)

    def forget_words(self, record: str) -> None:
        self._db.rows("UPDATE pages SET words = '' WHERE record = ?", record)

    def get(self, page: str) -> Page | None:
        return next(iter(self._pages("id = ?", page)), None)

    def of_file(self, file: str) -> list[Page]:
        return self._pages("file = ? ORDER BY place", file)

    def of_record(self, record: str) -> list[Page]:
        """Its own pages, and their repeats."""
        return self._pages("record = ? ORDER BY position", record)

    def pile(self, pile: str) -> list[Page]:
        return self._pages("pile = ? ORDER BY position", pile) if pile else []

    def is_waiting(self, pile: str) -> bool:
        return bool(self._db.value("SELECT 1 FROM pages WHERE pile = ? AND +outcome = 'waiting'", pile))

    def shown_since(self, position: int, most: int) -> list[str]:
        """The ids of the camera's last pages in files after this one, from the first."""
        query = "SELECT pages.id FROM files JOIN pages ON file = files.id WHERE files.position > ? AND way = 'camera'"
        return self._db.column(f"{query} ORDER BY files.position DESC LIMIT ?", position, most)[::-1]

    def last_of_copy(self, copy: str) -> Page | None:
        return next(iter(self._pages("copy = ? AND pile != '' ORDER BY position DESC LIMIT 1", copy)), None)

    def with_digest(self, digest: str, most: int) -> list[Page]:
        """Pages in records, deleted ones too, that have these very pixels."""
        return self._pages("digest = ? AND record != '' GROUP BY +record ORDER BY position DESC LIMIT ?", digest, most)

    def recent_words(self, layout: str) -> dict[str, str]:
        """By record."""
        query = "SELECT record, words FROM pages WHERE layout = ? AND outcome = 'stored'"
        return dict(self._db.rows(f"{query} ORDER BY position DESC LIMIT {_RECENT}", layout))

    def withdrawn(self, layout: str) -> list[Page]:
        records = "SELECT record FROM events WHERE kind = 'withdrawal'"
        return self._pages(f"record IN ({records}) AND +layout = ? AND +outcome = 'stored'", layout)

    def waiting_piles(self) -> list[WaitingPile]:
        query = (
            "SELECT pile, way, max(pages.position) FROM pages LEFT JOIN files ON files.id = file "
            "WHERE outcome = 'waiting' GROUP BY +pile ORDER BY 3"
        )
        return [WaitingPile(pile, way or "scan", last) for pile, way, last in self._db.rows(query)]

    def unread(self, most: int) -> list[Page]:
        return self._pages("outcome = 'unread' ORDER BY position DESC LIMIT ?", most)

    def count(self, outcome: Outcome) -> int:
        return int(self._db.value("SELECT count(*) FROM pages WHERE outcome = ?", outcome))

    def kept_bytes(self, page: str) -> int:
        return self._db.value("SELECT length(png) FROM images WHERE record = ? AND part = ?", page, SCAN) or 0

    def _pages(self, condition: str, *parameters: Any) -> list[Page]:
        pages = (Page(*row) for row in self._db.rows(f"SELECT {_COLUMNS} FROM pages WHERE {condition}", *parameters))
        return [page._replace(words=self._vault.text_from_disk(page.words)) if page.words else page for page in pages]

    def _words_for_disk(self, page: Page, outcome: Outcome) -> str:
        """Sealed, they are of use only while the page waits."""
        return "" if outcome != "waiting" and self._vault.office else self._vault.text_for_disk(page.id, page.words)

    def _arrivals(self, condition: str, *parameters: Any) -> list[Arrival]:
        query = f"SELECT position, time, is_read, id, way, name, digest FROM files WHERE {condition}"
        return [
            Arrival(
                at, File(file, way, self._vault.text_from_disk(name, f"sealed-{file[:8]}"), digest), time, bool(is_read)
            )
            for at, time, is_read, file, way, name, digest in self._db.rows(query, *parameters)
        ]
