"""Many kiosks from one office: packs that update them, and the list that watches them. Private."""

__all__: list[str] = []
