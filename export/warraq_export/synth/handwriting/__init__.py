"""Simulated writers, made from real characters and words."""

__all__: list[str] = []
