"""The segmenters of the five published methods."""

__all__: list[str] = []
