"""A field's view, cut and scaled as each network takes it."""

from warraq.arrays import Array
from warraq.features import cell_window, field_view, mark_window
from warraq.forms.design.template import Rect
from warraq.forms.reading.pose import SCALE
from warraq.forms.reading.views import FieldView


class Sight:
    def __init__(self, view: FieldView) -> None:
        self.view = view
        self.dark = field_view.field_darkness(view.grey)
        self.planes = field_view.planes(self.dark, view.printed)

    def pixels(self, place: Rect) -> Rect:
        """A place on the sheet, in the view's pixels."""
        area = self.view.area
        return Rect((place.x - area.x) * SCALE, (place.y - area.y) * SCALE, place.width * SCALE, place.height * SCALE)

    def cell_window(self, cell: Rect) -> Array:
        return cell_window.extract(self.planes, self.pixels(cell))

    def mark_windows(self) -> list[Array]:
        view = self.view
        if view.spec.kind == "signature":
            return [mark_window.extract_signature(self.planes, self.pixels(view.spec.box))]
        places = zip(view.slots, view.targets, strict=True)
        return [mark_window.extract(self.planes, self.pixels(slot), self.pixels(target)) for slot, target in places]
