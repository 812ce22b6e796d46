"""`warraq-export build`: every shipped model from one file of stages."""

__all__: list[str] = []
