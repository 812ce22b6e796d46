"""What a form asks and how it is printed."""

__all__: list[str] = []
