"""Simulated people filling in forms, to train the field readers and to measure them."""

__all__: list[str] = []
