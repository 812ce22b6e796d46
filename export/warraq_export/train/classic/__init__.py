"""The recipes of the five published methods and the quick classifiers. None needs PyTorch."""

__all__: list[str] = []
