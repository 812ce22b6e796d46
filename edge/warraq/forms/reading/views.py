"""Each field as the camera saw it, beside the print that is expected there."""

from dataclasses import dataclass, replace

from warraq.arrays import Grey, Ink
from warraq.forms.design import artwork
from warraq.forms.design.template import FieldSpec, Rect, Template
from warraq.forms.reading.expected import printed_in
from warraq.forms.reading.pose import Pose

MARGIN = 9.0  # mm around a box, for writing that strays from it


@dataclass(frozen=True)
class FieldView:
    spec: FieldSpec
    area: Rect  # the box and MARGIN around it
    grey: Grey  # that area at SCALE, flattened but not cleaned
    printed: Ink  # all that the empty sheet has there, as dark as it prints
    slots: tuple[Rect, ...]  # in reading order: the cells, or each option's place with its name
    targets: tuple[Rect, ...]  # the square or bubble of each option or checkbox, if one is printed; else the slots
    problem: str = ""  # or "hidden" or "glare"


def view_fields(template: Template, pose: Pose) -> list[FieldView]:
    views = [blank_view(template, spec) for spec in template.fields]
    return [replace(v, grey=pose.view(v.area), problem="" if pose.shows(v.spec.box) else "hidden") for v in views]


def blank_view(template: Template, spec: FieldSpec) -> FieldView:
    """A field that nobody has touched."""
    area = spec.box.grown(MARGIN)
    printed = printed_in(template, area)
    slots = spec.slots() if template.blank else artwork.option_places(spec, template)
    targets = slots if template.blank else artwork.borders(spec)
    return FieldView(spec, area, 255 - printed, printed, tuple(slots), tuple(targets))
