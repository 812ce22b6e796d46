"""One line of the doctor's report, and its lines about keys and what sealing does not cover."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from warraq.config import Config
from warraq.errors import UsageError
from warraq.support.keys import SecretKey
from warraq.support.platform import is_in_memory


class Finding(NamedTuple):
    subject: str
    level: str  # ok, note or problem
    text: str


def sealing_findings(config: Config, root: Path) -> Iterator[Finding]:
    """`root` has the system's /proc and /sys."""
    for path in config.key_files:
        try:
            yield Finding("key", "ok", f"{path} opens what is sealed to {SecretKey.load(path).public}")
        except UsageError as error:
            yield Finding("key", "problem", str(error))
    if not config.seal:
        return
    yield Finding("seal", "ok", f"values and pictures are sealed to {config.office_key}")
    for place in _swap_on_disk(root):
        yield Finding("swap", "problem", f"{place} can put a visit's values on the card in clear; use zram alone")
    if config.inbox and not is_in_memory(config.inbox):
        cause = f"scans in {config.inbox} are not sealed, and Warraq never deletes them"
        yield Finding("inbox", "note", f"{cause}; keep that folder in memory or off this card")
    with suppress(OSError):
        for folder in config.state_dir.glob("damaged-*"):
            yield Finding("seal", "note", f"{folder} is in clear if it is from before sealing; delete it when you can")


def _swap_on_disk(root: Path) -> Iterator[str]:
    """zram is memory, unless it has a file to which it writes idle pages back."""
    with suppress(OSError):
        for line in (root / "proc/swaps").read_text("utf-8", "replace").splitlines()[1:]:
            place = line.split()[0]
            backing = root / "sys/block" / Path(place).name / "backing_dev"
            if not place.startswith("/dev/zram"):
                yield f"swap in {place}"
            elif backing.exists() and backing.read_text("utf-8").strip() != "none":
                yield f"the file behind {place}"
