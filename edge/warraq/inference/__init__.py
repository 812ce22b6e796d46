"""Model files: their cards, loading them, and where they are installed."""

__all__: list[str] = []
