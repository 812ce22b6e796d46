"""Gathering the pages that were read into whole forms. Pages are joined by serial number, or else by their order."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from warraq.forms.fields.crops import blank_crop
from warraq.forms.fields.reader import ReadField
from warraq.forms.schema.reasons import for_review
from warraq.forms.schema.template import Template
from warraq.forms.sheets import Sheet
from warraq.results import Field, Form, Place

_NEVER_CAME = for_review(Field(None, "", 0.0, "empty"), "no_page")


@dataclass(frozen=True)
class Leaf:
    """A page as read, without its picture."""

    template: Template  # of that page
    form: Form
    fields: list[ReadField]


@dataclass(frozen=True)
class Gathered:
    """One person's form, or as much of it as has come."""

    template: Template  # the whole form, in the layout that these pages have
    leaves: tuple[Leaf, ...]  # in the form's order
    is_doubted: bool = False  # the pages may be of different people

    @property
    def missing(self) -> tuple[int, ...]:
        """Page numbers. The first is the one to ask for next."""
        return tuple(sorted(_needed(self.template) - {leaf.template.page for leaf in self.leaves}))

    @property
    def form(self) -> Form:
        first, *later = self.leaves
        if len(self.template.pages) == 1:
            return first.form
        found = dict(first.form.fields)
        for leaf in later:
            found |= {name: _doubted(read) if self.is_doubted else read for name, read in leaf.form.fields.items()}
        return replace(
            first.form,
            fields={spec.name: found.get(spec.name, _NEVER_CAME) for spec in self.template.fields},
            pages={leaf.template.page: Place(leaf.form.source, leaf.form.page) for leaf in self.leaves},
            missing_pages=self.missing,
        )

    @property
    def fields(self) -> list[ReadField]:
        """Every field of the form. One whose page never came has the picture of its empty print."""
        judged, reads = self.form.fields, {read.spec.name: read for leaf in self.leaves for read in leaf.fields}
        for spec in self.template.fields:
            if spec.name not in reads:
                view = blank_crop(self.template.pages[spec.page - 1], spec)
                reads[spec.name] = ReadField(view, _NEVER_CAME, view.printed[:0], (), ())
        return [replace(reads[name], field=verdict) for name, verdict in judged.items()]


@dataclass
class _Pile:
    """Pages of one layout and one serial number, or none, in the order that they came."""

    template: Template
    leaves: list[Leaf] = field(default_factory=list)
    lost_after: set[int] = field(default_factory=set)  # how many leaves had come when a page could not be read

    @property
    def numbers(self) -> list[int]:
        return [leaf.template.page for leaf in self.leaves]

    @property
    def is_one_set(self) -> bool:
        return sorted(self.numbers) == sorted(_needed(self.template))

    def forms(self) -> Iterator[Gathered]:
        """One form, if no page came twice. Otherwise a form for each rising run of pages, and none is sure."""
        numbers, count = self.numbers, len(self.leaves)
        is_muddled = len(set(numbers)) < count
        starts = [0, *(at for at in range(1, count) if is_muddled and numbers[at] <= numbers[at - 1])]
        for start, stop in zip(starts, [*starts[1:], count], strict=True):
            leaves = sorted(self.leaves[start:stop], key=lambda leaf: leaf.template.page)
            yield Gathered(self.template, tuple(leaves), is_muddled or any(start < at < stop for at in self.lost_after))


class Collator:
    """Give it each sheet in turn; it hands back each form once nothing that follows can change it.

    `order` says how unnumbered pages come. A "stack" is whatever went through a scanner, so a whole form is kept until
    the page after it shows that none of its pages was another's. "in person", one visitor shows their pages in any
    order, and a page that comes again starts the next visitor's form.
    """

    def __init__(self, order: Literal["stack", "in person"] = "stack", keep_pictures: bool = True) -> None:
        self._in_person, self._keep_pictures = order == "in person", keep_pictures
        self._piles: dict[tuple[Template, str], _Pile] = {}

    @property
    def waiting(self) -> list[Gathered]:
        """The forms that are held, the one last added to at the end."""
        return [form for pile in self._piles.values() for form in pile.forms()]

    def add(self, sheet: Sheet) -> list[Gathered]:
        if not sheet.template.fields:  # a page of an office's form that asks nothing
            return []
        leaf = Leaf(sheet.template, sheet.form, sheet.fields if self._keep_pictures else [])
        whole, serial = sheet.template.whole, sheet.form.serial
        pile, done = self._piles.pop((whole, serial), None), []
        if pile and self._ends(pile, leaf):
            done, pile = list(pile.forms()), None
        pile = pile or _Pile(whole)
        pile.leaves.append(leaf)
        if pile.is_one_set and (serial or self._in_person or len(pile.leaves) == 1):
            return [*done, *pile.forms()]
        self._piles[whole, serial] = pile
        return done

    def lose_page(self) -> None:
        """Something came that could not be read. It may have ended one person's pages and begun another's."""
        for (_, serial), pile in self._piles.items():
            if not serial and not self._in_person:
                pile.lost_after.add(len(pile.leaves))

    def finish(self) -> list[Gathered]:
        """No more pages will come: all that is held, whole or not."""
        forms = self.waiting
        self._piles.clear()
        return forms

    def _ends(self, pile: _Pile, following: Leaf) -> bool:
        if self._in_person:
            return following.template.page in pile.numbers
        if following.form.serial:
            return False
        needed = sorted(_needed(pile.template))
        sources = {leaf.form.source for leaf in pile.leaves}
        is_own_file = pile.is_one_set and len(sources) == 1 and following.form.source not in sources
        return is_own_file or (pile.numbers[-len(needed) :] == needed and following.template.page == needed[0])


def _needed(template: Template) -> set[int]:
    return {spec.page for spec in template.fields}


def _doubted(read: Field) -> Field:
    return for_review(read, "whose_page")
