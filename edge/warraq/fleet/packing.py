"""At the office: making a pack of its forms, lists, registers and models."""

import logging
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from warraq.config import Config
from warraq.errors import UsageError
from warraq.fleet.gathering import Files, gather, read_template
from warraq.fleet.installed import LAST_PACK, last_pack
from warraq.fleet.pack_file import write_pack
from warraq.forms.editions import earlier_files
from warraq.forms.template_file import load_template, parse_template
from warraq.inference.library import SHIPPED, Library
from warraq.support.durable import write_atomically
from warraq.support.keys import SecretKey

_log = logging.getLogger("warraq")


class Packed(NamedTuple):
    number: int
    forms: list[str]
    models: list[str]
    registers: list[str]


def make_pack(config: Config, stream: BinaryIO) -> Packed:
    """Signed with each of the office's keys, so that a kiosk that still has an old one takes it."""
    if not config.key_files:
        raise UsageError("a pack must be signed; make a key with `warraq keys new FILE`, and name it as `key_file`")
    keys = list(map(SecretKey.load, config.key_files))
    templates, models = list(map(load_template, config.forms)), _installed_models(Library(config.models_dir))
    if not templates and not models:
        raise UsageError("there is nothing to pack; list the templates under `forms` in the office's configuration")
    files: Files = {f"models/{name}.onnx": path.read_bytes() for name, path in models.items()}
    for at, path in enumerate(config.forms, 1):
        files |= _form_files(path, f"{at:03}")
    number = _next_number(config.state_dir)
    write_pack(stream, number, files, keys)
    write_atomically(config.state_dir / LAST_PACK, f"{number}\n".encode())
    registers = dict.fromkeys(name for template in templates for name in template.rules.registers)
    return Packed(number, [template.id for template in templates], list(models), list(registers))


def _form_files(path: Path, stem: str) -> Files:
    files = gather(read_template(path, path.parent), f"{stem}.toml")
    for earlier in earlier_files(path):
        try:
            code = parse_template(read_template(earlier, path.parent)).layout_code.hex()
            files |= gather(read_template(earlier, path.parent), f"{stem}.earlier/{code}.toml")
        except UsageError as error:
            _log.warning("an earlier layout is left out of the pack: %s", error)
    return files


def _installed_models(library: Library) -> dict[str, Path]:
    """Every kiosk has the shipped ones."""
    own = [name for name in library.names() if library.candidates(name)[0].parent != SHIPPED]
    return {name: path for name in own if (path := library.load(name).path).parent != SHIPPED}


def _next_number(state_dir: Path) -> int:
    """The time in UTC, so that a new laptop carries on from the old one; and never less than the last."""
    with suppress(FileExistsError):
        state_dir.mkdir(mode=0o700, parents=True)
    return max(int(time.strftime("%Y%m%d%H%M%S", time.gmtime())), last_pack(state_dir) + 1)
