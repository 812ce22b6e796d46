"""The stateful property test, and that it notices the faults that it is there for."""

import re

import pytest

from warraq.kiosk import visits
from warraq.kiosk.intake import twins
from warraq.records.store.journal import Journal
from warraq_export.evaluate.system.mixups import broken_promises, run_day


@pytest.mark.parametrize("seed", [*range(20), 129])  # in 129 a withdrawn page comes late for another record
def test_every_promise_holds_through_a_day(seed):
    run_day(seed, on_step=print)


def join_pages_without_asking(monkeypatch):
    def enter_sides(filing, upload, after, real=visits.enter_sides):
        pages = real(filing, upload, after)
        filing.store.ledger.vouch_for(pages)
        return pages

    monkeypatch.setattr(visits, "enter_sides", enter_sides)


def know_sheets_only_by_their_pixels(monkeypatch):
    monkeypatch.setattr(twins, "_is_rescan", lambda *_: False)


def save_without_comparing_revisions(monkeypatch):
    monkeypatch.setattr(Journal, "changed_since", lambda *_: [])


@pytest.mark.parametrize(
    ("fault", "promise"),
    [
        (join_pages_without_asking, "holds two people|another's values"),
        (know_sheets_only_by_their_pixels, "one sheet is in two records"),
        (save_without_comparing_revisions, "overwrote"),
    ],
)
def test_a_fault_that_is_put_back_is_caught(monkeypatch, fault, promise):
    fault(monkeypatch)
    assert any(re.search(promise, broken) for broken in broken_promises(4000))
