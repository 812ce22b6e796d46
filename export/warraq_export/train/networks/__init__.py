"""The PyTorch networks."""

__all__: list[str] = []
