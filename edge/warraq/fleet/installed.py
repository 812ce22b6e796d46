"""The pack that a kiosk has in use.

Each is unpacked in a folder of its own under `packs`. The file `current` names one, so a switch is one rename.
"""

import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from warraq.config import Config
from warraq.errors import UsageError
from warraq.support.durable import is_abandoned
from warraq.support.tomlfile import Table

LAST_PACK = "last-pack"  # in the office's state folder
CURRENT = "current"


def packs_folder(state_dir: Path) -> Path:
    return state_dir / "packs"


def pack_folder(state_dir: Path, number: int) -> Path:
    return packs_folder(state_dir) / str(number)


def current_pack(state_dir: Path) -> int:
    """Its number, or 0."""
    return _number_in(packs_folder(state_dir) / CURRENT)


def last_pack(state_dir: Path) -> int:
    """The number of the last that this office made, or 0."""
    return _number_in(state_dir / LAST_PACK)


def with_pack(config: Config) -> Config:
    """The pack's forms come first. One of the configuration's own stays in use unless the pack has one of its id."""
    if config.pack or not (number := current_pack(config.state_dir)):
        return config
    folder = pack_folder(config.state_dir, number)
    packed, models = sorted(folder.glob("forms/*.toml")), folder / "models"
    ids = set(map(form_id, packed))
    forms = (*packed, *(path for path in config.forms if form_id(path) not in ids))
    return replace(config, forms=forms, pack=number, pack_models=models if models.is_dir() else None)


def form_id(template: Path) -> str:
    """Empty for a template that does not open, which loading it will explain."""
    with suppress(UsageError):
        return str(Table.load(template, newest_version=2**31).values.get("id", "")).strip()
    return ""


def remove_old_packs(state_dir: Path) -> None:
    """With the lock on `packs`. A running kiosk holds the folder that it reads."""
    current = pack_folder(state_dir, current_pack(state_dir))
    for folder in packs_folder(state_dir).iterdir():
        if folder.is_dir() and folder != current and is_abandoned(folder):
            shutil.rmtree(folder, ignore_errors=True)


def _number_in(file: Path) -> int:
    try:
        return int(file.read_bytes())
    except (OSError, ValueError):  # opening the store says what is wrong with its folder
        return 0
