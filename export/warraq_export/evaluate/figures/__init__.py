"""`warraq-export figures`: measuring the published figures, recording them, and writing them into the manual."""

__all__: list[str] = []
