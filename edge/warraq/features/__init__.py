"""What a model is shown, one module a feature set. Private: see `warraq.__all__`."""

__all__: list[str] = []
