"""The kiosk's HTTP routes."""

__all__: list[str] = []
