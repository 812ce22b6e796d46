"""How pages, by whichever way they come, get into the ledger and from there into records."""

__all__: list[str] = []
