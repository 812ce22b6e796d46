"""The decoders of the five published methods."""

__all__: list[str] = []
