"""Small things that every layer uses: files, arrays and the script."""

__all__: list[str] = []
