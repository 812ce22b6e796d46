"""Gathering the pages that were read into whole forms.

A page joins another by its serial number, or by being next to it in one file or in one folder's run of one-page files.
`ends_pile` and `cut_pile` are the rules, for the Collator here and for the store's ledger alike.
"""

import os
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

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


def ends_pile(numbers: list[int], needed: Collection[int], following: int, has_serial: bool = False) -> bool:
    """Whether the page numbered `following` begins another form than the pages with these numbers.

    A whole form with no serial number is kept until then: the next page may show that one of its own is another's.
    """
    if has_serial:
        return set(numbers) >= set(needed)
    return numbers[-len(needed) :] == sorted(needed) and following == min(needed)


def cut_pile(numbers: list[int], breaks: Collection[int]) -> Iterator[tuple[slice, bool]]:
    """The forms in a pile, each with whether its pages may be of different people.

    One form, if no page came twice. Otherwise a form for each rising run of pages, and none is sure. `breaks` are the
    places of pages before which something may be missing.
    """
    count = len(numbers)
    is_muddled = len(set(numbers)) < count
    starts = [at for at in range(count) if not at or (is_muddled and numbers[at] <= numbers[at - 1])]
    for start, stop in zip(starts, [*starts[1:], count], strict=False):
        yield slice(start, stop), is_muddled or any(start < at < stop for at in breaks)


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


class Collator:
    """Give it each sheet in turn; it hands back each form once nothing that follows can change it."""

    def __init__(self) -> None:
        self._piles: dict[tuple[Template, str], _Pile] = {}
        self._pages_in: Counter[str] = Counter()  # by file

    def add(self, sheet: Sheet) -> list[Gathered]:
        if not sheet.template.fields:  # a page of an office's form that asks nothing
            return []
        leaf, whole, serial = Leaf(sheet.template, sheet.form), sheet.template.whole, sheet.form.serial
        self._pages_in[leaf.form.source] += 1
        pile, done = self._piles.pop((whole, serial), None), []
        if pile and self._ends(pile, leaf):
            done, pile = list(self._forms(pile)), None
        pile = pile or _Pile(whole)
        pile.leaves.append(leaf)
        if pile.is_one_set and (serial or len(pile.leaves) == 1):
            return [*done, *self._forms(pile)]
        self._piles[whole, serial] = pile
        return done

    def lose_page(self) -> None:
        """Something came that could not be read. It may have ended one person's pages and begun another's."""
        for (_, serial), pile in self._piles.items():
            if not serial:
                pile.lost_after.add(len(pile.leaves))

    def finish(self) -> list[Gathered]:
        """No more pages will come: all that is held, whole or not."""
        piles, self._piles = self._piles.values(), {}
        return [form for pile in piles for form in self._forms(pile)]

    def _ends(self, pile: _Pile, following: Leaf) -> bool:
        sources, has_serial = {leaf.form.source for leaf in pile.leaves}, bool(following.form.serial)
        is_own_file = pile.is_one_set and len(sources) == 1 and following.form.source not in sources
        return is_own_file or ends_pile(pile.numbers, _needed(pile.template), following.template.page, has_serial)

    def _forms(self, pile: _Pile) -> Iterator[Gathered]:
        offset = 0
        for run in (list(leaves) for _, leaves in groupby(pile.leaves, self._run_of)):
            breaks, offset = {at - offset for at in pile.lost_after}, offset + len(run)
            for span, is_doubted in cut_pile([leaf.template.page for leaf in run], breaks):
                yield Gathered(pile.template, tuple(sorted(run[span], key=lambda leaf: leaf.template.page)), is_doubted)

    def _run_of(self, leaf: Leaf) -> str:
        source = leaf.form.source
        return leaf.form.serial or (source if self._pages_in[source] > 1 else os.path.dirname(os.path.abspath(source)))


def _needed(template: Template) -> set[int]:
    return {spec.page for spec in template.fields}


def _doubted(read: Field) -> Field:
    return for_review(read, "whose_page")
