"""How right the readers are."""

__all__: list[str] = []
