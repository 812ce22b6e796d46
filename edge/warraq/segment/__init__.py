"""Cutting a page into lines, sub-words, letters and frames. Private: see `warraq.__all__`."""

__all__: list[str] = []
