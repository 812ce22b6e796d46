"""The field that was meant by a box drawn roughly on a blank."""

from warraq.forms.drafting.document import Values
from warraq.forms.drafting.finding.choices import Choice, find_choices
from warraq.forms.drafting.finding.field_keys import choice_keys, place_keys
from warraq.forms.drafting.finding.fitting import boxes_of, fitted
from warraq.forms.drafting.finding.labelling import label_places, places_in_labelled_cells
from warraq.forms.drafting.finding.places import Place
from warraq.forms.drafting.finding.proposals import Survey
from warraq.forms.drafting.finding.surroundings import Surroundings
from warraq.forms.schema.template import Rect

_LEAST_SHARED = 0.25  # of the two boxes together


def snap(survey: Survey, rough: Rect, existing: list[Values]) -> Values | None:
    """With its label and kind, but no name. None if the `existing` fields leave it no room."""
    around, taken = survey.surroundings(), [box for field in existing for box in boxes_of(field)]
    free = [place for place in around.places if not any(box.holds(place.box) for box in taken)]
    if ticks := [place for place in free if place.shape == "tick" and rough.holds(place.box)]:
        found = find_choices(ticks, around)
        field = choice_keys(Choice([tick for choice in found for tick in choice.ticks], found[0].question))
    else:
        place = _place_under(rough, free, around)
        label_places([place], around)
        field = place_keys(place)
    return next(iter(fitted([field], survey.size, taken)), None)


def _place_under(rough: Rect, places: list[Place], around: Surroundings) -> Place:
    for place in places:  # part of a comb may be meant
        if combs := [held for comb in place.combs if (held := [cell for cell in comb if rough.holds(cell)])]:
            place.box, place.combs = Rect.around([cell for comb in combs for cell in comb]), combs
            return place
    lines = [place for place in places if place.line and rough.holds(place.text_line)]
    if len(lines) > 1:
        first = min(lines, key=lambda place: place.box.y)
        first.box, first.rows = Rect.around([place.box for place in lines]), len(lines)
        return first
    best = max([*places, *places_in_labelled_cells(around)], key=lambda it: _shared(it.box, rough), default=None)
    is_inside = best and best.box.holds(rough) and best.box.height < 3 * rough.height
    return best if best and (is_inside or _shared(best.box, rough) > _LEAST_SHARED) else Place("box", rough)


def _shared(a: Rect, b: Rect) -> float:
    across, down = min(a.right, b.right) - max(a.x, b.x), min(a.bottom, b.bottom) - max(a.y, b.y)
    both = max(0, across) * max(0, down)
    return both / (a.width * a.height + b.width * b.height - both)
