"""What several kinds of value share: patterns, check digits, calendars and word lists."""

__all__: list[str] = []
