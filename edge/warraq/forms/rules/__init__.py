"""A form's rules: loading them, applying them to a record, and saying them on paper."""

__all__: list[str] = []
