"""What is drawn from the store: exports, audits and samples to learn from."""

__all__: list[str] = []
