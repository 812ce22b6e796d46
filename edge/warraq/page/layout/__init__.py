"""Layout analysis: rows, columns, tables and their reading order."""

__all__: list[str] = []
