"""Writing values and pictures so that only the office's key opens them. Private: see `warraq.__all__`."""

__all__: list[str] = []
