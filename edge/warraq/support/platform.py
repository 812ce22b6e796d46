"""All that differs between Linux, macOS and Windows."""

import ctypes
import getpass
import os
import sys
import time
import uuid
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

IS_WINDOWS = sys.platform == "win32"  # where an open file cannot be renamed or deleted, and a folder cannot be opened
BROKEN_PIPE_STATUS = 128 + 13  # as a shell reports SIGPIPE
_FOLDER_LOCK = ".lock"
_SHARED_MEMORY, _IN_MEMORY = Path("/dev/shm"), ("tmpfs", "ramfs")


# Locks. The system gives each up when its descriptor is closed or its process ends.


def open_to_lock(path: Path) -> int:
    """A folder is its own lock where it can be: a lock file would belong to whichever user came first."""
    if IS_WINDOWS and path.is_dir():
        return os.open(path / _FOLDER_LOCK, os.O_CREAT | os.O_RDONLY)
    return os.open(path, os.O_RDONLY)


def try_lock(descriptor: int) -> bool:
    """False if another has the lock."""
    from filelock import lock_descriptor

    return lock_descriptor(descriptor, blocking=False)


def unlock(descriptor: int) -> None:
    from filelock import unlock_descriptor

    unlock_descriptor(descriptor)


def mark_in_use(descriptor: int) -> None:
    """Any number may mark one file. On Windows it is enough to have it open, and a lock would stop its writers."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_SH)


def is_in_use(path: Path) -> bool:
    """Whether anyone has locked this folder, or marked this file."""
    if IS_WINDOWS and path.is_file():
        try:
            path.rename(path)
        except PermissionError:
            return True
        return False
    descriptor = open_to_lock(path)
    try:
        return not try_lock(descriptor)
    finally:
        os.close(descriptor)


# Files


def sync_folder(folder: Path) -> None:
    """Windows has no such call; NTFS keeps a journal of its folders."""
    if not IS_WINDOWS:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def memory_folder() -> Path | None:
    """One whose files are never on a disk, if the system has one."""
    return _SHARED_MEMORY if sys.platform == "linux" and _SHARED_MEMORY.is_dir() else None


def is_in_memory(folder: Path) -> bool:
    with suppress(OSError):
        mounts = [line.split() for line in Path("/proc/self/mounts").read_text("utf-8", "replace").splitlines()]
        kinds = {Path(place): kind for _, place, kind, *_ in mounts}
        return (
            kinds[next(path for path in (folder.resolve(), *folder.resolve().parents) if path in kinds)] in _IN_MEMORY
        )
    return False


def give_to_owner(path: Path) -> None:
    """What root makes in a folder, the folder's owner must still be able to open."""
    if sys.platform != "win32" and os.geteuid() == 0:
        owner = path.parent.stat()
        with suppress(OSError):
            os.chown(path, owner.st_uid, owner.st_gid, follow_symlinks=False)


def user_name() -> str:
    if sys.platform == "win32":
        return getpass.getuser()
    import pwd

    try:
        return pwd.getpwuid(os.geteuid()).pw_name
    except KeyError:
        return f"user {os.geteuid()}"


# Clocks


def seconds_since_boot() -> float:
    """With any time asleep. Setting the clock does not change it."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


@cache
def boot_id() -> str:
    """Where the system names no boot, each process counts as one."""
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return uuid.uuid4().hex


# Memory


def trim_malloc() -> None:
    """Give freed memory back to the system, where the C library can."""
    library = None if IS_WINDOWS else ctypes.CDLL(None)
    if library and hasattr(library, "malloc_trim"):
        library.malloc_trim(0)


def tune_malloc(settings: Mapping[int, int]) -> None:
    """Only glibc has these settings."""
    library = None if IS_WINDOWS else ctypes.CDLL(None)
    if library and hasattr(library, "mallopt"):
        for option, value in settings.items():
            library.mallopt(option, value)
