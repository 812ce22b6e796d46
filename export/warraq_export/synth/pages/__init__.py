"""Simulated pages, with the place of every line."""

__all__: list[str] = []
