"""Pictures, and all else that is kept of a page. The owner is a record, or a page of the ledger that is in none."""

from warraq.records.sealing.envelopes import image_for_disk, image_from_disk
from warraq.records.sealing.vault import is_sealed
from warraq.records.store.database import Database
from warraq.records.types import Image, Images


class ImageTable:
    def __init__(self, db: Database) -> None:
        self._db = db

    def put(self, owner: str, images: Images) -> None:
        rows = [(owner, *image_for_disk(self._db.vault, owner, image)) for image in images]
        self._db.many("INSERT OR IGNORE INTO images VALUES (?, ?, ?, ?)", rows)

    def get(self, owner: str, field: str, part: str) -> bytes | None:
        """None also if it is sealed, and its key is not here."""
        data = self.as_stored(owner, field, part)
        return self._db.vault.open(data) if data and is_sealed(data) else data

    def as_stored(self, owner: str, field: str, part: str) -> bytes | None:
        query = "SELECT png FROM images WHERE record = ? AND field = ? AND part = ?"
        data: bytes | None = self._db.value(query, owner, field, part)
        return data

    def of(self, owner: str) -> list[Image]:
        """One that cannot be opened is given sealed, and can still be put under another owner."""
        rows = self._db.rows("SELECT field, part, png FROM images WHERE record = ?", owner)
        return [image_from_disk(self._db.vault, image) for image in rows]

    def write_again(self, owner: str) -> None:
        """Sealed or opened, as the store's keys now have it."""
        images = self.of(owner)
        self.drop(owner)
        self.put(owner, images)

    def places(self, owner: str) -> list[tuple[str, str]]:
        """The field and part of each."""
        return self._db.rows("SELECT field, part FROM images WHERE record = ?", owner)

    def drop(self, owner: str) -> None:
        self._db.rows("DELETE FROM images WHERE record = ?", owner)
