"""Which form a picture shows, and where each millimetre of it lies."""

__all__: list[str] = []
