"""What only the five published methods use."""

__all__: list[str] = []
