"""Speed, memory and endurance."""

__all__: list[str] = []
