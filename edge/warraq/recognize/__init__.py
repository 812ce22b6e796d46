"""From a crop to its text: one recogniser for each kind of model."""

__all__: list[str] = []
