"""The kinds of field. Each is one module here, and one line in KINDS; `base.Kind` lists what it may say."""

from warraq.forms.kinds import barcode, calculate, checkbox, choice, code, date, digits, letters, signature, text, time
from warraq.forms.kinds.base import FieldLayout, Kind, Parsed

__all__ = ["KINDS", "FieldLayout", "Kind", "Parsed"]

KINDS: dict[str, Kind] = {
    "digits": digits.Digits(),
    "letters": letters.Letters(),
    "code": code.Code(),
    "date": date.Date(),
    "time": time.Time(),
    "text": text.Text(),
    "barcode": barcode.Barcode(),
    "checkbox": checkbox.Checkbox(),
    "choice": choice.Choice(),
    "signature": signature.Signature(),
    "calculate": calculate.Calculate(),
}
