"""Room for an export's temporary files. They hold values, so what a killed export leaves is found and removed."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from warraq.records.store.database import RESERVE, StorageError, WriterLock
from warraq.support.durable import hold, is_abandoned, remove_partial_files
from warraq.support.platform import give_to_owner

_PREFIX, _OUTPUT = "export-", "output"


@contextmanager
def scratch_folder(state_dir: Path, output: Path | None = None) -> Iterator[Path]:
    """In `state_dir`; or beside `output`, the export's own file, if that is on a disk with more room."""
    beside = output.absolute().parent if output and (output.is_file() or not output.exists()) else None
    try:
        with WriterLock(state_dir):  # or a sweep could take it for abandoned
            own = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=state_dir))
            descriptor = hold(own)
    except OSError:  # a store that cannot be written must still give up its records
        with tempfile.TemporaryDirectory(dir=beside) as elsewhere:
            yield Path(elsewhere)
        return
    try:
        give_to_owner(own)
        folder = own
        if beside and beside.is_dir():
            with suppress(OSError):
                (own / _OUTPUT).symlink_to(beside)
            if not _on_one_disk(beside, own) and shutil.disk_usage(beside).free > shutil.disk_usage(own).free:
                (folder := beside / f".warraq-{own.name}").mkdir(0o700)
        yield folder
    finally:
        os.close(descriptor)
        _remove(own)


def check_room(scratch: Path, state_dir: Path) -> None:
    """Half of the reserve is for an export, which is how a full disk is emptied. Closing one doubles its scratch."""
    used = sum(file.stat().st_size for file in scratch.iterdir() if not file.is_symlink())
    if _on_one_disk(scratch, state_dir) and shutil.disk_usage(scratch).free - 2 * used < RESERVE // 2:
        raise StorageError(f"{state_dir}: the disk is too full to make a workbook; export to another disk, or as CSV")


def sweep(state_dir: Path) -> None:
    with suppress(OSError):
        for file in state_dir.glob("tmp????????"):  # where store 3's workbooks were made
            if file.is_file() and _is_sheet(file):
                file.unlink()
        if folders := list(state_dir.glob(f"{_PREFIX}????????")):
            with WriterLock(state_dir):
                for folder in filter(is_abandoned, folders):
                    _remove(folder)


def _is_sheet(file: Path) -> bool:
    with file.open("rb") as stream:
        return stream.read(5) in (b"<row ", b"<?xml")


def _remove(own: Path) -> None:
    if (link := own / _OUTPUT).is_symlink():
        shutil.rmtree(link / f".warraq-{own.name}", ignore_errors=True)
        remove_partial_files(link)
    shutil.rmtree(own, ignore_errors=True)


def _on_one_disk(first: Path, second: Path) -> bool:
    return first.stat().st_dev == second.stat().st_dev
