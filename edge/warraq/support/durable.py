"""Writing files so that a power cut leaves the old one or the new one, never half of either."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PRIVATE = 0o600


@contextmanager
def replacing(path: Path, mode: int = 0o644) -> Iterator[Path]:
    """A temporary file to fill, which takes the place of `path` if all goes well.

    It keeps the mode of the file that it replaces, unless it is to be PRIVATE.
    """
    partial = path.with_name(f".warraq-{secrets.token_hex(6)}.partial")
    try:
        descriptor = os.open(partial, os.O_CREAT | os.O_EXCL | os.O_WRONLY, mode)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    try:
        with suppress(OSError):  # some file systems have no locks
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)  # see `is_abandoned`
        yield partial
        os.fsync(descriptor)
        if mode != PRIVATE:
            with suppress(OSError):  # there may be no old file, and FAT, as on a USB stick, has no modes
                partial.chmod(path.stat().st_mode & 0o777)
        partial.replace(path)
        sync_folder(path.parent)
    finally:
        os.close(descriptor)
        partial.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes, mode: int = 0o644) -> None:
    with replacing(path, mode) as partial:
        partial.write_bytes(data)


def hold(path: Path) -> int:
    """A descriptor that marks a file or folder as in use, until it is closed or its process ends."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def is_abandoned(path: Path) -> bool:
    try:
        os.close(hold(path))
    except OSError:
        return False
    return True


def remove_partial_files(folder: Path) -> None:
    """Those that `replacing` left when its process was killed."""
    with suppress(OSError):
        for partial in filter(is_abandoned, folder.glob(".warraq-*.partial")):
            partial.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
