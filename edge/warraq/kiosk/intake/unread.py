"""What an operator can do with a scan that was not read."""

from collections.abc import Callable
from typing import Any

from warraq.errors import InputError
from warraq.inputs.files import load_pages
from warraq.kiosk.intake.filing import Filed, Filing
from warraq.kiosk.intake.readings import PageReader
from warraq.kiosk.intake.scans import Intake, Scan
from warraq.records.pages import SCAN, WHOLE_FILE, File
from warraq.records.store import Store
from warraq.records.store.scratch import scratch_folder


def dismiss(store: Store, identifier: str) -> None:
    """Its picture goes, and its row stays."""
    with store.db.transaction():
        if (page := store.ledger.get(identifier)) and page.outcome == "unread":
            store.ledger.close(page, "dismissed", "", page.problem, page.cause)
    store.clean_up()


def reread(
    filing: Filing, reader: PageReader, identifier: str, work: Callable[[Callable[[], Any]], Any] = lambda job: job()
) -> list[Filed]:
    """From what was kept of it: after its form was added, say, or if it only looks like a withdrawn sheet.

    Raises InputError if it still cannot be read. A page joins others only by its serial number.
    """
    store, again = filing.store, Filing(filing.store, filing.on_change, again=True)
    page, content = store.ledger.get(identifier), store.image(identifier, "", SCAN)
    if page is None or page.outcome != "unread" or not content:
        raise InputError("no unread scan of it is kept; add its file again")
    arrival = store.ledger.arrival(page.file)
    file = arrival.file if arrival else File(page.file, "scan", "")
    if page.place == WHOLE_FILE:
        with scratch_folder(store.folder) as folder:
            (path := folder / "scan").write_bytes(content)
            intake = Intake(again, reader, work)
            return [*filter(None, intake.add(Scan(path, file, ""))), *intake.finish()]
    reading = work(lambda: reader.read_side(next(load_pages(content)).grey, None))
    if reading is None:
        raise InputError("there is no form on it")
    with store.saving():
        if store.ledger.get(identifier) != page:  # another operator was quicker
            return []
        store.ledger.remove(identifier)
        entered, filed = again.enter(file, page.place, page.digest, reading)
        return filed + again.settle(entered.pile)
