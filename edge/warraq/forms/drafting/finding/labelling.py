"""The label of each place to write in, and the places that only a label shows. Lengths are in mm."""

from collections.abc import Iterator
from itertools import pairwise

from warraq.forms.drafting.finding.lettering import RIGHT, Phrase, gap, text_of
from warraq.forms.drafting.finding.meanings import meaning_of
from warraq.forms.drafting.finding.places import Place
from warraq.forms.drafting.finding.surroundings import Surroundings
from warraq.forms.schema.template import Rect

_NEAR = 8.0  # from a place to words that belong to it, though they are on the wrong side
_FAR = 45.0  # from a bare line to words that still lead to it
_NEXT_LINE = 8.0  # between the rooms of two lines of one answer
_LONGEST_LABEL = 14  # words
_ROOM_UNDER, _ROOM_BESIDE = 4.5, 18.0  # that a label must leave in its cell
_SHORTEST_UNNAMED, _WIDEST_CAPTIONED = 25.0, 90.0


def label_places(places: list[Place], around: Surroundings) -> list[Place]:
    """Those that seem to be fields. An answer that runs over several lines becomes one."""
    use = around.lettering.use
    for place in sorted(places, key=lambda place: -around.start * place.box.x):
        place.label = place.label or use(_leading(place, around))
    for place in places:
        place.after = text_of([it for it in around.beside(place, -around.start)[:1] if _distance(place, it) < _NEAR])
    places = _run_together(places, around)
    for place in places:
        place.label = place.label or use(_elsewhere(place, around))
    return [place for place in places if _is_meant(place)]


def places_in_labelled_cells(around: Surroundings) -> Iterator[Place]:
    """Cells whose words name nothing else, and leave room to write under them or beside them."""
    for cell in (cell for cell in around.ruling.lettered if cell not in around.ruling.shaded):
        label = around.lettering.within(cell)
        if not label or any(cell.grown(-1).overlaps(place.box) for place in around.places):
            continue
        if len(text_of(label).split()) <= _LONGEST_LABEL and (room := _room_left(cell, label)):
            yield Place("box", room, label=around.lettering.use(label))


def _leading(place: Place, around: Surroundings) -> list[Phrase]:
    phrases = around.leading(place)
    return [it for it in phrases if place.shape != "line" or it.asks or _distance(place, it) < _FAR]


def _distance(place: Place, phrase: Phrase) -> float:
    return max(gap(place.box, phrase.place, side) for side in (RIGHT, -RIGHT))


def _elsewhere(place: Place, around: Surroundings) -> list[Phrase]:
    """Over it, close on either side, or under it."""
    above = around.above(place.box)
    if place.line and not place.line.is_dotted and place.box.width > _WIDEST_CAPTIONED:
        return above if any(phrase.asks for phrase in above) else []  # or it only parts the page
    sides = (around.label_beside(place, side) for side in (around.start, -around.start))
    near = next((it for it in sides if it and _distance(place, it[0]) < _NEAR), [])
    below = around.below(place.box) if place.box.width < _WIDEST_CAPTIONED else []
    return next((it for it in (above, near, below) if 0 < len(text_of(it).split()) <= 2 * _LONGEST_LABEL), [])


def _run_together(places: list[Place], around: Surroundings) -> list[Place]:
    kept: list[Place] = []
    for place in sorted(places, key=lambda place: place.box.y):
        upper = next((it for it in kept[::-1] if _continues(it, place, around)), None)
        if upper:
            upper.box, upper.rows = Rect.around([upper.box, place.box]), upper.rows + 1
        else:
            kept.append(place)
    around.places[:] = [place for place in around.places if place in kept or place not in places]
    return kept


def _continues(upper: Place, lower: Place, around: Surroundings) -> bool:
    a, b = upper.box, lower.box
    if lower.label or not (upper.line and lower.line and upper.line.is_dotted == lower.line.is_dotted):
        return False
    ends_alike = abs(a.x - b.x) < _NEAR or abs(a.right - b.right) < _NEAR
    if not (ends_alike and b.width > a.width - _NEAR and -1 < b.y - a.bottom < _NEXT_LINE):
        return False
    if around.lettering.within(Rect(b.x, a.bottom, b.width, b.bottom - a.bottom)):
        return False
    whole = Rect.around([a, b]).grown(-0.8)
    others = (it for it in around.places if it is not lower and it.box.y < b.y and not a.holds(it.box))
    return not any(whole.overlaps(it.box) for it in others)


def _is_meant(place: Place) -> bool:
    if place.line and place.line.underlines and not place.line.is_dotted and place.rows == 1:  # as a heading is
        return any(phrase.asks for phrase in place.label) or bool(meaning_of(text_of(place.label)))
    if place.line is None or any(phrase.is_wordy for phrase in place.label):
        return True
    is_for_writing = place.line.is_dotted or place.line.parts > 1 or place.rows > 1 or bool(place.label)
    return is_for_writing and place.box.width > _SHORTEST_UNNAMED / (2 if place.label else 1)


def _room_left(cell: Rect, label: list[Phrase]) -> Rect | None:
    words = Rect.around([phrase.place for phrase in label])
    in_two_languages = len({phrase.side for phrase in label if phrase.is_wordy}) > 1
    is_question = in_two_languages or any(phrase.asks for phrase in label) or bool(meaning_of(text_of(label)))
    is_centred = len(label) == 1 and abs(words.centre[0] - cell.centre[0]) < 2 and words.width < cell.width - 8
    under, over = cell.bottom - words.bottom - 0.4, words.y - cell.y
    if under > max(_ROOM_UNDER, 1.5 * over) and (is_question or not is_centred):
        return Rect(cell.x, words.bottom + 0.4, cell.width, under)
    spans = sorted((phrase.place.x - 0.8, phrase.place.right + 0.8) for phrase in label)
    edges = [(cell.x, cell.x), *spans, (cell.right, cell.right)]
    left, right = max(((a[1], b[0]) for a, b in pairwise(edges)), key=lambda it: it[1] - it[0])
    is_roomy = right - left > max(_ROOM_BESIDE, cell.width / 4) and not is_centred
    return cell._replace(x=left, width=right - left) if is_question and is_roomy else None
