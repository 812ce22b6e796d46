"""The words that stand around a place, as far as the next place or the wall of a cell. Lengths are in mm."""

from warraq.forms.drafting.finding.lettering import LEFT, RIGHT, Lettering, Phrase, gap
from warraq.forms.drafting.finding.places import Place
from warraq.forms.drafting.finding.ruling_detection import Ruling
from warraq.forms.schema.template import Rect

_REACH, _ABOVE, _BELOW = 110.0, 9.0, 5.0
_WALL = 1.6  # between two cells that share one


class Surroundings:
    def __init__(self, lettering: Lettering, ruling: Ruling, places: list[Place]) -> None:
        self.lettering, self.ruling, self.places, self.start = lettering, ruling, places, lettering.start

    def beside(self, place: Place, side: int) -> list[Phrase]:
        """The nearest first."""
        found = self._along(place, place.text_line, side)
        return found or (self._along(place, place.box, side) if place.line else [])  # a label may stand high

    def _along(self, place: Place, box: Rect, side: int) -> list[Phrase]:
        level = (it.text_line for it in self.places if it is not place)
        gaps = (gap(box, it, side) for it in level if abs(it.centre[1] - box.centre[1]) < max(box[3], it[3]) / 2)
        return self.lettering.along(box, side, min([_REACH, *(width for width in gaps if width > -_WALL)]))

    def label_beside(self, place: Place, side: int) -> list[Phrase]:
        """All that is in the next cell, or else the nearest phrase."""
        nearest = self.beside(place, side)[:1]
        cell = next((it for it in self.ruling.lettered if nearest and it.holds(nearest[0].place)), None)
        touching = (it for it in self.ruling.lettered if abs(gap(place.box, it, side)) < _WALL)
        cell = next((it for it in touching if it.y < place.box.centre[1] < it.bottom), cell)
        is_shared = cell and nearest and any(_is_stacked(place, other, cell) for other in self.places)
        return self.lettering.within(cell) if cell and not is_shared else nearest

    def above(self, box: Rect, reach: float = _ABOVE) -> list[Phrase]:
        """All that is in the cell above, or else the nearest line of words, if no other place is in between."""
        over = [it.box.bottom for it in self.places if it.box.overlaps(Rect(box.x, 0, box.width, box.y).grown(-0.5))]
        reach = min(reach, box.y - max(over, default=0))
        cells = [it for it in self.ruling.lettered if it.x < box.centre[0] < it.right]
        cell = next((it for it in cells if -_WALL < box.y - it.bottom < min(_BELOW, reach + _WALL)), None)
        return self.lettering.within(cell) if cell else self.lettering.over(box, reach)

    def below(self, box: Rect) -> list[Phrase]:
        return self.lettering.under(box, _BELOW)

    def leading(self, place: Place) -> list[Phrase]:
        """Arabic on its right and Latin on its left: words that are read just before it."""
        sides = [(side, self.label_beside(place, side)) for side in (self.start, -self.start)]
        return [it for side, phrases in sides if any(_leads(it, side, self.start) for it in phrases) for it in phrases]


def _is_stacked(place: Place, other: Place, cell: Rect) -> bool:
    """Whether another place, over or under this one, is level with the cell too."""
    is_in_line = other is not place and abs(other.box.x - place.box.x) < _WALL
    return is_in_line and cell.y < other.box.centre[1] < cell.bottom


def _leads(phrase: Phrase, side: int, start: int) -> bool:
    return phrase.side == side if phrase.is_wordy else side == start and (side == RIGHT or phrase.side == LEFT)
