"""A whole template, filled in by one person."""

from collections.abc import Callable

from warraq.forms.fields.crops import blank_crop
from warraq.forms.schema.template import FieldSpec, Rect, Template
from warraq.results import Value
from warraq.support.arrays import Grey
from warraq.support.script import western_digits
from warraq_export.synth.forms.filler import Entry, Filler, Person
from warraq_export.synth.forms.habits import fill_with, habits_for
from warraq_export.synth.forms.layers import Layers
from warraq_export.synth.forms.values import valid_value


def fill_sheet(
    template: Template,
    blank: Grey,
    person: Person,
    habit_share: float = 0,
    value_of: Callable[[FieldSpec, Person], Value] | None = None,
) -> tuple[Grey, list[Entry]]:
    """`habit_share` of the fields get any habit that suits them, taught or not."""
    rng, scale = person.rng, blank.shape[1] / template.size[0]
    layers = Layers(Rect(0, 0, template.size[0], len(blank) / scale), scale, person.pen)
    filler, entries, digits = Filler(person, layers), [], western_digits(person.writer.digits())
    for spec in template.fields:
        is_prose = spec.kind == "text" and not spec.lexicon
        value = value_of(spec, person) if value_of else is_prose or valid_value(spec, person.words.names, rng, digits)
        entry = Entry(blank_crop(template, spec), value)
        habits = habits_for(spec) if rng.random() < habit_share else []
        fill_with(rng.choice(habits), filler, entry) if habits else filler.fill(entry)
        entries.append(entry)
    return layers.on(blank, rng), entries
