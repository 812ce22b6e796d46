"""A template from an XLSForm."""

__all__: list[str] = []
