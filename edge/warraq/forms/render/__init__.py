"""Drawing a form, for the printer and as the reader expects to see it."""

__all__: list[str] = []
