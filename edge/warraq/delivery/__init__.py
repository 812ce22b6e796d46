"""Carrying events from the devices to the office. Private: see `warraq.__all__`."""

__all__: list[str] = []
