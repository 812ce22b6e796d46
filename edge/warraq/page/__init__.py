"""Reading a page: text-line detection, cropping, tables and reading order."""

__all__: list[str] = []
