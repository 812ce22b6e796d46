"""Writing files so that a power cut leaves the old one or the new one, never half of either."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: Path, mode: int = 0o644) -> Iterator[Path]:
    """A temporary file to fill, which takes the place of `path` if all goes well."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".warraq-", suffix=".partial")
    try:
        yield Path(name)
        os.fsync(descriptor)
        with suppress(OSError):  # FAT, as on a USB stick, has no modes
            os.chmod(name, path.stat().st_mode & 0o777 if path.exists() else mode)
        os.replace(name, path)
        sync_folder(path.parent)
    finally:
        os.close(descriptor)
        Path(name).unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes, mode: int = 0o644) -> None:
    with replacing(path, mode) as partial:
        partial.write_bytes(data)


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
