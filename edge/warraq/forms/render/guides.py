"""Printing a question's number, and when it is to be answered, with its label.

A rule never moves a field, so its words must make do with the room that the label has.
"""

import logging
from collections.abc import Callable, Iterator

from warraq.forms.layout.shapes import Caption, is_arabic
from warraq.forms.schema.template import Guide, Template, Wording
from warraq.support.script import arabic_digits

_SMALLEST = 2.1  # mm to the em
_log = logging.getLogger("warraq")


def guided(page: Template, owner: str, wording: Wording, set_in: Callable[[Wording], list[Caption]]) -> list[Caption]:
    """As much of the guide as stays legible."""
    guide = page.guides.get(owner, Guide())
    for way in _ways(wording, guide):
        captions = set_in(way)
        if captions and min(caption.size for caption in captions) >= _SMALLEST:
            return captions
    if guide.condition:
        advice = "give it a shorter 'relevant_message', or with layout = \"packed\" more 'skip_room'"
        _log.warning("the form '%s' has no room to say when '%s' is skipped; %s", page.id, owner, advice)
    return set_in(_with_guide(wording, Guide(guide.number), is_english=not is_arabic(wording.label)))


def _ways(wording: Wording, guide: Guide) -> Iterator[Wording]:
    if guide.condition:
        is_english = bool(wording.label) and not is_arabic(wording.label)
        yield _with_guide(wording, guide, is_english)
        if not is_english:
            yield _with_guide(wording, guide._replace(condition_en=""), is_english)


def _with_guide(wording: Wording, guide: Guide, is_english: bool) -> Wording:
    condition = (guide.condition_en if is_english else "") or guide.condition
    second = guide.condition_en if wording.label_en and not is_english else ""
    if guide.is_sentence:
        return wording._replace(
            hint=f"{condition} {wording.hint}".strip(), hint_en=f"{second} {wording.hint_en}".strip()
        )
    number = "" if not guide.number else f"{guide.number}." if is_english else f"{arabic_digits(str(guide.number))})"
    label = " ".join(filter(None, [number, condition and f"{condition}:", wording.label]))
    return wording._replace(label=label, label_en=f"{second}: {wording.label_en}" if second else wording.label_en)
