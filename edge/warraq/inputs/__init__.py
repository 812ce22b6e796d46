"""Files, pen strokes, camera and tablet. Private: see `warraq.__all__`."""

__all__: list[str] = []
