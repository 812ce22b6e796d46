"""The endless streams of samples that the line, character and number readers learn from."""

__all__: list[str] = []
