"""Making a template: from an office's blank, from an XLSForm, and into a file that a person can read."""

__all__: list[str] = []
