"""Finding the fields of an office's blank: what is ruled, then the places to write in, then what they are called."""

__all__: list[str] = []
