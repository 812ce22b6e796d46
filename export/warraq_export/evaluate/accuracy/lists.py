"""The figures on what a list or a vocabulary does to a reading."""

from collections.abc import Iterator
from random import Random

from warraq.forms.fields.joined_text import TextReader
from warraq.forms.fields.models import FieldModels
from warraq.forms.schema.template import DEFAULT_RISK, FieldSpec, Rect
from warraq.imaging.ink import to_ink
from warraq.inference.library import Library
from warraq.recognize.decoding.vocabulary import Vocabulary
from warraq.results import Value
from warraq.support.arrays import Ink
from warraq.support.script import LETTERS, western_digits
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.accuracy.forms import FIELDS, measured
from warraq_export.evaluate.accuracy.measuring_forms import kind_of, measuring_form, towns_in
from warraq_export.evaluate.accuracy.outcomes import grouped
from warraq_export.evaluate.accuracy.trial import Setting, Trial
from warraq_export.evaluate.figures.groups import FIELD_MODELS, Figure, group, share
from warraq_export.synth.forms.filler import Person
from warraq_export.synth.forms.values import is_meant, one_character_from
from warraq_export.synth.forms.words import lacking_some
from warraq_export.synth.forms.writer_pool import words_in
from warraq_export.synth.handwriting.composed import LetterBank

_OPEN_LISTS = {
    "numbers written freely": 'kind = "text", width = 70, lexicon = "numbers.txt", other = true',
    "boxed towns": 'kind = "letters", cells = 14, lexicon = "towns.txt", other = true',
    "joined towns": 'kind = "text", width = 70, lexicon = "towns.txt", other = true',
}
_WORDS = 700


@group("open-lists", "with `other = true`", FIELD_MODELS)
def open_list_figures(material: Material) -> Iterator[Figure]:
    """Half the values are entries, and the others one character from one."""
    trial, towns = Trial(material.data, material.held_out, 8), towns_in(material.corpus)
    numbers = [str(number) for number in trial.rng.sample(range(204_000, 209_000), 1000)]
    form = measuring_form((*_OPEN_LISTS,) * 4, material.corpus, _OPEN_LISTS, {"numbers.txt": numbers})

    def value_of(spec: FieldSpec, person: Person) -> Value:
        assert spec.lexicon
        entry, digits = person.rng.choice(spec.lexicon.entries), western_digits(person.writer.digits())
        near = (one_character_from(entry, person.rng, digits) for _ in range(100))
        return entry if person.rng.random() < 0.5 else next((it for it in near if not spec.lexicon.find(it)), entry)

    for name, own in grouped(measured(trial, form, Setting(value_of=value_of), FIELDS // 2), kind_of).items():
        by_listing = grouped(own, lambda it: "listed" if it.meant in (*numbers, *towns) else "unlisted")
        for listing, column in (("unlisted", "unlisted, accepted as an entry"), ("listed", "entries accepted")):
            yield share(
                name, column, sum(it.is_accepted(DEFAULT_RISK) for it in by_listing[listing]), len(by_listing[listing])
            )


@group("vocabulary", "joined words", ("text", "numbers"))
def vocabulary_figures(material: Material) -> Iterator[Figure]:
    rng, models = Random(0), FieldModels(Library())
    real = words_in(material.samples("cursive/khatt_lines"), models.lines)
    letters = LetterBank(material.samples("characters/hmbd"), rng)
    names = [word for town in towns_in(material.corpus) for word in town.split() if len(word) > 2]
    composed = [(ink, word) for word in rng.sample(names, _WORDS) if (ink := letters.write(word)) is not None]
    ahawp = [
        (to_ink(it.image), it.text) for it in material.samples("cursive/ahawp_words") if set(it.text) <= set(LETTERS)
    ]
    sets = {"cut from KHATT's lines": real, "composed from HMBD's letters": composed, "AHAWP's ten": ahawp}
    for name, words in ((name, rng.sample(words, min(len(words), _WORDS))) for name, words in sets.items() if words):
        vocabulary = models.vocabulary(lacking_some([text for _, text in words], material.corpus, rng))
        for column, given in (("wrong alone", None), ("with a vocabulary", vocabulary)):
            offers = [(_offered(models.text, ink, given), text) for ink, text in words]
            yield share(name, column, sum(not is_meant(first, text) for (first, *_), text in offers), len(words))
        missed = sum(not any(is_meant(each, text) for each in offered) for offered, text in offers)
        yield share(name, "not among its best three", missed, len(words))


def _offered(reader: TextReader, ink: Ink, vocabulary: Vocabulary | None) -> list[Value]:
    read = reader.read(FieldSpec("", "", "text", Rect(0, 0, 1, 1)), [ink], vocabulary)
    return [read.value, *read.alternatives[:2]]
