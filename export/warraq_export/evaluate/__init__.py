"""Evaluation and benchmarks, all through the device's own code."""

__all__: list[str] = []
