"""Applying the rules to forms that are read with no store."""

import datetime
from collections import defaultdict
from dataclasses import replace
from functools import partial

from warraq.forms.rules.standing import standing
from warraq.forms.schema.template import Template
from warraq.results import Form


class BatchRules:
    """`unique` holds among the forms that it has been given."""

    def __init__(self) -> None:
        self._taken: dict[tuple[str, str], set[str]] = defaultdict(set)

    def applied(self, template: Template, form: Form) -> Form:
        found = standing(template, form.fields, datetime.date.today(), partial(self._is_taken, template.id))
        for name, value in found.unique_values:
            self._taken[template.id, name].add(value)
        return replace(form, fields=found.fields, matches=found.matches)

    def _is_taken(self, form: str, name: str, value: str) -> bool:
        return value in self._taken[form, name]
