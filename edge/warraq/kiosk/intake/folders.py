"""The scans in a folder: all of them at once, or each as it appears."""

import os
import re
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

# What scanners, systems and Warraq leave beside scans. Any other file is opened, whatever its name, or is reported.
_LITTER = re.compile(
    r"^[.~]|\.annotated\.png$|\.(db|ini|lnk|url|xml|txt|md|log|json|jsonl|inkml|toml|csv|xlsx|warraq|sqlite"
    r"|tmp|part|partial|filepart|crdownload)$",
    re.IGNORECASE,
)
SETTLED_AFTER = 2.5  # seconds; a file that still changes is still being written
_RECENT, _IN_TURN = 50, 100  # of the entries that are done with, how many are looked at again each time


def scans_in(folder: Path, but: Path | None = None) -> list[Path]:
    """In its subfolders too, except for the folder `but`, with numbers in their names in counting order."""

    def walk(parent: Path) -> Iterator[Path]:
        for entry in _entries(parent, but):
            if entry.is_dir(follow_symlinks=False) and os.access(entry, os.R_OK | os.X_OK):
                yield from walk(Path(entry))
            else:
                yield Path(entry)

    return sorted(walk(folder), key=_in_counting_order)


def _entries(folder: Path | str, but: Path | None) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        shown = [entry for entry in entries if not _LITTER.search(entry.name)]
    return [e for e in shown if e.is_file() or (e.is_dir(follow_symlinks=False) and not (but and but.samefile(e.path)))]


def _in_counting_order(path: Path) -> str:
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(20), str(path))


def signature(facts: os.stat_result) -> tuple[int, ...]:
    """It changes with the content, even if the size and the time of writing are kept."""
    return facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino


class FolderWatch:
    """A look costs the same however many files are done with.

    A folder is listed only when it has changed. A file that is overwritten in place does not change its folder, so the
    latest files are looked at each time, and the others in turn.
    """

    def __init__(self, root: Path, is_done: Callable[[Path, os.stat_result], bool], but: Path | None = None) -> None:
        self._root, self._is_done, self._but = str(root), is_done, but
        self._known: dict[str, tuple[int, ...]] = {self._root: ()}  # the signature of each file and folder
        self._folders: dict[str, dict[str, int]] = {self._root: {}}  # and the inode of each entry of a folder
        self._changed_at: dict[str, float] = {}  # files that are not done with, and folders that may change unseen
        self._recent: deque[str] = deque(maxlen=_RECENT)
        self._file_turns, self._folder_turns = deque[str](), deque[str]()

    def look(self) -> list[tuple[Path, os.stat_result]]:
        """The files that are not done with, and have stopped changing."""
        now, settled = time.monotonic(), []
        again = {*self._changed_at, *self._recent, *self._in_turn()}
        due = deque({self._root, *(path for path in again if path in self._known)})
        while due:
            path = due.popleft()
            try:
                facts = os.stat(path)
            except OSError:
                if path in self._known:  # if it is only out of reach for now, the next look finds it changed
                    self._known[path] = ()
                    self._changed_at.pop(path, None)
                continue
            if signature(facts) != self._known.get(path):
                self._known[path] = signature(facts)
                if path in self._folders or not self._is_done(Path(path), facts):
                    self._changed_at[path] = now
            if path in self._changed_at:
                is_settled = now - self._changed_at[path] >= SETTLED_AFTER
                if path in self._folders:
                    due += self._list(path)
                    if is_settled:  # until then it may change again within its clock's tick
                        self.done(Path(path))
                elif is_settled:
                    settled.append((Path(path), facts))
        return sorted(dict(settled).items(), key=lambda item: _in_counting_order(item[0]))

    def done(self, path: Path) -> None:
        self._changed_at.pop(str(path), None)
        self._recent.append(str(path))

    def _in_turn(self) -> Iterator[str]:
        for turns, everything in ((self._file_turns, self._known), (self._folder_turns, self._folders)):
            turns.extend(() if turns else everything)
            yield from (turns.popleft() for _ in range(min(_IN_TURN, len(turns))))

    def _list(self, folder: str) -> list[str]:
        """Its entries that are new."""
        before, entries = self._folders[folder], []
        with suppress(OSError):
            entries = _entries(folder, self._but)
        self._folders[folder] = now = {entry.path: entry.inode() for entry in entries}
        for gone in before.keys() - now.keys():
            self._forget(gone)
        new = [entry for entry in entries if before.get(entry.path) != entry.inode()]
        for entry in new:
            self._forget(entry.path)
            self._known[entry.path] = ()
            if entry.is_dir():
                self._folders[entry.path] = {}
        return [entry.path for entry in new]

    def _forget(self, path: str) -> None:
        for inside in self._folders.pop(path, ()):
            self._forget(inside)
        self._known.pop(path, None)
        self._changed_at.pop(path, None)
