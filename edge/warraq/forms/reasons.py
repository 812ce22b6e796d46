"""Why a field needs review. The kiosk shows these in the visitor's language."""

REASONS = {
    "unsure": "the writing is not clear enough",
    "missing": "this required field is empty",
    "scribble": "a cell is scribbled out or is not a character",
    "gap": "there is a gap inside the number",
    "pattern": "the number does not fit its pattern",
    "checksum": "the check digit is wrong",
    "range": "the number is out of range",
    "incomplete": "the date is incomplete",
    "date": "this is not a real date",
    "unlisted": "the writing is not in the list",
    "several": "several options are ticked",
    "faint": "the mark is too faint or small to be sure of",
}
