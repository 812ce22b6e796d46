"""Comparing a model's readings with the truth, for training and for evaluation alike."""

__all__: list[str] = []
