"""Drawing and degrading samples."""

__all__: list[str] = []
