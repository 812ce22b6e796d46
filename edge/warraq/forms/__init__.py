"""Form templates: printing them and reading them back. Private: see `warraq.__all__`."""

__all__: list[str] = []
