"""Bringing a store into line with its configuration's keys."""

from collections.abc import Callable
from contextlib import suppress

from warraq.config import Config
from warraq.errors import UsageError
from warraq.records.sealing import stores
from warraq.records.store import StorageError, Store
from warraq.support.keys import SecretKey


def use_keys(store: Store, config: Config, warn: Callable[[str], None]) -> Store:
    """A kiosk's store is sealed, and an office's opened. A key that is not there only leaves its records sealed."""
    if config.seal and config.office_key:
        stores.seal_to(store, config.office_key)
        return store
    keys = []
    for path in config.key_files:
        try:
            keys.append(SecretKey.load(path))
        except UsageError as error:
            warn(f"{error}; what is sealed to this key is kept, and opened when the key is back")
    with suppress(StorageError):  # a store that cannot be written must still give up its records
        if config.seal is False or keys:
            stores.stop_sealing(store)
        if keys:
            stores.open_with(store, keys)
    return store
