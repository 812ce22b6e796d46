"""Cleaning a grey image. Private: see `warraq.__all__`."""

__all__: list[str] = []
