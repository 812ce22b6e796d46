"""What reading returns. Text is NFC in logical order; a confidence is a probability from 0 to 1."""

from warraq.results.form import Field, Form, Place, Value
from warraq.results.page import Box, Code, Line, MachineReadableZone, Page, Table, Word, box_around

__all__ = [
    "Box",
    "Code",
    "Field",
    "Form",
    "Line",
    "MachineReadableZone",
    "Page",
    "Place",
    "Table",
    "Value",
    "Word",
    "box_around",
]
