"""Which tick boxes answer one question, and what each is called. Lengths are in mm."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from warraq.forms.drafting.finding.lettering import Phrase, gap, text_of
from warraq.forms.drafting.finding.places import Place, rows_of
from warraq.forms.drafting.finding.surroundings import Surroundings
from warraq.forms.schema.template import Rect

_NAME_REACH, _QUESTION_REACH = 9.0, 5.0  # from a tick box to its name, and to words that run on into its question
_ALIGNED = 2.0
_NEXT_ROW = 7.0  # between two rows of one question's boxes
_LONGEST_OPTION = 3  # words, where no question shows that statements are its options


@dataclass
class Choice:
    """Each tick's `label` is its name. With one tick, it is a checkbox."""

    ticks: list[Place]
    question: list[Phrase] = field(default_factory=list)

    @property
    def box(self) -> Rect:
        return Rect.around([tick.box for tick in self.ticks])


def find_choices(ticks: list[Place], around: Surroundings) -> list[Choice]:
    choices: list[Choice] = []
    for row in rows_of(ticks, around.start):
        for choice in [_named(run, around) for run in _questions_in(row, around)]:
            earlier = next((it for it in choices[::-1] if _runs_on(it, choice)), None)
            if earlier:
                earlier.ticks += choice.ticks
            else:
                choices.append(choice)
    for choice in choices:
        if not choice.question and (len(choice.ticks) > 1 or not choice.ticks[0].label):
            choice.question = around.lettering.use(_question_above(choice, around))
    return [part for choice in choices for part in _statements_apart(choice)]


def _questions_in(row: list[Place], around: Surroundings) -> Iterator[list[Place]]:
    """A new question starts after words that ask, after more than a name, or, among bare bubbles, after a gap."""
    gaps = [gap(first.box, second.box, -around.start) for first, second in pairwise(row)]
    start, usual = 0, float(np.median(gaps or [0]))
    for at, width in enumerate(gaps, 1):
        between = around.beside(row[at], around.start)
        own = [phrase for phrase in between if phrase.side == around.start]
        is_far = width > 2 * usual + 3 and usual < 1.5 * row[0].box.width
        is_unlike = not 0.7 < row[at].box.height / row[at - 1].box.height < 1.4
        asks = any(it.asks and gap(row[at].box, it.place, around.start) < _QUESTION_REACH for it in own)
        if is_far or is_unlike or len(own) > 1 or asks:
            yield row[start:at]
            start = at
    yield row[start:]


def _named(ticks: list[Place], around: Surroundings) -> Choice:
    """Names stand on one side of all the boxes: after them, unless those before are all nearer."""
    start, use = around.start, around.lettering.use
    after, before = ([around.beside(tick, side)[:1] for tick in ticks] for side in (-start, start))

    def farthest(names: list[list[Phrase]], side: int) -> float:
        pairs = zip(ticks, names, strict=True)
        gaps = sorted(gap(tick.box, name[0].place, side) if name else np.inf for tick, name in pairs)
        return gaps[-1 if len(gaps) < 3 or np.isfinite(gaps[-1]) else -2]  # one of several may not have been read

    is_asked = bool(before[0]) and before[0][0].asks
    are_after = (
        is_asked or (len(ticks) > 1 and not before[0]) or farthest(after, -start) < farthest(before, start) + 0.5
    )
    if are_after and farthest(after, -start) < _NAME_REACH:
        for tick, name in zip(ticks, after, strict=True):
            tick.label = use(_without_next_question(name[0], around)) if name else []
    elif farthest(before, start) < _NAME_REACH and not (is_asked and len(ticks) > 1):
        for tick, name in zip(ticks, before, strict=True):
            tick.label = use(name)
    elif len(ticks) > 1 and all(headings := [around.above(tick.box) for tick in ticks]):
        for tick, heading in zip(ticks, headings, strict=True):
            tick.label = heading if headings.count(heading) == 1 else []
    question = around.label_beside(ticks[0], start)
    return Choice(ticks, use(question) if not ticks[0].label or len(ticks) > 1 or _asks(question) else [])


def _without_next_question(name: Phrase, around: Surroundings) -> list[Phrase]:
    """Where a name runs on into the label of the next place, its first word is taken for the name."""
    beyond = name.place.moved(-around.start * _QUESTION_REACH, 0)
    runs_on = name.asks and " " in name.text and any(beyond.overlaps(place.box) for place in around.places)
    return [around.lettering.first_word(name)] if runs_on else [name]


def _asks(phrases: list[Phrase]) -> bool:
    return any(phrase.is_wordy for phrase in phrases)


def _runs_on(earlier: Choice, row: Choice) -> bool:
    """Whether named boxes with no question of their own stand just under an earlier question's."""
    names = {text_of(tick.label) for tick in earlier.ticks}
    is_unnamed = names == {""} or (len(row.ticks) > 1 and not any(tick.label for tick in row.ticks))
    if row.question or is_unnamed or any(text_of(tick.label) in names - {""} for tick in row.ticks):
        return False
    first = row.ticks[0].box
    is_aligned = any(abs(tick.box.x - first.x) < _ALIGNED for tick in earlier.ticks)
    return is_aligned and -_ALIGNED < first.y - earlier.box.bottom < max(_NEXT_ROW, 1.2 * first.height)


def _question_above(choice: Choice, around: Surroundings) -> list[Phrase]:
    first = choice.ticks[0]
    return around.above(Rect.around([first.box, *(name.place for name in first.label)]).grown(0.5), 12)


def _statements_apart(choice: Choice) -> list[Choice]:
    """Sentences one under another, that nothing asks about, are each agreed to or not."""
    is_wordy = any(len(text_of(tick.label).split()) > _LONGEST_OPTION for tick in choice.ticks)
    is_asked = any(phrase.asks for phrase in choice.question)
    is_column = len(rows_of(choice.ticks, 1)) == len(choice.ticks) > 1
    return [Choice([tick]) for tick in choice.ticks] if is_column and is_wordy and not is_asked else [choice]
