"""Why a field needs review. The kiosk shows these in the visitor's language."""

from dataclasses import replace

from warraq.results import Field

REASONS = {
    "unsure": "the writing is not clear enough",
    "missing": "this required field is empty",
    "scribble": "something is scribbled out, or is not a character",
    "cells": "the writing does not keep to its cells",
    "stray": "there is writing outside the box",
    "stamp": "a stamp lies over it",
    "hidden": "part of it is hidden or out of view",
    "glare": "glare washes it out",
    "separator": "the number has a decimal point or another sign in it",
    "gap": "there is a gap inside the number",
    "pattern": "the number does not fit its pattern",
    "checksum": "the check digit is wrong",
    "range": "the number is out of range",
    "incomplete": "the date is incomplete",
    "date": "this is not a real date",
    "century": "the year has only two digits, and its century is not clear",
    "ambiguous_date": "it is not clear which is the day, the month and the year",
    "date_range": "the date is too early or too late",
    "time": "this is not a real time",
    "wording": "the writing does not fit its pattern",
    "no_code": "no barcode can be read here",
    "several_codes": "there is more than one barcode",
    "faded": "the page has faded, so writing here may have been lost",
    "unfitted": "the verdict was not fitted to the models in use; see `warraq doctor`",
    "no_page": "its page is missing",
    "whose_page": "its page may be another person's: a page near it is missing, repeated or unreadable",
    "unlisted": "the writing is not in the list",
    "several": "several options are ticked",
    "cancelled": "a mark seems to be cancelled",
    "mark": "it is not clear what the mark means",
    "skipped": "this question should have been skipped",
    "constraint": "the answer breaks a rule of the form",
    "duplicate": "another record has this value",
    "unregistered": "this is not in the register",
    "mismatch": "this does not agree with the register",
    "faint": "the mark is too faint or small to be sure of",  # only in stored records
}


def for_review(field: Field, problem: str, reason: str = "") -> Field:
    """The field, for a person to look at whole. `problem` is a key of REASONS, and `reason` any words of its own."""
    return replace(field, status="review", problem=problem, reason=reason or REASONS[problem], check="field")
