"""What an OpenRosa server has of each record, and the bytes that are on their way to it.

A server knows a retry only by identical bytes. So they are committed before they are sent, and are sent unchanged
until it answers, whatever has been corrected meanwhile.
"""

import hashlib
from typing import Literal, NamedTuple

from warraq.records.store.database import Database

State = Literal["sent", "sending", "blocked", "refused", "withdrawn", "dismissed"]
_PROBLEMS = "state IN ('blocked', 'refused', 'withdrawn')"
_WITHDRAWN = "it was withdrawn after it was sent, and OpenRosa cannot take a submission back; delete it on the server"


class Sending(NamedTuple):
    record: str
    taken: int = 0  # how many versions the server has taken
    digest: str = ""  # of the last of them
    xml: bytes = b""  # the next version, while it is on its way
    unanswered: int = 0  # how often that was sent, and may have arrived
    state: State = "sent"
    cause: str = ""
    instance_id: str = ""  # of the first version, by which the server lists it

    def was_last(self, xml: bytes) -> bool:
        return hashlib.sha256(xml).hexdigest() == self.digest


class Problem(NamedTuple):
    record: str
    number: int | None  # None once it is withdrawn
    state: State
    cause: str
    instance_id: str


class Submissions:
    def __init__(self, db: Database) -> None:
        self._db = db

    def get(self, record: str) -> Sending:
        rows = self._db.rows("SELECT * FROM submissions WHERE record = ?", record)
        return Sending(*rows[0]) if rows else Sending(record)

    def due(self) -> list[tuple[str, str]]:
        """Record and form, from the oldest. Those that have gone unanswered come last, so as to hold up no others."""
        waiting = "SELECT id FROM records WHERE is_unsent AND status = 'accepted'"
        under_way = "SELECT record FROM submissions WHERE length(xml)"
        return self._db.rows(
            "SELECT id, form FROM records LEFT JOIN submissions ON record = id "
            f"WHERE id IN ({waiting} UNION {under_way}) ORDER BY coalesce(unanswered, 0), position"
        )

    def is_due(self, record: str) -> bool:
        return bool(self._db.value("SELECT is_unsent AND status = 'accepted' FROM records WHERE id = ?", record))

    def problems(self) -> list[Problem]:
        columns = "record, (SELECT number FROM records WHERE id = record), state, cause, instance_id"
        return [Problem(*row) for row in self._db.rows(f"SELECT {columns} FROM submissions WHERE {_PROBLEMS}")]

    def counts(self) -> dict[str, int]:
        sent = self._db.value("SELECT count(*) FROM submissions WHERE taken")
        return {"sent": sent, "waiting": len(self.due()), "problems": len(self.problems())}

    def retry(self, record: str = "") -> None:
        """Offer a refused record again; or, with none named, all."""
        refused = "SELECT record FROM submissions WHERE state = 'refused' AND ? IN ('', record)"
        with self._db.transaction():
            self._db.rows(f"UPDATE records SET is_unsent = 1 WHERE id IN ({refused})", record)

    def dismiss(self, record: str) -> bool:
        """Someone has deleted a withdrawn record on the server. False if that was not asked for."""
        dismissal = "UPDATE submissions SET state = 'dismissed', cause = '' WHERE record = ? AND state = 'withdrawn'"
        with self._db.transaction():
            return bool(self._db.many(dismissal, [(record,)]))

    # The rest write within the caller's transaction.

    def offer(self, record: str, xml: bytes, instance_id: str) -> None:
        """The record as it now stands."""
        self._seen_to(self.get(record)._replace(xml=xml, state="sending", cause="", instance_id=instance_id))

    def nothing_to_offer(self, record: str) -> None:
        """The server has it as it now stands."""
        self._seen_to(self.get(record)._replace(state="sent", cause=""))

    def cannot_offer(self, record: str, cause: str) -> None:
        self._seen_to(self.get(record)._replace(state="refused", cause=cause))

    def set_off(self, record: str) -> Sending | None:
        """What to send now, if anything."""
        own = self.get(record)
        if not own.xml:
            return None
        self._put(own._replace(unanswered=own.unanswered + 1))
        return own

    def delivered(self, sent: Sending) -> bool:
        """False if another process has already said so."""
        own = self.get(sent.record)
        if own.taken != sent.taken:
            return False
        # It may have been deleted, or refused to another process, while it was on its way.
        own, is_as_sent = own._replace(taken=own.taken + 1, unanswered=0), own.xml == sent.xml
        if own.xml:
            own = own._replace(digest=hashlib.sha256(sent.xml).hexdigest(), xml=b"", state="sent", cause="")
        self._put(own)
        if not is_as_sent:
            self._look_again(sent.record)
        return True

    def not_taken(self, sent: Sending, state: Literal["blocked", "refused"], cause: str) -> None:
        own = self.get(sent.record)
        if (own.taken, own.xml) != (sent.taken, sent.xml):
            return
        own = own._replace(unanswered=max(0, own.unanswered - 1), state=state, cause=cause)
        # Bytes that never arrived need not be kept, and the server's form may have changed by the next try.
        self._put(own if state == "blocked" and own.unanswered else own._replace(xml=b""))
        if state == "blocked":
            self._look_again(sent.record)

    def withdraw(self, record: str) -> None:
        own = self.get(record)
        if (own.taken or own.unanswered) and own.state != "dismissed":
            self._put(own._replace(state="withdrawn", cause=_WITHDRAWN))

    def erase(self, record: str) -> None:
        """Only the counts stay, so that the record is not sent twice if it is restored."""
        own = self.get(record)
        if own.state in ("withdrawn", "dismissed"):
            self._put(own._replace(digest="", xml=b""))
        elif own != Sending(record):
            self._put(own._replace(digest="", xml=b"", state="sent", cause=""))

    def take_back(self, kept: Sending) -> None:
        """A back-up's row, unless the store's has got further."""
        own = self.get(kept.record)
        if own.state not in ("withdrawn", "dismissed") and _progress(kept) > _progress(own):
            self._put(kept)
            self._look_again(kept.record)

    def _look_again(self, record: str) -> None:
        self._db.rows("UPDATE records SET is_unsent = 1 WHERE id = ?", record)

    def _seen_to(self, row: Sending) -> None:
        self._put(row)
        self._db.rows("UPDATE records SET is_unsent = 0 WHERE id = ?", row.record)

    def _put(self, row: Sending) -> None:
        self._db.rows(f"INSERT OR REPLACE INTO submissions VALUES ({', '.join('?' * len(row))})", *row)


def _progress(row: Sending) -> tuple[int, bool, bool, bool]:
    return row.taken, row.state == "dismissed", bool(row.xml or row.unanswered), bool(row.digest or row.xml)
