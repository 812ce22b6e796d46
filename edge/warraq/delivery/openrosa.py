"""Sending finished records to the office's KoboToolbox or ODK Central: each once, and each correction as an edit."""

import logging
import threading
from collections import Counter
from contextlib import suppress

from warraq.errors import UsageError, WarraqError
from warraq.forms.odk.account import Account
from warraq.forms.odk.client import Outcome, Server, ServerError
from warraq.forms.odk.submission import Submission
from warraq.forms.odk.xform import XForm
from warraq.records.reports.instances import instance_of, origin_of, template_for
from warraq.records.store import Store
from warraq.records.types import Record

_LOOK_EVERY, _LONGEST_PAUSE = 3.0, 300.0  # seconds; the pause doubles while records are held up
_MOST_FAILURES = 3  # in a row, after which the fault is taken for the server's and not the records'
_log = logging.getLogger("warraq")


class Round:
    """One try at all that is due. Several may run at once, and any may be killed."""

    def __init__(self, store: Store, server: Server) -> None:
        self.counts: Counter[str] = Counter()  # of records sent, edited and refused
        self.hindrance: Outcome | None = None  # why some are still due
        self._store, self._server, self._submissions = store, server, store.submissions
        self._xforms: dict[str, XForm | None] = {}  # the server's own, by the template's id

    def run(self, stopping: threading.Event | None = None) -> "Round":
        blocked, failures = set[str](), 0
        for identifier, form in self._submissions.due():
            if failures == _MOST_FAILURES or (stopping and stopping.is_set()):
                break
            if form in blocked:
                continue
            try:
                outcome = self._send_all_of(identifier)
            except ServerError as error:
                self.hindrance = Outcome("later", str(error))
                break
            failures = failures + 1 if outcome.state == "later" else 0
            if outcome.state == "blocked":
                blocked.add(form)
            if outcome.state in ("later", "blocked"):
                self.hindrance = outcome
        return self

    def _send_all_of(self, identifier: str) -> Outcome:
        """What is already on its way, and then what has changed since."""
        outcome = self._send(identifier)
        if outcome.state in ("delivered", "refused") and self._prepare(identifier):
            return self._send(identifier)
        return outcome

    def _prepare(self, identifier: str) -> bool:
        """Whether there may now be something to send."""
        record = self._store.get(identifier)
        if record is None or not self._submissions.is_due(identifier):
            return False
        with suppress(UsageError):  # it is said below
            self._xform_for(record)  # fetched here, since no transaction may wait for a server
        with self._store.db.transaction():
            sending = self._submissions.get(identifier)
            if sending.xml or not self._submissions.is_due(identifier):  # another process got there first
                return False
            try:
                instance = instance_of(self._store, record, sending.taken, self._xform_for(record))
                if sending.taken and sending.was_last(self._as_last_sent(record, sending.taken)):
                    self._submissions.nothing_to_offer(identifier)
                else:
                    self._submissions.offer(identifier, instance.xml, origin_of(record).instance_id(0))
            except UsageError as error:
                self._submissions.cannot_offer(identifier, str(error))
                self.counts["refused"] += 1
        return True

    def _as_last_sent(self, record: Record, taken: int) -> bytes:
        """Its present values, under the ids of the last version that the server took."""
        return instance_of(self._store, record, taken - 1, self._xform_for(record)).xml

    def _send(self, identifier: str) -> Outcome:
        with self._store.db.transaction():
            sending = self._submissions.set_off(identifier)
        if sending is None:
            return Outcome("delivered")
        outcome = self._server.submit(Submission(sending.instance_id, sending.xml, sending.taken > 0))
        with self._store.db.transaction():
            if outcome.state == "delivered":
                self.counts["edited" if sending.taken else "sent"] += self._submissions.delivered(sending)
            elif outcome.state != "later":
                self._submissions.not_taken(sending, outcome.state, outcome.cause)
                self.counts["refused"] += outcome.state == "refused"
        return outcome

    def _xform_for(self, record: Record) -> XForm | None:
        """None where the template's own is the one to fill in."""
        template = template_for(self._store, record)
        present = next(each for each in self._store.rules.templates if each.id == template.id)
        if template.id not in self._xforms:
            self._xforms[template.id] = self._server.xform(present.id, present.title)
        theirs = self._xforms[template.id]
        if theirs is None or template.xform in (None, present.xform):
            return theirs
        # Central keeps every version open, under one id. KoboToolbox gives the form an id of its own.
        return None if XForm.of(template).instance.get("id") == theirs.instance.get("id") else theirs


class Submitter:
    """Runs rounds for the service. `state` is ok, offline, blocked, refused or failed; `advice` gives the cause."""

    def __init__(self, store: Store, account: Account) -> None:
        self.state, self.advice = "ok", ""
        self._store, self._server = store, Server(account)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="submitter", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(5)

    def _run(self) -> None:
        pause = _LOOK_EVERY
        with suppress(WarraqError):  # the round says why
            self._store.submissions.retry()  # what was refused for want of a template may have one now
        while True:
            try:
                self._report(Round(self._store, self._server).run(self._stopping).hindrance)
            except WarraqError as error:
                self._set("failed", f"submitting is held up: {error}")
            except Exception as error:  # else the thread would end unseen. Its message might hold a value
                self._set("failed", f"submitting failed ({type(error).__name__})")
            pause = _LOOK_EVERY if self.state in ("ok", "refused") else min(2 * pause, _LONGEST_PAUSE)
            if self._stopping.wait(pause):
                return

    def _report(self, hindrance: Outcome | None) -> None:
        # The health report is open to all, and a server's own words may quote an answer.
        if hindrance and hindrance.state == "later":
            self._set("offline", "the server cannot be reached, or is busy; `warraq records submit` says more")
        elif hindrance:
            self._set("blocked", "the server takes nothing for a form; `warraq records submit` says why")
        elif count := len(self._store.submissions.problems()):
            self._set("refused", f"{count} records need a person; `warraq records submit` lists them")
        else:
            self._set("ok", "")

    def _set(self, state: str, advice: str) -> None:
        if advice and advice != self.advice:
            _log.warning("OpenRosa: %s", advice)
        self.state, self.advice = state, advice
