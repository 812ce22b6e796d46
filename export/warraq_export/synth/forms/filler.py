"""One person filling in fields the way that they are meant to be filled in."""

from dataclasses import dataclass, field
from random import Random

import numpy as np

from warraq.features.cell_window import EMPTY
from warraq.features.mark_window import SIGNED, TICKED, UNSIGNED, UNTICKED
from warraq.forms.fields.crops import FieldCrop
from warraq.forms.schema.template import FieldSpec, Rect
from warraq.imaging.ink import resize
from warraq.results import Value
from warraq.support.arrays import Ink
from warraq.support.script import arabic_digits, glyphs
from warraq_export.synth.capture.pen import Pen
from warraq_export.synth.forms import scrawls
from warraq_export.synth.forms.layers import Layers
from warraq_export.synth.forms.words import Words
from warraq_export.synth.handwriting.writers import Writer


@dataclass
class Entry:
    """What went into a field, and what a reader should make of it."""

    view: FieldCrop
    value: Value  # what its writer meant
    labels: list[str] = field(default_factory=list)  # for each slot
    inked: dict[int, Rect] = field(default_factory=dict)  # where each slot's character, or each line, lies
    text: str = ""  # as a reader would give it, where it was written a character at a time
    habit: str = ""
    reason: str = ""  # a key of REASONS, if no reading of it should be accepted
    round_targets: bool = False
    flat_targets: bool = False  # the slots of an answer sheet

    @property
    def spec(self) -> FieldSpec:
        return self.view.spec


class Person:
    def __init__(self, writer: Writer, words: Words, latin: Writer | None = None) -> None:
        """`latin` writes what `writer` cannot of a code."""
        self.writer, self.words, self._latin = writer, words, latin
        self.rng = rng = writer.rng
        self.pen = Pen.any(rng)
        self.size = float(np.exp(rng.gauss(0.1, 0.16)))  # beside what the writer's own set has
        self.wander = rng.uniform(0.02, 0.09)  # of a cell
        self.drift = rng.gauss(0, 0.04), rng.gauss(0.01, 0.06)
        self.mark = rng.choices((scrawls.tick, scrawls.cross), (3, 2))[0]
        self.ligatures = rng.random() < 0.7  # لا in one cell

    def writer_of(self, text: str) -> Writer:
        is_foreign = text.isascii() and (self.writer.arabic or text.isalpha())
        return self._latin if is_foreign and self._latin else self.writer


class Filler:
    def __init__(self, person: Person, layers: Layers) -> None:
        self.person, self.layers = person, layers
        self.rng: Random = person.rng

    def fill(self, entry: Entry) -> None:
        spec = entry.spec
        if spec.in_cells:
            characters = self.characters(entry)
            self.cells(entry, characters)
            entry.text = spec.from_cells("".join(characters) + " " * (spec.cells - len(characters)))
        elif spec.kind == "signature":
            self.sign(entry)
        elif spec.kind in ("checkbox", "choice"):
            self.marks(entry)
        elif spec.kind == "barcode":
            self.stick(entry)
        elif entry.value:
            self.free_number(entry) if spec.kind != "text" or str(entry.value).isdigit() else self.words(entry)

    def characters(self, entry: Entry) -> list[str]:
        """What goes into each cell, in reading order; a space leaves one empty."""
        spec, text = entry.spec, str(entry.value or "")
        if spec.kind == "code":
            return list(text)
        if spec.kind == "letters":
            return glyphs(text) if self.person.ligatures else list(text)
        text = spec.to_cells(text) if text and (spec.boxed or spec.kind == "date") else text
        return list(arabic_digits(text) if self.person.writer.arabic else text)

    def cells(self, entry: Entry, characters: list[str]) -> None:
        slots, rng, person = entry.view.slots, self.rng, self.person
        if entry.spec.kind == "digits" and rng.random() < 0.3:  # ending at the last cell
            characters = [" "] * (len(slots) - len(characters)) + characters
        entry.labels = [EMPTY] * len(slots)
        for index, (character, slot) in enumerate(zip(characters, slots, strict=False)):
            if character != " ":
                x, y = (
                    middle + length * float(np.clip(rng.gauss(drift, person.wander), -0.24, 0.24))
                    for middle, length, drift in zip(slot.centre, slot[2:], person.drift, strict=True)
                )
                entry.labels[index], entry.inked[index] = self.character(character, slot, x, y)

    def character(self, text: str, cell: Rect, x: float, y: float, shrink: float = 1.0) -> tuple[str, Rect]:
        """Of the size for `cell`. Returns its label and its place."""
        label, ink = self._drawn(text, cell, shrink)
        return label, self.layers.put(self.layers.writing, ink, x, y)

    def run_of(self, characters: list[str], cell: Rect, start: float, y: float, direction: int = 1) -> list[Rect]:
        """Side by side, with no regard for cells."""
        rng, places, x = self.rng, [], start
        gap = rng.uniform(0.02, 0.22) * min(cell[2:])
        for text in characters:
            if text in "/-.:":
                room = Rect(x, y - 0.35 * cell.height, 0.3 * cell.height, 0.7 * cell.height)
                low = Rect(x + 0.5, y + 0.2 * cell.height, 0.2, 0.2)
                figure = {"/": scrawls.slash(rng, room), "-": scrawls.dashes(rng, room), ".": scrawls.dashes(rng, low)}
                self.layers.draw(self.layers.writing, figure[text.replace(":", ".")])
                if text == ":":
                    self.layers.draw(self.layers.writing, scrawls.dashes(rng, low.moved(0, -0.3 * cell.height)))
                places.append(room)
            else:
                ink = self._drawn(text, cell)[1]
                half = max(ink.shape[1] / self.layers.scale, 0.2 * cell.width) / 2
                places.append(self.layers.put(self.layers.writing, ink, x + direction * half, y + rng.gauss(0, 0.3)))
            x += direction * (max(places[-1].width, 0.2 * cell.width) + gap * rng.uniform(0.6, 1.4))
        return places

    def free_number(self, entry: Entry) -> None:
        box, rng, characters = entry.spec.box, self.rng, self.characters(entry)
        if entry.spec.kind == "date":
            parts = str(entry.value).split("-")[:: 1 if entry.spec.order == "ymd" else -1]
            text = (
                rng.choice("////-").join(part.lstrip("0") for part in parts) if rng.random() < 0.5 else "/".join(parts)
            )
            characters = list(arabic_digits(text) if self.person.writer.arabic else text)
        entry.text = "".join(characters)
        side = min(11, box.height, 1.15 * box.width / len(characters) / self.person.size)
        spare = max(0.0, box.width - 0.8 * side * len(characters) * self.person.size)
        y = box.centre[1] + rng.uniform(-0.1, 0.2) * box.height
        places = self.run_of(characters, Rect(0, 0, side, side), box.x + 0.5 + spare * rng.random(), y)
        entry.inked[0] = whole = Rect.around(places)
        if whole.right > box.right + 2:
            entry.reason = "stray"

    def words(self, entry: Entry, overrun: float = 0) -> None:
        """A value of True stands for any words, and becomes them."""
        box, rng, layers = entry.spec.box, self.rng, self.layers
        texts = (
            [""] * rng.randint(1, max(1, int(box.height // 12)))
            if entry.value is True
            else str(entry.value).split("\n")
        )
        pitch = box.height / max(len(texts), box.height // 14)
        for row, text in enumerate(texts):
            height = min(rng.uniform(0.65, 1.05) * pitch, rng.uniform(7, 11.5))
            ink, texts[row] = self.person.words.handwriting(
                height * layers.scale, layers.pen.width * layers.scale, text
            )
            fit = min(1.0, (box.width - 2) * layers.scale / ink.shape[1], 1.1 * pitch * layers.scale / len(ink))
            ink = resize(ink, ink.shape[1] * fit, len(ink) * fit)
            width = ink.shape[1] / layers.scale
            x = box.right - 1 - width / 2 - (box.width - 2 - width) * rng.random() ** 3
            y = box.y + (row + rng.uniform(0.42, 0.68)) * pitch
            entry.inked[row] = layers.put(layers.writing, ink, box.x + width / 2 - overrun if overrun else x, y)
        entry.value = "\n".join(texts)

    def marks(self, entry: Entry) -> None:
        entry.labels = [UNTICKED] * len(entry.view.targets)
        for index in chosen(entry):
            self.mark(entry, index)

    def mark(self, entry: Entry, index: int) -> None:
        rng, layers, target = self.rng, self.layers, entry.view.targets[index]
        entry.labels[index], side = TICKED, min(target[2:])
        if entry.flat_targets and rng.random() < 0.9:
            self._shade_slot(target)
        elif rng.random() < (0.75 if entry.round_targets else 0.03) and side < 9:
            width = rng.uniform(1, 1.8) * layers.pen.width
            pitch = width * (rng.uniform(0.4, 1.1) if entry.round_targets else 0.35)
            place = target.grown(side * (rng.uniform(-0.16, 0.1) if entry.round_targets else -0.07))
            layers.draw(layers.writing, scrawls.shading(rng, place, pitch, entry.round_targets), width)
        else:
            x, y = (middle + rng.gauss(0, 0.09 * side) for middle in target.centre)
            size = min(max(side, 3.5), 9) * rng.uniform(0.6, 1.35)
            layers.draw(layers.writing, self.person.mark(rng, Rect(x - size / 2, y - size / 2, size, size)))

    def _shade_slot(self, slot: Rect) -> None:
        """From end to end, until it is more or less full."""
        rng, layers = self.rng, self.layers
        width, height = slot.width * rng.uniform(0.75, 1.3), min(slot.height, 2.5) * rng.uniform(0.4, 1.2)
        x, y = slot.centre[0] + rng.gauss(0, 0.3), slot.centre[1] + rng.gauss(0, 0.2)
        passes = rng.randint(2, 9)
        path = [(at % 2.0, at / passes) for at in range(passes + 1)]
        figure = scrawls.placed(rng, Rect(x - width / 2, y - height / 2, width, height), path, shake=0.06)
        layers.draw(layers.writing, figure, rng.uniform(1, 2) * layers.pen.width)

    def stick(self, entry: Entry) -> None:
        import zxingcpp

        if entry.value:
            box, layers = entry.spec.box, self.layers
            code = 255 - np.asarray(zxingcpp.create_barcode(str(entry.value), zxingcpp.QRCode).to_image(scale=8))
            side = 0.8 * min(*box[2:], 25) * layers.scale
            layers.put(layers.stamps, resize(code, side, side), *box.centre)

    def sign(self, entry: Entry) -> None:
        box, rng, layers = entry.spec.box, self.rng, self.layers
        entry.labels = [SIGNED if entry.value else UNSIGNED]
        if not entry.value:
            return
        width, height = min(box.width, rng.uniform(14, 50)), min(1.15 * box.height, rng.uniform(6, 17))
        place = Rect(
            box.x + (box.width - width) * rng.random(), box.y + (box.height - height) * rng.random(), width, height
        )
        style = rng.random()
        if style < 0.4:
            ink = self.person.words.handwriting(min(height, 11) * layers.scale, layers.pen.width * layers.scale)[0]
            layers.put(layers.writing, ink[:, -round(width * layers.scale) :], *place.centre)
        if style > 0.25:
            layers.draw(layers.writing, scrawls.flourish(rng, place))

    def _drawn(self, text: str, cell: Rect, shrink: float = 1.0) -> tuple[str, Ink]:
        person, scale = self.person, self.layers.scale
        writer = person.writer_of(text)
        glyph = writer.glyph(text)
        # People write smaller in small cells, but not in proportion, and keep more or less inside them.
        side = shrink * person.size * 11 * (min(cell.width * 1.15, cell.height) / 11) ** 0.75
        side = min(side, *(1.02 * np.array(cell[2:]) / (glyph.size + 1e-3)))
        ink = writer.draw(glyph, side * scale, person.pen.width * scale)
        return glyph.label, person.pen.broken(ink, scale, self.rng)


def chosen(entry: Entry) -> list[int]:
    """The options that are meant."""
    if entry.spec.kind == "checkbox":
        return [0] if entry.value else []
    picked = entry.value if isinstance(entry.value, list) else [entry.value]
    return [index for index, option in enumerate(entry.spec.options) if option in picked]
