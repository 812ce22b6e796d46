"""Writing files so that a power cut leaves the old one or the new one, never half of either."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from warraq.support import platform
from warraq.support.platform import sync_folder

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
        with ExitStack() as held:
            held.callback(os.close, descriptor)
            with suppress(OSError):  # some file systems have no locks
                platform.mark_in_use(descriptor)
            yield partial
            os.fsync(descriptor)
            if mode != PRIVATE:
                with suppress(OSError):  # there may be no old file, and FAT, as on a USB stick, has no modes
                    partial.chmod(path.stat().st_mode & 0o777)
            if platform.IS_WINDOWS:
                held.close()
            _rename(partial, path)
        sync_folder(path.parent)
    finally:
        partial.unlink(missing_ok=True)


def _rename(partial: Path, path: Path) -> None:
    try:
        partial.replace(path)
    except PermissionError as error:
        cause = "it is open in another program; close it there" if platform.IS_WINDOWS else error.strerror
        raise OSError(errno.EBUSY if platform.IS_WINDOWS else error.errno, cause, str(path)) from error


def write_atomically(path: Path, data: bytes, mode: int = 0o644) -> None:
    with replacing(path, mode) as partial:
        partial.write_bytes(data)


def hold(path: Path) -> int:
    """A descriptor that keeps a file or folder for its holder alone. Raises BlockingIOError if another has it."""
    descriptor = platform.open_to_lock(path)
    try:
        if not platform.try_lock(descriptor):
            raise BlockingIOError(errno.EAGAIN, "it is in use", str(path))
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def is_abandoned(path: Path) -> bool:
    try:
        return not platform.is_in_use(path)
    except OSError:
        return False


def remove_partial_files(folder: Path) -> None:
    """Those that `replacing` left when its process was killed."""
    with suppress(OSError):
        for partial in filter(is_abandoned, folder.glob(".warraq-*.partial")):
            partial.unlink(missing_ok=True)
