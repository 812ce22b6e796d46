"""Forms for the tests to fill in."""

from random import Random

from PIL import Image

from helpers import FONT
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
