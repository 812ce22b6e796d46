"""Forms for the tests to fill in."""

from random import Random

from PIL import Image

from helpers import FONT
from warraq.forms.schema.reasons import for_review
from warraq.results import Field
from warraq_export.synth.capture.pen import Pen
from warraq_export.synth.forms.filler import Person
from warraq_export.synth.forms.font_filler import FontHand, FormFiller
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.writers import Writers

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


TWO_PAGES = '{name = "first", kind = "digits", cells = 4}', '{name = "second", kind = "digits", cells = 4, page = 2}'


def filled_pages(template, given, serial="", seed=0):
    """Each page as a scanner gives it."""
    fillers = [FormFiller(page, FontHand(FONT, Random(seed)), serial) for page in template.pages]
    return [filler.fill(given) for filler in fillers]


def scanned_file(path, pages):
    first, *rest = (Image.fromarray(page) for page in pages)
    first.save(path, save_all=True, append_images=rest, resolution=254)
    return path


def as_read(template, **given):
    """Fields as the reader would give them. A value in a tuple is a doubtful one, and "__" in a name stands for "."."""
    given = {name.replace("__", "."): value for name, value in given.items()}

    def field(spec, value):
        if isinstance(value, tuple):
            return for_review(Field(value[0], value[0] or "", 0.4, "review"), "unsure")
        if value:
            return Field(value, str(value), 1.0, "accepted")
        empty = Field(None, "", 1.0, "empty")
        return for_review(empty, "missing") if spec.required else empty

    return {spec.name: field(spec, given.get(spec.name)) for spec in template.fields}


def problems(fields):
    return {name: field.problem for name, field in fields.items() if field.status == "review"}
