"""Each field as the camera saw it, beside the print that is expected there."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from warraq.arrays import Grey, Ink
from warraq.forms.design import artwork
from warraq.forms.design.template import FieldSpec, Rect, Template
from warraq.forms.reading.expected import TEMPLATES_KEPT, printed_in
from warraq.forms.reading.landmarks import empty_pose
from warraq.forms.reading.places import printed_places
from warraq.forms.reading.pose import Pose
from warraq.forms.reading.registration import SheetError, register
from warraq.forms.reading.visibility import field_problems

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
    return [
        replace(view, grey=pose.view(view.area), problem=problem)
        for view, problem in zip(_blank_views(template), field_problems(template, pose), strict=True)
    ]


def warm_up(template: Template) -> None:
    """Work out now all that would otherwise delay the first sheet."""
    empty = empty_pose(template)
    with suppress(SheetError):
        register(empty.grey, [template.whole])
    view_fields(template, empty)


def blank_view(template: Template, spec: FieldSpec) -> FieldView:
    """A field that nobody has touched."""
    area = spec.box.grown(MARGIN)
    printed = printed_in(template, area)
    if template.blank:
        slots, targets = printed_places(template, spec)
    else:
        slots, targets = artwork.option_places(spec, template), artwork.borders(spec)
        # The name beside an option's own box may be longer than the margin.
        slots = [s if s.x >= area.x else s._replace(x=area.x, width=s.right - area.x) for s in slots]
    return FieldView(spec, area, 255 - printed, printed, tuple(slots), tuple(targets))


@lru_cache(TEMPLATES_KEPT)
def _blank_views(template: Template) -> list[FieldView]:
    return [blank_view(template, spec) for spec in template.fields]
