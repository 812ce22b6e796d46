"""From a registered page to each field's value and status."""

__all__: list[str] = []
