"""The PyTorch models. Nothing outside this package imports torch."""

__all__: list[str] = []
