"""Each field as the camera saw it, beside the print that is expected there."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from warraq.features import cell_window, field_view, mark_window
from warraq.forms.fields.neighbours import cells_around
from warraq.forms.fields.params import INK
from warraq.forms.fields.places import printed_places
from warraq.forms.registration.expected import TEMPLATES_KEPT, printed_in
from warraq.forms.registration.landmarks import empty_pose
from warraq.forms.registration.occlusion import field_problems
from warraq.forms.registration.pose import SCALE, Pose
from warraq.forms.registration.register import SheetError, register
from warraq.forms.render import artwork
from warraq.forms.schema.template import FieldSpec, Rect, Template
from warraq.support.arrays import Array, Grey, Ink

MARGIN = INK.margin
_BARCODE_SCALE = 16  # pixels a millimetre, since a bar may be a quarter of one wide


@dataclass(frozen=True)
class FieldCrop:
    spec: FieldSpec
    area: Rect  # the box and MARGIN around it
    grey: Grey  # that area at SCALE, flattened but not cleaned
    printed: Ink  # all that the empty sheet has there, as dark as it prints
    slots: tuple[Rect, ...]  # in reading order: the cells, or each option's place with its name
    targets: tuple[Rect, ...]  # the square or bubble of each option or checkbox, if one is printed; else the slots
    problem: str = ""  # or "hidden" or "glare"
    neighbours: tuple[Rect, ...] = ()  # printed cells nearby, whose ink is their own
    fine: Grey | None = None  # the area again, enlarged, for a barcode


def crop_fields(template: Template, pose: Pose) -> list[FieldCrop]:
    def fine(crop: FieldCrop) -> Grey | None:
        return pose.view(crop.area, _BARCODE_SCALE) if crop.spec.read_as == "barcode" else None

    return [
        replace(view, grey=pose.view(view.area), problem=problem, fine=fine(view))
        for view, problem in zip(_blank_crops(template), field_problems(template, pose), strict=True)
    ]


def warm_up(template: Template) -> None:
    """Work out now all that would otherwise delay the first sheet."""
    empty = empty_pose(template)
    with suppress(SheetError):
        register(empty.grey, [template.whole])
    crop_fields(template, empty)


def blank_crop(template: Template, spec: FieldSpec) -> FieldCrop:
    """A field that nobody has touched."""
    area = spec.box.grown(MARGIN)
    printed = printed_in(template, area)
    if template.blank:
        slots, targets = printed_places(template, spec)
    else:
        slots, targets = artwork.option_places(spec, template), artwork.borders(spec)
        # The name beside an option's own box may be longer than the margin.
        slots = [s if s.x >= area.x else s._replace(x=area.x, width=s.right - area.x) for s in slots]
    neighbours = tuple(cells_around(template, spec, area)) if template.blank else ()
    return FieldCrop(spec, area, 255 - printed, printed, tuple(slots), tuple(targets), neighbours=neighbours)


@lru_cache(TEMPLATES_KEPT)
def _blank_crops(template: Template) -> list[FieldCrop]:
    return [blank_crop(template, spec) for spec in template.fields]


class FieldTensors:
    def __init__(self, view: FieldCrop) -> None:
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
        if view.spec.read_as == "signature":
            return [mark_window.extract_signature(self.planes, self.pixels(view.spec.box))]
        places = zip(view.slots, view.targets, strict=True)
        return [mark_window.extract(self.planes, self.pixels(slot), self.pixels(target)) for slot, target in places]
