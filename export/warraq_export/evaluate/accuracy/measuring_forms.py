"""The forms that the figures are measured on."""

import tempfile
from pathlib import Path

from warraq.forms.schema.template import Template
from warraq.forms.template_file import load_template
from warraq.support.script import LETTERS, plain
from warraq_export.data.corpus import Corpus
from warraq_export.evaluate.accuracy.outcomes import Outcome
from warraq_export.synth.forms.writer_pool import names_in

KINDS = {
    "ten digits": 'kind = "digits", cells = 10',
    "ten digits with a check digit": 'kind = "digits", cells = 10, checksum = "luhn"',
    "five digits": 'kind = "digits", cells = 5',
    "two digits": 'kind = "digits", cells = 2',
    "age": 'kind = "digits", cells = 3, min = 0, max = 110',
    "date": 'kind = "date"',
    "number written freely": 'kind = "digits", boxed = false',
    "code": 'kind = "code", cells = 10, pattern = "[A-Z]{2}[0-9]{8}"',
    "boxed name": 'kind = "letters", cells = 12',
    "boxed town from a list": 'kind = "letters", cells = 14, lexicon = "towns.txt"',
    "joined writing": 'kind = "text"',
    "signature": 'kind = "signature"',
    "checkbox": 'kind = "checkbox"',
    "choice": 'kind = "choice", options = ["نعم", "لا", "أحيانا"]',
}
STANDARD = ("ten digits", "age", "date", "boxed name", "boxed town from a list", "checkbox")


def measuring_form(
    kinds: tuple[str, ...],
    corpus: Corpus,
    more: dict[str, str] | None = None,
    lists: dict[str, list[str]] | None = None,
) -> Template:
    """A field for each of `kinds`, which are keys of KINDS or of `more`. `lists` are files that they may name."""
    keys = KINDS | (more or {})
    fields = ", ".join(f'{{name = "{kind} #{at}", label = "حقل", {keys[kind]}}}' for at, kind in enumerate(kinds))
    with tempfile.TemporaryDirectory() as folder:
        for name, entries in ({"towns.txt": towns_in(corpus)} | (lists or {})).items():
            Path(folder, name).write_text("\n".join(entries), "utf-8")
        Path(folder, "form.toml").write_text(f'id = "standard"\ntitle = "استمارة قياس"\nfield = [{fields}]', "utf-8")
        return load_template(Path(folder, "form.toml"))


def towns_in(corpus: Corpus) -> list[str]:
    places = dict.fromkeys(map(plain, corpus.text_lines("places.tsv") or names_in(corpus)))
    return [place for place in places if len(place) <= 14 and set(place) <= set(LETTERS + " ")][:1000]


def kind_of(outcome: Outcome) -> str:
    return outcome.spec.name.partition(" #")[0]
