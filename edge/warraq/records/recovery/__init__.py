"""Back-ups, and saving what can be saved from a damaged store."""

__all__: list[str] = []
