"""Sending records to KoboToolbox or ODK Central, as OpenRosa submissions."""

__all__: list[str] = []
