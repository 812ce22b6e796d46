"""What people really do in a field. Each habit fills one in, and says what a reader should make of it."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from warraq.features.cell_window import EMPTY, SPOILED
from warraq.features.mark_window import CANCELLED, NO_SIGNATURE, TICKED, UNCLEAR, UNSIGNED
from warraq.forms.schema.template import FieldSpec, Rect
from warraq_export.synth.forms import artifacts, scrawls
from warraq_export.synth.forms.filler import Entry, Filler, chosen

_CELLS, _FREE, _MARKS = ("number", "letters"), ("free number", "text"), ("checkbox", "choice")
_WRITTEN = (*_CELLS, *_FREE)
_ALL = (*_WRITTEN, *_MARKS, "signature")
_ASTRIDE = 0.33  # of a cell from its middle, beyond which a character belongs to neither neighbour


@dataclass(frozen=True)
class Habit:
    name: str
    kinds: tuple[str, ...]
    act: Callable[[Filler, Entry], None]
    weight: float
    taught: bool  # the others are kept from all training, to show what the unfamiliar does


HABITS: list[Habit] = []


def habits_for(spec: FieldSpec) -> list[Habit]:
    kind = {"digits": "number", "code": "number", "number": "free number"}.get(str(spec.read_as), spec.kind)
    return [habit for habit in HABITS if kind in habit.kinds]


def fill_with(habit: Habit, filler: Filler, entry: Entry) -> None:
    """The entry must have a value, unless it is a checkbox's."""
    entry.habit = habit.name
    habit.act(filler, entry)


def any_taught(spec: FieldSpec, rng: Random) -> Habit:
    habits = habits_for(spec)
    return rng.choices(habits, [habit.weight * habit.taught for habit in habits])[0]


def _habit(*kinds: str, weight: float = 1, taught: bool = True) -> Callable[[Callable[[Filler, Entry], None]], None]:
    return lambda act: HABITS.append(Habit(act.__name__.strip("_").replace("_", " "), kinds, act, weight, taught))


def _spoil(entry: Entry, place: Rect, reason: str = "scribble") -> None:
    """Every slot that a place reaches well into."""
    entry.reason = reason
    spoiled = {"checkbox": UNCLEAR, "choice": UNCLEAR, "signature": NO_SIGNATURE}.get(entry.spec.kind, SPOILED)
    for index, slot in enumerate(entry.view.targets if entry.labels else ()):
        if slot.grown(-0.22 * min(slot[2:])).overlaps(place):
            entry.labels[index] = spoiled


def _leave_empty(filler: Filler, entry: Entry) -> None:
    entry.value = False if entry.spec.kind == "checkbox" else None
    filler.fill(entry)


def _another(filler: Filler, entry: Entry) -> str:
    others = {"letters": "ابتجدرسعفلمنهوي", "code": "ABCEHKMNRSTX23456789"}.get(entry.spec.kind)
    return filler.rng.choice(others or filler.person.writer.digits())


def _around(rng: Random, place: Rect, least: float = 3.0) -> Rect:
    width, height = (max(least, side) * rng.uniform(1.05, 1.5) for side in place[2:])
    return Rect(place.centre[0] - width / 2, place.centre[1] - height / 2, width, height)


def _square(x: float, y: float, side: float) -> Rect:
    return Rect(x - side / 2, y - side / 2, side, side)


def _write_beyond(filler: Filler, entry: Entry, index: int) -> None:
    """A correction, above the box or below it."""
    rng, box, slot = filler.rng, entry.spec.box, entry.view.slots[index]
    away = rng.uniform(2, 5)
    y = box.y - away if rng.random() < 0.8 else box.bottom + away
    text = _another(filler, entry).replace("٠", "٥")
    filler.character(text, slot, slot.centre[0] + rng.gauss(0, 1), y, rng.uniform(0.7, 1))


def _by_middles(entry: Entry, places: list[Rect], labels: list[str]) -> None:
    """Label the cells by where the characters really are."""
    entry.labels = [EMPTY] * len(entry.view.slots)
    for place, label in zip(places, labels, strict=True):
        for index, slot in enumerate(entry.view.slots):
            apart = abs(place.centre[0] - slot.centre[0]) / slot.width
            if apart < 1 - _ASTRIDE:
                is_alone = entry.labels[index] == EMPTY and apart < _ASTRIDE
                entry.labels[index] = label if is_alone else SPOILED
    entry.reason = "cells" if SPOILED in entry.labels else ""


@_habit(*_CELLS, weight=4)
def _struck_out(filler: Filler, entry: Entry) -> None:
    filler.fill(entry)
    rng, layers = filler.rng, filler.layers
    index = rng.choice(list(entry.inked))
    layers.draw(layers.strikes, scrawls.strike(rng, _around(rng, entry.inked[index], 0.5 * entry.view.slots[0].width)))
    entry.labels[index], entry.reason = SPOILED, "scribble"
    if rng.random() < 0.6:
        _write_beyond(filler, entry, index)
        entry.value = "corrected"


@_habit(*_CELLS, weight=2)
def _written_over(filler: Filler, entry: Entry) -> None:
    filler.fill(entry)
    index = filler.rng.choice(list(entry.inked))
    before = entry.labels[index]
    others = [text for text in (_another(filler, entry) for _ in range(9)) if text not in before + "٠١1ا"]
    for _ in range(filler.rng.randint(1, 3) * bool(others) * (before not in "٠١1ا")):
        x, y = (middle + filler.rng.gauss(0, 0.25) for middle in entry.inked[index].centre)
        filler.character(others[0], entry.view.slots[index], x, y, 1.1)
        entry.labels[index], entry.reason, entry.value = SPOILED, "scribble", "corrected"


@_habit(*_CELLS)
def _corrected_above(filler: Filler, entry: Entry) -> None:
    filler.fill(entry)
    _write_beyond(filler, entry, filler.rng.choice(list(entry.inked)))
    entry.reason, entry.value = "stray", "corrected"


@_habit(*_CELLS, weight=1.5)
def _runs_past_the_cells(filler: Filler, entry: Entry) -> None:
    slots, rng, box = entry.view.slots, filler.rng, entry.spec.box
    filler.cells(entry, [_another(filler, entry) for _ in slots])
    side = -1 if entry.spec.kind == "letters" or rng.random() < 0.4 else 1
    x = box.centre[0] + side * (box.width / 2 + min(6, slots[0].width * rng.uniform(0.25, 0.6)))
    filler.character(_another(filler, entry), slots[0], x, box.centre[1] + rng.gauss(0, 0.8))
    entry.reason, entry.value = "stray", "longer"


@_habit(*_CELLS, weight=1.5)
def _on_the_borders(filler: Filler, entry: Entry) -> None:
    rng, slots = filler.rng, entry.view.slots
    offset, creep = rng.choice((-1, 1)) * rng.uniform(0.3, 0.55), rng.gauss(0, 0.03)
    written = [
        filler.character(
            text, slot, slot.centre[0] + (offset + creep * index) * slot.width, slot.centre[1] + rng.gauss(0, 1)
        )
        for index, (text, slot) in enumerate(zip(filler.characters(entry), slots, strict=False))
        if text != " "
    ]
    _by_middles(entry, [place for _, place in written], [label for label, _ in written])


@_habit("number", weight=1.5)
def _ignores_the_cells(filler: Filler, entry: Entry) -> None:
    box, cell, characters = entry.spec.box, entry.view.slots[0], filler.characters(entry)
    start = box.x + 0.5 + filler.rng.random() * max(0, box.width - 0.7 * cell.width * len(characters))
    places = filler.run_of(characters, cell, start, box.centre[1])
    _by_middles(entry, places, ["" if text in "٢٣" else text for text in characters])


@_habit(*_CELLS)
def _words_across_the_cells(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    entry.value = True
    filler.words(entry)
    _spoil(entry, entry.inked[0], "cells")
    entry.value = "joined"


@_habit("number", weight=1.5)
def _closing_slash(filler: Filler, entry: Entry) -> None:
    rng, slots = filler.rng, entry.view.slots
    characters = filler.characters(entry)[: len(slots) - 1]
    entry.value = str(entry.value)[: len(characters)] or None
    filler.cells(entry, characters + [" "] * (len(slots) - len(characters)))
    slot = slots[len(characters)]
    height = slot.height * rng.uniform(0.7, 1.15)
    width = min(height * rng.uniform(0.3, 0.8), slot.width)
    place = Rect(slot.centre[0] - width / 2, slot.centre[1] - height / 2, width, height)
    figure = rng.choices((scrawls.slash, scrawls.dashes), (3, 1))[0](rng, place, rng.choice((1, 1, 1, 2)))
    filler.layers.draw(filler.layers.strikes, figure)
    entry.labels[len(characters)], entry.reason = SPOILED, "scribble"


@_habit(*_WRITTEN, "signature", weight=2)
def _dash_through_an_unused_field(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    rng, box = filler.rng, entry.spec.box
    width = max(min(5, 0.8 * box.width), box.width * rng.choice((rng.uniform(0.05, 0.4), rng.uniform(0.6, 1.02))))
    place = Rect(box.x + (box.width - width) * rng.random(), box.centre[1] - 3 + rng.gauss(0, 1), width, 6)
    filler.layers.draw(filler.layers.strikes, scrawls.dashes(rng, place, rng.choice((1, 1, 1, 2))))
    _spoil(entry, place.grown(0.2) if entry.spec.in_cells else box)


@_habit(*_WRITTEN, "signature", weight=2)
def _slash_through_an_unused_field(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    rng, box = filler.rng, entry.spec.box
    height = min(box.height, 18) * rng.uniform(0.7, 1.1)
    width = min(box.width, rng.choice((height * rng.uniform(0.3, 1), height * rng.uniform(0.3, 1), box.width)))
    middle = rng.choice(entry.view.slots).centre[0] if entry.spec.in_cells else box.x + box.width * rng.random()
    place = Rect(min(max(box.x, middle - width / 2), box.right - width), box.centre[1] - height / 2, width, height)
    is_cross = rng.random() < 0.25
    figure = scrawls.cross(rng, place) if is_cross else scrawls.slash(rng, place, rng.choice((1, 1, 1, 2)))
    filler.layers.draw(filler.layers.strikes, figure)
    _spoil(entry, place if entry.spec.in_cells else box)


@_habit(*_CELLS)
def _tick_in_a_cell(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    if entry.spec.kind == "code":  # where a tick is a V, and a cross an X
        return
    rng, slot = filler.rng, filler.rng.choice(entry.view.slots)
    place = _square(*slot.centre, min(slot[2:]) * rng.uniform(0.5, 0.85))
    filler.layers.draw(filler.layers.writing, filler.person.mark(rng, place))
    _spoil(entry, _square(*slot.centre, 1))


@_habit(*_WRITTEN, weight=3)
def _line_through_the_writing(filler: Filler, entry: Entry) -> None:
    filler.fill(entry)
    rng, layers = filler.rng, filler.layers
    place = Rect.around(list(entry.inked.values())) if entry.spec.in_cells else rng.choice(list(entry.inked.values()))
    if place.width > 25 and rng.random() < 0.5:  # one word of several
        width = rng.uniform(10, 22)
        place = place._replace(x=place.x + (place.width - width) * rng.random(), width=width)
    place = Rect(place.x - 1, place.y + 0.1 * place.height, place.width + 2, 0.8 * place.height)
    layers.draw(layers.strikes, scrawls.strike(rng, place))
    _spoil(entry, place)
    entry.value = None


@_habit("text")
def _runs_out_of_the_box(filler: Filler, entry: Entry) -> None:
    filler.words(entry, overrun=filler.rng.uniform(6, 14))
    entry.reason = "stray"


@_habit(*_FREE)
def _more_above_the_box(filler: Filler, entry: Entry) -> None:
    filler.fill(entry)
    rng, layers, box = filler.rng, filler.layers, entry.spec.box
    ink = filler.person.words.handwriting(rng.uniform(5, 8) * layers.scale, layers.pen.width * layers.scale)[0]
    y = box.y - rng.uniform(3.5, 5.5) if rng.random() < 0.6 else box.bottom + rng.uniform(3.5, 5.5)
    layers.put(layers.writing, ink[:, : round(20 * layers.scale)], entry.inked[0].centre[0], y)
    entry.reason, entry.value = "stray", "corrected"


@_habit(*_FREE)
def _answered_beside_the_box(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    rng, layers, box = filler.rng, filler.layers, entry.spec.box
    ink = filler.person.words.handwriting(rng.uniform(5, 10) * layers.scale, layers.pen.width * layers.scale)[0]
    away = box.width / 2 + rng.uniform(0, 5) + ink.shape[1] / layers.scale / 2
    layers.put(layers.writing, ink, box.centre[0] + rng.choice((-1, -1, 1)) * away, box.centre[1] + rng.gauss(0, 2))
    entry.reason, entry.value = "stray", "beside"


def _one_option(filler: Filler, entry: Entry) -> int:
    """An option that is meant, on a field that is so far untouched."""
    index = filler.rng.choice(chosen(entry) or [0])
    _leave_empty(filler, entry)
    option = entry.spec.options[index] if entry.spec.options else ""
    entry.value = True if not option else [option] if entry.spec.multiple else option
    return index


def _name_of(entry: Entry, index: int) -> Rect:
    """Where an option's name is printed: beside its square, in its slot."""
    slot, target = entry.view.slots[index], entry.view.targets[index]
    left, right = target.x - slot.x, slot.right - target.right
    width = min(max(left, right) - 1, 13)
    if width < 4:
        return target
    return Rect(target.x - 1 - width if left > right else target.right + 1, target.centre[1] - 2.2, width, 4.4)


@_habit(*_MARKS, weight=2)
def _box_circled(filler: Filler, entry: Entry) -> None:
    index = _one_option(filler, entry)
    target, rng = entry.view.targets[index], filler.rng
    filler.layers.draw(filler.layers.writing, scrawls.ring(rng, target.grown(min(target[2:]) * rng.uniform(0.15, 0.5))))
    entry.labels[index] = TICKED


@_habit("choice", weight=2)
def _name_circled(filler: Filler, entry: Entry) -> None:
    index = _one_option(filler, entry)
    filler.layers.draw(
        filler.layers.writing, scrawls.ring(filler.rng, _name_of(entry, index).grown(filler.rng.uniform(1, 2)))
    )
    entry.labels[index] = TICKED


@_habit("choice")
def _name_underlined_or_struck(filler: Filler, entry: Entry) -> None:
    index = _one_option(filler, entry)
    name, rng, layers = _name_of(entry, index), filler.rng, filler.layers
    is_under = rng.random() < 0.5
    figure = scrawls.dashes(rng, name._replace(y=name.y + 2.8)) if is_under else scrawls.strike(rng, name)
    layers.draw(layers.writing if is_under else layers.strikes, figure)
    entry.labels[index], entry.reason = UNCLEAR, "mark"


@_habit(*_MARKS, weight=2)
def _tick_beside_the_box(filler: Filler, entry: Entry) -> None:
    index = _one_option(filler, entry)
    rng, target, slot = filler.rng, entry.view.targets[index], entry.view.slots[index]
    side = rng.uniform(3.5, 6.5)
    x = target.centre[0] + rng.choice((-1, 1)) * (target.width / 2 + side * rng.uniform(0.5, 0.9) + 0.5)
    if slot.width > 3 * target.width and rng.random() < 0.5:  # past the name
        x = _name_of(entry, index).centre[0] + (1 if target.centre[0] < slot.centre[0] else -1) * rng.uniform(0, 9)
    place = _square(x, target.centre[1] + rng.gauss(-0.5, 1), side)
    filler.layers.draw(filler.layers.writing, filler.person.mark(rng, place))
    _spoil(entry, place, "mark")
    entry.labels[index] = UNCLEAR


@_habit(*_MARKS, weight=4)
def _mark_cancelled(filler: Filler, entry: Entry) -> None:
    rng, layers = filler.rng, filler.layers
    free = [index for index in range(len(entry.view.targets)) if index not in chosen(entry)]
    filler.fill(entry) if free and entry.spec.options else _leave_empty(filler, entry)
    index = rng.choice(free or [0])
    filler.mark(entry, index)
    target = entry.view.targets[index]
    place = target.grown(min(target[2:]) * rng.uniform(0.25 if entry.round_targets else 0.0, 0.45))
    ways = [scrawls.scribble(rng, place) for _ in range(3)] + [scrawls.dashes(rng, place.grown(1), rng.randint(2, 3))]
    if entry.flat_targets:  # where going over it again would only be a bolder mark
        place = _square(*target.centre, target.width * rng.uniform(0.8, 1.3))
        ways = [scrawls.cross(rng, place), scrawls.scribble(rng, place)]
    elif not entry.round_targets:
        ways.append(scrawls.shading(rng, place, layers.pen.width * rng.uniform(0.6, 2), round_=False))
    if entry.round_targets or filler.person.mark is scrawls.tick:
        ways.append(scrawls.cross(rng, place.grown(1)))
    layers.draw(layers.strikes, rng.choice(ways) + (scrawls.scribble(rng, place) if rng.random() < 0.4 else []))
    entry.labels[index], entry.reason = CANCELLED, "cancelled"


@_habit(*_MARKS, weight=2)
def _dash_in_the_box(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    rng, targets = filler.rng, entry.view.targets
    place = entry.spec.box if rng.random() < 0.3 else rng.choice(targets)
    place = place.grown(min(targets[0][2:]) * rng.uniform(-0.22, 0.3))
    is_dash = rng.random() < 0.7 or place.width > 2 * place.height
    filler.layers.draw(filler.layers.strikes, (scrawls.dashes if is_dash else scrawls.slash)(rng, place))
    _spoil(entry, place, "mark")


@_habit(*_MARKS, "letters", "text", "signature", weight=1.5)
def _pen_rests(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    rng, target = filler.rng, filler.rng.choice(entry.view.targets)
    x, y = (target[axis] + target[axis + 2] * rng.uniform(0.2, 0.8) for axis in (0, 1))
    figure = scrawls.placed(rng, _square(x, y, rng.uniform(0.05, 0.7)), [(0, 0), (1, 1)], shake=0.4)
    filler.layers.draw(filler.layers.writing, figure, filler.layers.pen.width * rng.uniform(1, 1.8))


@_habit(*_ALL, weight=2)
def _stamped(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry) if filler.rng.random() < 0.5 else filler.fill(entry)
    layers = filler.layers
    artifacts.stamp(layers, filler.person.words, entry.spec.box)
    for target in entry.view.targets:
        is_over = (layers.stamps[layers.window(target.grown(-0.4))] > 40).sum() > 1.5 * layers.scale**2
        if is_over and (entry.spec.kind != "signature" or entry.labels == [UNSIGNED]):
            _spoil(entry, _square(*target.centre, 1), "stamp")


@_habit(*_ALL)
def _streaked(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry) if filler.rng.random() < 0.5 else filler.fill(entry)
    artifacts.streak(filler.layers, filler.rng, filler.rng.choice(entry.view.targets))


@_habit(*_ALL, weight=0.5)
def _specked(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry) if filler.rng.random() < 0.5 else filler.fill(entry)
    artifacts.specks(filler.layers, filler.rng, entry.view.area)


@_habit(*_ALL, taught=False)
def _cup_ring(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry) if filler.rng.random() < 0.5 else filler.fill(entry)
    artifacts.cup_ring(filler.layers, filler.rng, entry.spec.box)


@_habit(*_WRITTEN, *_MARKS, weight=2.5)
def _question_mark(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    rng, targets = filler.rng, entry.view.targets
    first = rng.randrange(len(targets))
    for target in targets[first : first + (rng.choice((1, 1, 2, 3)) if entry.spec.kind != "choice" else 1)]:
        side = min(9, 0.85 * min(target[2:])) * rng.uniform(0.75, 1.1)
        x, y = (middle + rng.gauss(0, 0.07 * side) for middle in target.centre)
        filler.layers.draw(filler.layers.writing, scrawls.question_mark(rng, _square(x, y, side)))
        _spoil(entry, _square(*target.centre, 1), "mark" if entry.spec.kind in _MARKS else "scribble")


@_habit(*_WRITTEN, "choice", taught=False)
def _wavy_line_through_an_unused_field(filler: Filler, entry: Entry) -> None:
    _leave_empty(filler, entry)
    filler.layers.draw(filler.layers.strikes, scrawls.wave(filler.rng, entry.spec.box.grown(-1)))


@_habit("number", taught=False)
def _arrow_swaps_two_digits(filler: Filler, entry: Entry) -> None:
    filler.fill(entry)
    slot = entry.view.slots[min(entry.inked)]
    place = Rect(slot.centre[0], slot.y - 3.5, slot.width, 4.5)
    filler.layers.draw(filler.layers.writing, scrawls.swap_arrow(filler.rng, place))
    entry.value = "swapped"


@_habit(*_MARKS, weight=2.5)
def _writing_in_the_box(filler: Filler, entry: Entry) -> None:
    """A rank, a count or an initial. Characters that are themselves a tick, a ring or a dot are left out."""
    _leave_empty(filler, entry)
    rng, index = filler.rng, filler.rng.randrange(len(entry.view.targets))
    digits = "٢٣٤٦٩" if filler.person.writer.arabic else "234569"
    target = entry.view.targets[index]
    cell = _square(*target.centre, min(max(min(target[2:]), 4.5), 9) * rng.uniform(1, 1.5))
    x, y = (middle + rng.gauss(0, 0.07 * cell.width) for middle in target.centre)
    filler.character(rng.choice(rng.choice((digits, "أبتجخذزسشصعغفقكلمنوي"))), cell, x, y)
    entry.labels[index], entry.reason, entry.value = UNCLEAR, "mark", "written"
