"""Pictures, and all else that is kept of a page. The owner is a record, or a page of the ledger that is in none."""

from warraq.records.store.database import Database
from warraq.records.types import Image, Images


class ImageTable:
    def __init__(self, db: Database) -> None:
        self._db = db

    def put(self, owner: str, images: Images) -> None:
        self._db.many("INSERT OR IGNORE INTO images VALUES (?, ?, ?, ?)", [(owner, *image) for image in images])

    def get(self, owner: str, field: str, part: str) -> bytes | None:
        query = "SELECT png FROM images WHERE record = ? AND field = ? AND part = ?"
        data: bytes | None = self._db.value(query, owner, field, part)
        return data

    def of(self, owner: str) -> list[Image]:
        return self._db.rows("SELECT field, part, png FROM images WHERE record = ?", owner)

    def places(self, owner: str) -> list[tuple[str, str]]:
        """The field and part of each."""
        return self._db.rows("SELECT field, part FROM images WHERE record = ?", owner)

    def drop(self, owner: str) -> None:
        self._db.rows("DELETE FROM images WHERE record = ?", owner)
