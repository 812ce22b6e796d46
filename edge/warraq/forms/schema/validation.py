"""Older homes of two names. This goes when their last callers have moved."""

from warraq.forms.kinds.date import date_digits
from warraq.forms.values.checksums import CHECKSUMS

__all__ = ["CHECKSUMS", "date_digits"]
