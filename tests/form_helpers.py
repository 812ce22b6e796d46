"""Forms for the tests to fill in."""

from random import Random

from helpers import FONT
from warraq_export.synth.filling.filler import Person
from warraq_export.synth.filling.layers import Pen
from warraq_export.synth.filling.words import Words
from warraq_export.synth.writers import Writers

NAMES = ["محمد", "سعد", "خالد", "سلمى", "مريم", "عمر"]
BALLPOINT, PENCIL = Pen(0.4, 0.75, 0.05), Pen(0.45, 0.42, 0.15)


def person(seed=0, arabic=True, pen=BALLPOINT):
    rng = Random(seed)
    someone = Person(Writers([], [FONT], rng).writer(arabic), Words(NAMES, [], [FONT], rng))
    someone.pen = pen
    return someone


def template_file(folder, *fields, top=""):
    path = folder / "form.toml"
    path.write_text(f'id = "test"\n{top}\nfield = [{", ".join(fields)}]', "utf-8")
    return path


def values(form):
    return {name: field.value for name, field in form.fields.items() if field.value}
