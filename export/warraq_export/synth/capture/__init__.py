"""Augmentation: what paper, cameras, scanners, copiers and faxes do to writing."""

__all__: list[str] = []
