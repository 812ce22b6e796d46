"""Simulated people filling in forms: the teacher of the field readers, and their judge."""

__all__: list[str] = []
