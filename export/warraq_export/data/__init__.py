"""Reading training and test data."""

__all__: list[str] = []
