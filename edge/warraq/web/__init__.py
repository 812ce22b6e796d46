"""The kiosk's HTTP routes and screens. Private: see `warraq.__all__`."""

__all__: list[str] = []
