"""What a form asks: its fields, and what makes their values valid."""

__all__: list[str] = []
