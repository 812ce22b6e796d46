"""The SQLite store, at a kiosk and at the office alike. All SQL is in this package."""

from warraq.records.store.database import RESERVE, DamageError, StorageError
from warraq.records.store.requests import Origin, ReusedKeyError, WithdrawnError
from warraq.records.store.store import BUNDLED, Store

__all__ = ["BUNDLED", "RESERVE", "DamageError", "Origin", "ReusedKeyError", "StorageError", "Store", "WithdrawnError"]
