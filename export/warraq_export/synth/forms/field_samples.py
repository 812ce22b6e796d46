"""Single fields with what surrounds them, printed, filled in and seen, as registration would hand them on."""

from dataclasses import dataclass, replace
from random import Random

import cv2
import numpy as np

from warraq.forms.fields.crops import MARGIN, FieldCrop
from warraq.forms.registration.pose import SCALE
from warraq.forms.schema.template import FieldSpec, Rect
from warraq.results import Value
from warraq.support.arrays import Ink
from warraq_export.synth.capture.optics import Optics
from warraq_export.synth.forms import artifacts, habits
from warraq_export.synth.forms.filler import Entry, Filler, Person
from warraq_export.synth.forms.layers import Layers
from warraq_export.synth.forms.stationery import Stationery
from warraq_export.synth.forms.values import any_value

KINDS = ("digits", "date", "letters", "free digits", "free date", "text", "checkbox", "choice", "signature")
_APART = 500  # mm between the samples of one sheet
_FAILING_PENS = 0.07
_TABLE_CELLS = 0.08  # of offices, whose cells are wider than they are high


@dataclass(frozen=True)
class FieldSample:
    entry: Entry  # its view is the filled field, as seen
    layers: Layers
    neighbours: list[Rect]


class SheetContext:
    """One person with one pen, at one office's form, under one camera. `is_tidy` makes it our own, at a kiosk."""

    def __init__(self, person: Person, is_tidy: bool = False) -> None:
        self.person, self.rng, self._is_tidy = person, person.rng, is_tidy
        if not is_tidy and not person.pen.is_pale and self.rng.random() < _FAILING_PENS:
            person.pen = replace(person.pen, width=self.rng.uniform(0.2, 0.45), skips=self.rng.uniform(0.08, 0.3))
        self.stationery, self.optics = Stationery(person.words, self.rng), Optics(person.pen, self.rng, is_tidy)
        while is_tidy and not self.stationery.is_ours:
            self.stationery = Stationery(person.words, self.rng)
        # A template may give each option's box, as roughly as a person draws one.
        self._gives_boxes = not self.stationery.is_ours and self.rng.random() < 0.3
        self._box_height, self._count = self.rng.uniform(2, 4), 0

    def spec(self, kind: str, cells: int = 0) -> FieldSpec:
        """A field of one of KINDS, of any size."""
        rng, u, ours = self.rng, self.rng.uniform, self.stationery.is_ours
        self._count += 1
        spec = FieldSpec(
            f"field{self._count}", "", kind.removeprefix("free "), Rect(0, 0, 0, 0), boxed="free" not in kind
        )
        if spec.kind == "date":
            spec = replace(spec, cells=8, order=rng.choice(("ymd", "dmy")))
        elif spec.kind in ("digits", "letters", "code"):
            spec = replace(spec, cells=cells or rng.randint(1, 12))
        if spec.in_cells and not ours and rng.random() < _TABLE_CELLS:
            size = u(12, 20) * spec.cells, u(7, 12)
        elif spec.in_cells:
            width = rng.choice((11, 11, u(6, 11))) if ours else u(5, 12.5)
            size = width * spec.cells, 12 if ours else max(6, width * u(0.9, 1.45))
        elif kind == "choice" and self.stationery.marks == "slot":
            count = rng.randint(3, 6)
            spec = replace(spec, options=tuple("abcdef"[:count]), multiple=rng.random() < 0.3)
            size = count * u(5, 9), u(3.5, 7)
        elif kind == "choice":
            count, is_named = rng.randint(2, 4), ours or rng.random() < (0.3 if self.stationery.has_bubbles else 0.8)
            spec = replace(spec, options=tuple("abcd"[:count]), multiple=rng.random() < 0.3)
            size = count * (u(21, 32) if is_named else u(6, 14)), 9.5 if ours else u(7, 10)
        elif kind == "checkbox":
            size = (rng.choice((8, 7, u(5, 9))) if ours else u(3.5, 9),) * 2
        elif kind == "signature":
            size = u(35, 75), u(11, 24)
        else:
            size = u(45, 90), rng.choice((u(8, 12), u(11, 16), u(11, 16), *[27] * (kind == "text")))
        return replace(spec, box=Rect(MARGIN + u(0, 1), _APART * self._count + u(0, 1), *size))

    def sample(self, spec: FieldSpec, value: Value, habit: habits.Habit | None = None) -> FieldSample:
        rng, area = self.rng, spec.box.grown(MARGIN)
        layers = Layers(area, SCALE, self.person.pen)
        filler, printed = Filler(self.person, layers), np.zeros_like(layers.writing)
        entry = self._printed_entry(printed, area, spec, value)
        neighbours = self._neighbours(spec) if self.optics.way != "tablet" else []
        for other in neighbours:
            filler.fill(self._printed_entry(printed, area, other, any_value(other, self.person, 0.3)))
        boxes = [spec.box, *(other.box for other in neighbours)]
        if rng.random() < 0.2:
            self.stationery.print_solid(printed, area, SCALE, boxes)
        expected = self._with_labels(printed, area, boxes)
        habits.fill_with(habit, filler, entry) if habit else filler.fill(entry)
        if not self._is_tidy:
            self._soil(layers, area)
        grey = self.optics.seen(layers.on(self.optics.printed(printed), rng))
        entry.view = replace(entry.view, grey=grey, printed=expected)
        return FieldSample(entry, layers, [other.box for other in neighbours])

    def _soil(self, layers: Layers, area: Rect) -> None:
        if self.optics.way in ("copier", "fax") or self.rng.random() < 0.06:
            artifacts.specks(layers, self.rng, area)
        if self.optics.way in ("copier", "fax") and self.rng.random() < 0.6:
            artifacts.flecks(layers, self.rng, area, is_tall=self.optics.halves_rows)
        if self.rng.random() < 0.06:
            artifacts.show_through(layers, self.person.words, area)
        if self.rng.random() < 0.05:
            artifacts.streak(layers, self.rng, area)
        if self.rng.random() < 0.03:
            artifacts.ruling(layers, self.rng)

    def _printed_entry(self, printed: Ink, area: Rect, spec: FieldSpec, value: Value) -> Entry:
        targets = self.stationery.print_field(printed, area, SCALE, spec)
        slots, is_flat = tuple(spec.slots()), self.stationery.marks == "slot"
        if spec.options and self._gives_boxes:
            spare = max(0, self._box_height - targets[0].height)
            slots = targets = tuple(it._replace(y=it.y - spare / 2, height=it.height + spare) for it in targets)
        view = FieldCrop(spec, area, printed, printed, slots, targets)
        return Entry(view, value, round_targets=self.stationery.has_bubbles, flat_targets=is_flat)

    def _neighbours(self, spec: FieldSpec) -> list[FieldSpec]:
        """Rows above and below, which may touch, and more of the same beside a short field."""
        rng, box = self.rng, spec.box
        if rng.random() < (0.8 if self.stationery.is_ours else 0.55):
            return []
        gap = rng.uniform(4.5, 7) if self.stationery.is_ours else rng.choice((0, 0, rng.uniform(0.5, 5)))
        gap += 1.5 * (spec.kind == "checkbox")
        moves = [(0.0, side * (box.height + gap)) for side in (-1, 1)]
        moves += [(side * (box.width + gap), 0.0) for side in (-1, 1) if box.width < 30]
        return [replace(spec, box=box._replace(x=box.x + x, y=box.y + y)) for x, y in moves if rng.random() < 0.7]

    def _with_labels(self, printed: Ink, area: Rect, boxes: list[Rect]) -> Ink:
        """Print labels around the field. Returns what the reader expects, which lacks any that were since reworded."""
        rng, box, unlabelled = self.rng, boxes[0], printed.copy()
        height = rng.uniform(2.5, 5)
        places = [
            (0.8, Rect(box.right + rng.uniform(1.5, 4), box.centre[1] - height / 2, 14, height)),
            (0.2, Rect(box.x - 14 - rng.uniform(1.5, 4), box.centre[1] - height / 2, 14, height)),
            (0.3, Rect(box.x, box.y - height - rng.uniform(0.7, 3), max(14, box.width), height)),
            (0.3, Rect(box.x, box.bottom + rng.uniform(0.7, 2), max(14, box.width), 3)),
        ]
        for chance, place in places:
            if rng.random() < chance and not any(place.overlaps(other) for other in boxes):
                self.stationery.print_label(printed, area, SCALE, place)
        if self.stationery.is_ours:
            return unlabelled if rng.random() < 0.15 else printed.copy()
        if rng.random() < 0.1:  # each copy has prompts of its own, as a class list has names
            return cv2.GaussianBlur(unlabelled, (5, 5), rng.uniform(0.3, 1.1))
        if rng.random() < 0.08:  # a tinted band
            printed[: rng.randrange(len(printed))] |= rng.randint(12, 40)
        return cv2.GaussianBlur(printed, (5, 5), rng.uniform(0.3, 1.1))  # a blank is a scan itself


def training_sample(context: SheetContext, spec: FieldSpec, habit_share: float, rng: Random) -> FieldSample:
    """With any value, and at times one of the habits that are taught."""
    if rng.random() < habit_share:
        return context.sample(spec, any_value(spec, context.person, 0), habits.any_taught(spec, rng))
    return context.sample(spec, any_value(spec, context.person, 0.1))
