"""The warraq command. Private: see `warraq.__all__`."""

__all__: list[str] = []
