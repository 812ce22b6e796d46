"""Results as text, tables, documents and pictures. Private: see `warraq.__all__`."""

__all__: list[str] = []
