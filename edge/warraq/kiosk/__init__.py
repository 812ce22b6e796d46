"""The unattended service and its records. Private: see `warraq.__all__`."""

__all__: list[str] = []
