"""Finished records as OpenRosa submissions."""

from collections.abc import Callable
from pathlib import Path

from warraq.errors import UsageError
from warraq.forms.odk.submission import Origin, Submission, submission_of
from warraq.forms.odk.xform import XForm
from warraq.forms.schema.template import Template
from warraq.records.assembly import assemble_record
from warraq.records.rules import standing_of, stored_at
from warraq.records.selection import Selection
from warraq.records.store import Store
from warraq.records.types import Record
from warraq.support.durable import PRIVATE, replacing


def template_for(store: Store, record: Record) -> Template:
    if template := store.rules.template_of(record):
        return template
    raise UsageError(f"the template of '{record['form']}', as this sheet had it, is not listed under `forms`")


def origin_of(record: Record, edit: int = 0) -> Origin:
    return Origin(record["id"], stored_at(record), record["device"], edit)


def instance_of(store: Store, record: Record, edit: int = 0, xform: XForm | None = None) -> Submission:
    """Raises UsageError, saying why it cannot be made."""
    template, unruled = template_for(store, record), assemble_record(store.journal.events_of(record["id"]))
    if unruled is None:
        raise UsageError("it has just been deleted")
    return submission_of(template, standing_of(template, unruled), origin_of(record, edit), xform)


def write_instances(store: Store, folder: Path, selection: Selection, warn: Callable[[str], None]) -> tuple[int, int]:
    """A file for each finished record, named by its id. Returns how many were written, and how many could not be."""
    written = failed = unfinished = 0
    for number, record in store.numbered(selection):
        if record["status"] != "accepted":
            unfinished += 1
            continue
        try:
            xml = instance_of(store, record).xml
        except UsageError as error:
            warn(f"record {number}: {error}")
            failed += 1
            continue
        with replacing(folder / f"{_file_name(record['id'])}.xml", PRIVATE) as partial:
            partial.write_bytes(xml)
        written += 1
    if unfinished:
        warn(f"{unfinished} records are in review, and were left out")
    return written, failed


def _file_name(identifier: str) -> str:
    """Another program's events may have any text for an id."""
    return identifier if identifier.isascii() and identifier.isalnum() else identifier.encode().hex()[:200]
