"""Letting a register settle the unclear characters of a sheet. Whether the values are in it is for the rules to say."""

from warraq.forms.fields.listed import match_rows, spelling_key
from warraq.forms.fields.reader import FieldReader, ReadField
from warraq.forms.registers.loading import matched_together, named_column
from warraq.forms.registers.register import MOST_CANDIDATES, Register
from warraq.forms.schema.template import Template

_BESIDE_ANOTHER_ROW = 0.99  # the least posterior where two rows fit, at any risk: two people must not be mixed up


def with_registers(template: Template, reads: list[ReadField], reader: FieldReader) -> list[ReadField]:
    """The fields of one page. Those that name one register are matched to one row together."""
    found = {read.spec.name: read for read in reads}
    written = (read.spec for read in reads if read.field.value and read.readings)
    for specs in matched_together(written).values():
        register = template.rules.registers[named_column(specs[0])[0]]
        found |= {read.spec.name: read for read in _settled([found[spec.name] for spec in specs], register, reader)}
    return list(found.values())


def _settled(reads: list[ReadField], register: Register, reader: FieldReader) -> list[ReadField]:
    """Those in review that the register makes sure. The others stay as read, so that no visitor sees a near row."""
    if all(read.field.status != "review" for read in reads):
        return []
    headings = [named_column(read.spec)[1] for read in reads]
    rows = register.rows_with({heading: read.readings for heading, read in zip(headings, reads, strict=True)})
    entries = list(dict.fromkeys(tuple(row.values[heading] for heading in headings) for row in rows))
    match = match_rows([read.readings for read in reads], entries)
    if not match.is_match or len(rows) == MOST_CANDIDATES:  # with so many, the right one may not be among them
        return []
    if len(match.ranked) > 1 and match.posterior < _BESIDE_ANOTHER_ROW:
        return []
    pairs = list(zip(reads, entries[match.ranked[0]], strict=True))
    accepted = [(str(read.field.value), entry) for read, entry in pairs if read.field.status != "review"]
    if any(spelling_key(value) != spelling_key(entry) for value, entry in accepted):
        return []  # it would overrule a field that was accepted as it stands
    again = (reader.settled(read, entry, match.posterior) for read, entry in pairs if read.field.status == "review")
    return [read for read in again if read.field.status != "review" and not read.spec.check(str(read.field.value))]
