"""Older names for what forms/kinds now does. Each goes when its last caller has moved there."""

from warraq.forms.kinds.date import date_digits
from warraq.forms.kinds.digits import amount_value
from warraq.forms.schema.template import FieldSpec
from warraq.forms.values.checksums import CHECKSUMS

__all__ = ["CHECKSUMS", "amount_value", "broken_by_value", "broken_rule", "cell_digits", "date_digits", "date_value"]


def broken_rule(spec: FieldSpec, digits: str) -> str:
    return spec.read(digits).problem


def broken_by_value(spec: FieldSpec, value: str) -> str:
    return spec.check(value)


def date_value(spec: FieldSpec, digits: str) -> str:
    return str(spec.read(digits).value)


def cell_digits(spec: FieldSpec, value: str) -> str:
    return spec.to_cells(value)
