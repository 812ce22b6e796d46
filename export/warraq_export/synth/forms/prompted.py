"""Collection sheets, filled in by one person as they are asked."""

import numpy as np

from warraq.forms.fields.crops import blank_crop
from warraq.forms.render import collection
from warraq.forms.render.printing import form_images
from warraq.forms.schema.template import Rect
from warraq.support.arrays import Grey
from warraq_export.synth.capture.paper import SCALE
from warraq_export.synth.forms.filler import Entry, Filler, Person
from warraq_export.synth.forms.habits import HABITS, fill_with
from warraq_export.synth.forms.layers import Layers

_SLIP = 0.01  # how often a cell gets the character of the one before it


def filled_collection(person: Person, serial: str, consents: bool = True, pages: int = 3) -> list[Grey]:
    """Cells and numbers with digits that the person's source lacks stay empty."""
    form, sheets = collection.collection_template(), []
    for page, image in zip(form.pages[:pages], form_images(form, SCALE * 25.4, serial), strict=False):
        blank = np.asarray(image)
        layers = Layers(Rect(0, 0, blank.shape[1] / SCALE, len(blank) / SCALE), SCALE, person.pen)
        filler = Filler(person, layers)
        for spec in page.fields:
            prompt = collection.prompts().get(spec.name, (collection.TICK if consents else collection.LEAVE,))
            _answer(filler, Entry(blank_crop(page, spec), prompt[0]), prompt)
        sheets.append(layers.on(blank, person.rng))
    return sheets


def _answer(filler: Filler, entry: Entry, prompt: tuple[str, ...]) -> None:
    spec, rng, own = entry.spec, filler.rng, filler.person.writer.digits()
    if spec.in_cells:
        written = [prompt[at - (rng.random() < _SLIP)] for at in range(len(prompt))]
        filler.cells(entry, [" " if spec.kind == "digits" and text not in own else text for text in written])
    elif spec.kind == "checkbox":
        entry.value = prompt[0] != collection.LEAVE
        cancel = next(habit for habit in HABITS if habit.name == "mark cancelled")
        fill_with(cancel, filler, entry) if prompt[0] == collection.CANCEL else filler.fill(entry)
    elif spec.kind == "text":
        filler.fill(entry)
    elif all(sign in own for sign in prompt[0] if sign.isdigit()) and "," not in prompt[0]:
        filler.run_of(list(prompt[0]), Rect(0, 0, 8, 8), spec.box.x + 2, spec.box.centre[1])
