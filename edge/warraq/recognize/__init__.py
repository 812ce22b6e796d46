"""Running models and decoding their scores. Private: see `warraq.__all__`."""

__all__: list[str] = []
