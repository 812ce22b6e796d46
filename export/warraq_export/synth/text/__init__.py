"""Things to write, and the fonts to print them in."""

__all__: list[str] = []
