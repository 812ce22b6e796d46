"""The kiosk's desk, its camera and its tablet. Private: see `warraq.__all__`."""

__all__: list[str] = []
