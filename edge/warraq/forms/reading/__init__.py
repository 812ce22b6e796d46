"""From a picture of a filled-in form to its values."""

__all__: list[str] = []
