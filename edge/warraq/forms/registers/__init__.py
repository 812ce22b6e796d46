"""An office's own lists of people or things, against which a form's fields are matched."""

__all__: list[str] = []
