"""Whether a page is a second picture of paper that the store already has."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from rapidfuzz import fuzz, process

from warraq.kiosk.intake.fingerprints import from_png, look_alike, same_sheet
from warraq.kiosk.intake.readings import PageReading
from warraq.records.pages import Page, ink_part
from warraq.records.store import Store
from warraq.records.types import StoredField

_ALIKE, _MOST_ALIKE = 80, 8  # of 100; and how many such pages have their ink compared
_FEWEST_CHARACTERS = 6  # ticks alone, or a short number, can fall alike on two people's sheets


class Held(NamedTuple):
    """A page that is in no record yet."""

    page: Page
    reading: PageReading


def is_telling(pages: list[Held]) -> bool:
    """Whether no two people's pages could look like these."""
    written = sum(len(held.page.words.replace("|", "")) for held in pages)
    return written >= _FEWEST_CHARACTERS or any(held.page.serial for held in pages)


def find_twins(store: Store, form: list[Held], home: str, counts: Callable[[str], bool]) -> dict[str, str]:
    """For each page of one form that repeats a stored page, by its id: that page's record.

    `home` is the record that the form's earlier pages are in, if any. `counts` says which records to compare with.
    """
    matches = []
    for record in filter(
        counts, dict.fromkeys([home] * bool(home) + [r for held in form for r in _candidates(store, held)])
    ):
        digests = {page.digest for page in store.ledger.of_record(record)}
        same = [held for held in form if held.page.digest in digests or _is_rescan_in(store, held, record)]
        is_same_scan = not home and all(held.page.digest in digests for held in form)
        if same and (record == home or is_same_scan or is_telling(same)):
            matches.append((record, same))
    matches.sort(key=lambda match: (len(match[1]), store.number_of(match[0]) is not None))
    return {held.page.id: record for record, same in matches for held in same}


def is_same_paper(store: Store, held: Held, other: Page) -> bool:
    if (held.page.layout, held.page.number) != (other.layout, other.number):
        return False
    if held.page.digest == other.digest:
        return True
    if other.outcome != "waiting":
        return _is_rescan_in(store, held, other.record)
    kept = PageReading.kept(store, other)
    return kept is not None and _is_rescan(held, kept.content["fields"], kept.picture(ink_part(other.number)))


def resembles_withdrawn(store: Store, held: Held) -> bool:
    withdrawn = store.ledger.withdrawn(held.page.layout) if is_telling([held]) else []
    return any(page.serial or look_alike(page.sketch, held.page.sketch) for page in withdrawn)


def _candidates(store: Store, held: Held) -> list[str]:
    records = [page.record for page in store.ledger.with_digest(held.page.digest, _MOST_ALIKE)]
    if held.page.serial or held.page.words.strip("|"):
        known, cutoff = store.ledger.recent_words(held.page.layout), 0 if held.page.serial else _ALIKE
        alike = process.extract(held.page.words, known, scorer=fuzz.ratio, limit=_MOST_ALIKE, score_cutoff=cutoff)
        records += [record for _, _, record in alike]
    return records


def _is_rescan_in(store: Store, held: Held, identifier: str) -> bool:
    ink = store.image(identifier, "", ink_part(held.page.number))
    record = store.as_read(identifier) if ink else None
    if not ink or not record or record.get("serial", "") != held.page.serial:
        return False
    return _is_rescan(held, record["fields"], ink)


def _is_rescan(held: Held, before: Mapping[str, StoredField], ink: bytes) -> bool:
    """No sure value differs, and the strokes are in the same places, or the numbered page says just the same."""
    now = held.reading.content["fields"]
    if not now.keys() <= before.keys():
        return False
    differing = [(before[name], field) for name, field in now.items() if before[name]["value"] != field["value"]]
    if any("review" not in (old["status"], new["status"]) for old, new in differing):
        return False
    return bool(held.page.serial and not differing) or same_sheet(from_png(ink), held.reading.ink)
