"""Recipes that need no PyTorch."""

__all__: list[str] = []
