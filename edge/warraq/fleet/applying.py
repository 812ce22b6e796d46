"""At a kiosk: checking a pack whole, and only then making it the one in use."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from warraq.config import Config
from warraq.errors import ModelError, UsageError
from warraq.fleet import installed
from warraq.fleet.gathering import FORMS, SHARED, gather, named_paths, read_template, without_registers
from warraq.fleet.pack_file import Header, PackError, copy_archive, unpack
from warraq.forms.editions import earlier_files, earlier_folder
from warraq.forms.schema.template import Template
from warraq.forms.template_file import parse_template
from warraq.inference.library import Library
from warraq.records.store.database import RESERVE, WriterLock
from warraq.support.durable import remove_partial_files, write_atomically
from warraq.support.platform import give_to_owner, sync_folder


def apply_pack(config: Config, stream: BinaryIO) -> tuple[int, bool]:
    """The pack's number, and whether it was new. Raises PackError. `config` is as it was written, with no pack."""
    if config.office_key is None:
        raise PackError("this kiosk knows no office, so it takes no pack; add `office_key` to its configuration")
    header = Header.read(stream)
    header.check(config.office_key)
    config.state_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=config.state_dir) as archive:
        copy_archive(stream, header, archive)
        (packs := installed.packs_folder(config.state_dir)).mkdir(exist_ok=True)
        give_to_owner(packs)
        with WriterLock(packs):
            current = installed.current_pack(config.state_dir)
            if header.number < current:
                raise PackError(f"this is pack {header.number}, which is older than the one in use, {current}")
            if header.number > current:
                _install(config, archive, header.number)
    return header.number, header.number > current


def _install(config: Config, archive: BinaryIO, number: int) -> None:
    folder = installed.pack_folder(config.state_dir, number)
    installed.remove_old_packs(config.state_dir)  # and what a kill left
    remove_partial_files(folder.parent)
    try:
        folder.mkdir()
        unpack(archive, folder, shutil.disk_usage(folder).free - 2 * RESERVE)
        try:
            _keep_earlier_layouts(installed.with_pack(config), _checked_forms(folder), folder)
            _install_models(folder / "models")
        except (UsageError, ModelError) as error:
            raise PackError(f"this kiosk cannot use the pack, and may need upgrading: {error}") from error
        _make_durable(folder)
        write_atomically(pointer := folder.with_name(installed.CURRENT), f"{number}\n".encode())
        give_to_owner(pointer)
    finally:
        installed.remove_old_packs(config.state_dir)


def _checked_forms(folder: Path) -> dict[Path, Template]:
    forms, own = {}, {f"{SHARED}/{file.name}" for file in folder.glob(f"{FORMS}/{SHARED}/*")}
    for path in sorted(folder.glob(f"{FORMS}/*.toml")):
        for file in (*earlier_files(path), path):
            top = read_template(file, path.parent)
            for table, key in named_paths(top.values):
                if table[key] not in own:
                    raise PackError(f"this pack names a path outside its folder: {table[key]!r}")
            forms[path] = parse_template(top)
    return forms


def _keep_earlier_layouts(before: Config, forms: dict[Path, Template], folder: Path) -> None:
    """Sheets that this kiosk read until now must stay readable, though the office has lost their template."""
    for old_path in before.forms:
        own = [path for path, template in forms.items() if template.id == installed.form_id(old_path)]
        known = {forms[path].layout_code.hex() for path in own} | {f.stem for p in own for f in earlier_files(p)}
        for file in (old_path, *earlier_files(old_path)) if own else ():
            with suppress(UsageError):  # one that does not load was reading nothing
                # Without its register, which would keep people whom the office has since removed.
                top = without_registers(read_template(file, old_path.parent))
                old = parse_template(top)
                if not old.blank and (code := old.layout_code.hex()) not in known:
                    for name, content in gather(top, f"{earlier_folder(own[0]).name}/{code}.toml").items():
                        (folder / name).parent.mkdir(exist_ok=True)
                        (folder / name).write_bytes(content)


def _install_models(folder: Path) -> None:
    for file in sorted(folder.glob("*.onnx")):
        Library(folder).install(file)
        file.unlink()


def _make_durable(path: Path) -> None:
    give_to_owner(path)
    if path.is_dir():
        for inner in path.iterdir():
            _make_durable(inner)
        sync_folder(path)
    else:
        with path.open("rb+") as file:
            os.fsync(file.fileno())
