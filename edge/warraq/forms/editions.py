"""Earlier layouts of a template, kept so that the sheets printed from them stay readable.

Those of FORM.toml are the files in the folder FORM.earlier beside it. Each is the template as it once was, and its
paths are still relative to FORM.toml.
"""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path

from warraq.errors import UsageError
from warraq.forms.schema.template import Template
from warraq.support.durable import write_atomically

_log = logging.getLogger("warraq")


def earlier_folder(path: Path) -> Path:
    return path.with_suffix(".earlier")


def earlier_files(path: Path) -> list[Path]:
    return sorted(earlier_folder(path).glob("*.toml"))


def earlier_templates(path: Path, load: Callable[[Path], Template]) -> Iterator[Template]:
    """One that no longer loads, as when its list is gone, must not stop the present one."""
    for file in earlier_files(path):
        try:
            yield load(file)
        except UsageError as error:
            _log.warning("sheets of an earlier layout cannot be read: %s", error)


def keep_earlier(path: Path, old: Template, new: Template) -> Path | None:
    """Call before `path`, which holds `old`, is overwritten with `new`. Returns the copy, if one is needed.

    None is for an office's own blank, whose paper does not change with its template.
    """
    if old.blank or (old.id, old.layout_code) == (new.id, new.layout_code):
        return None
    copy = earlier_folder(path) / f"{old.layout_code.hex()}.toml"
    copy.parent.mkdir(exist_ok=True)
    write_atomically(copy, path.read_bytes())
    return copy
