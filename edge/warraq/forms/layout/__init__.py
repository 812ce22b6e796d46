"""Where each of a form's fields, labels and fiducials goes."""

__all__: list[str] = []
