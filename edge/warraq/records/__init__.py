"""The store of records, and the ways out of it. Private: see `warraq.__all__`."""

__all__: list[str] = []
