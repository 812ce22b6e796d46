"""A register's column, as the field that names it would read its cells."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from warraq.forms.schema.template import FieldSpec
from warraq.forms.values.calendars import is_date
from warraq.support.script import plain, western_digits

_YEAR_LAST = re.compile(r"([0-9]{1,2})\W([0-9]{1,2})\W([0-9]{2}|[0-9]{4})")
_WITH_MONTH_NAME = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_TIME_OF_DAY = re.compile(r"[ T][0-9]{1,2}:[0-9]{2}.*")
_ROUNDED = re.compile(r"[0-9][.,]?[0-9]*[eE]\+[0-9]+")
_FORMULA = re.compile(r"""^(?:'|="(?=.*"$))|(?<=[0-9])(?:"|\.0)$""")  # how spreadsheets are made to keep a number whole
_SPELLINGS = str.maketrans("أإآةىئؤ", "اااهييو", "ء ")


@dataclass(frozen=True)
class Column:
    heading: str
    spec: FieldSpec
    month_first: bool = False  # of its dates whose year stands last

    @property
    def holds_dates(self) -> bool:
        return self.spec.type.separator == "slash"

    @property
    def holds_words(self) -> bool:
        return self.spec.type.reader in ("letters", "text")

    def value_of(self, cell: str) -> str:
        """In the form that reading gives a value; a cell that has none stays as it is. Raises ValueError."""
        spec = self.spec
        if self.holds_dates:
            return _date(spec, cell, self.month_first)
        if self.holds_words or spec.read_as == "barcode":
            return plain(cell) if self.holds_words else cell
        if not (cell.isascii() and cell.isdigit()) or spec.decimals:
            if _ROUNDED.fullmatch(cell):
                raise ValueError(f"a spreadsheet has rounded a number to {cell}; export the column as text")
            parsed = spec.type.entered(spec, _FORMULA.sub("", cell))
            cell = cell if parsed.problem else str(parsed.value or "")
        # A spreadsheet drops the zeros before a number. They are put back only where the pattern shows them.
        is_short = spec.pattern and 0 < len(cell) < spec.cells and spec.check(cell)
        return cell.zfill(spec.cells) if is_short and not spec.check(cell.zfill(spec.cells)) else cell

    def key_of(self, value: str) -> str:
        """What two values share if they are the same."""
        return western_digits(value).translate(_SPELLINGS).casefold() if self.holds_words else value

    def with_order_of(self, cells: Iterable[str]) -> "Column":
        """Having seen from its cells whether the day or the month comes first. Raises ValueError if none tells."""
        doubtful = ""
        for cell in cells:
            match = _YEAR_LAST.fullmatch(_bare(cell))
            if match and max(int(match[1]), int(match[2])) > 12:
                return replace(self, month_first=int(match[2]) > 12)
            doubtful = doubtful or (cell if match and int(match[1]) != int(match[2]) else "")
        if doubtful and self.spec.order != "dmy":
            raise ValueError(f"{doubtful} may have its day or its month first; write the dates as 1987-03-25")
        return self


def _bare(cell: str) -> str:
    return _TIME_OF_DAY.sub("", western_digits(plain(cell)))


def _date(spec: FieldSpec, cell: str, month_first: bool) -> str:
    text = _bare(cell)
    if re.fullmatch("[0-9]{4,5}", text) and spec.calendar == "gregorian" and not is_date(f"{text}-01-01", "gregorian"):
        return (_SPREADSHEET_EPOCH + datetime.timedelta(int(text))).isoformat()  # a cell that has lost its format
    for layout in _WITH_MONTH_NAME if re.search("[A-Za-z]", text) else ():
        with suppress(ValueError):
            return datetime.datetime.strptime(re.sub(r"\W+", " ", text), layout).date().isoformat()
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[2], match[1]) if month_first else (match[1], match[2])
        text = f"{match[3]}/{month}/{day}"
    parsed = spec.type.parse(replace(spec, order="ymd", boxed=True), text)
    if parsed.problem == "century":
        raise ValueError(f"{cell} has a year of two digits; write all four, or give the field a 'min' and a 'max'")
    return cell if parsed.problem else str(parsed.value)
