"""Holding a record's settled values against its registers."""

from collections.abc import Mapping

from warraq.forms.registers.loading import matched_together, named_column
from warraq.forms.rules.answers import Answers
from warraq.forms.schema.logic import Rulebook
from warraq.results import Field


def check_registers(
    book: Rulebook, fields: Mapping[str, Field], answers: Answers
) -> tuple[dict[str, str | None], dict[str, str]]:
    """The key of each matched row, and the problem of each field that has one."""
    matches: dict[str, str | None] = {}
    problems: dict[str, str] = {}
    for name, specs in matched_together(rule.spec for rule in book.rules.values()).items():
        register, matches[name] = book.registers[named_column(specs[0])[0]], None
        settled = [spec for spec in specs if spec.name in answers.known]
        given = {spec: {named_column(spec)[1]: [str(fields[spec.name].value)]} for spec in settled}
        given = {spec: choice for spec, choice in given.items() if answers.known[spec.name].text}
        if not given:
            continue
        wanted = {heading: values for choice in given.values() for heading, values in choice.items()}
        keys = {row.key for row in register.rows_with(wanted)}
        if not keys:
            problems |= {s.name: "mismatch" if register.rows_with(own) else "unregistered" for s, own in given.items()}
        # With the number left blank, a birth date that only one row has may still be a stranger's.
        is_named = len(given) == len(specs) or register.index.key_heading in wanted
        if len(keys) == 1 and len(settled) == len(specs) and is_named:
            matches[name] = keys.pop()
    return matches, problems
