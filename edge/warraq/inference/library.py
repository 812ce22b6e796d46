"""Where models are found: those the user has installed, and then those shipped."""

import logging
import os
import re
from collections.abc import Iterable
from pathlib import Path

from warraq.errors import ModelError
from warraq.inference.model import Model
from warraq.support.durable import sync_folder, write_atomically

_PACKAGE = Path(__file__).parents[1]
SHIPPED = _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parents[1] / "models"
_NAME = re.compile(r"[a-z0-9][a-z0-9_-]*")
_log = logging.getLogger("warraq")


def user_folder() -> Path:
    data_home = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    return Path(os.environ.get("WARRAQ_MODELS") or Path(data_home, "warraq", "models"))


class Library:
    """An installed model is `NAME/N-DIGEST.onnx`, and the highest N is in use, so a switch is one rename."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or user_folder()

    def names(self) -> list[str]:
        installed = {file.parent.name for file in self.folder.glob("*/*.onnx")} if os.path.isdir(self.folder) else set()
        return sorted(installed | {file.stem for file in SHIPPED.glob("*.onnx")})

    def candidates(self, name: str) -> list[Path]:
        """The files for a name, the one in use first."""
        if not _NAME.fullmatch(name):
            return []
        shared = [] if self.folder == user_folder() else Library()._installed(name)
        return self._installed(name) + shared + list(SHIPPED.glob(f"{name}.onnx"))

    def load(self, name: str | os.PathLike[str]) -> Model:
        """A model by name or by path. A damaged installed model is passed over with a warning."""
        *fallible, last = self.candidates(name) or [Path(name)] if isinstance(name, str) else [Path(name)]
        if not fallible and not last.suffix and not last.exists():
            raise ModelError(f"there is no model named '{name}'; there are {', '.join(self.names())}")
        for path in fallible:
            try:
                model = Model(path)
                _check_digest(model)
                return model
            except ModelError as error:
                _log.warning("%s; using the one before it", error)
        return Model(last)

    def install(self, file: Path) -> Model:
        model = Model(file)
        name = model.card.name
        if not _NAME.fullmatch(name):
            raise ModelError(f"{file}: '{name}' cannot be a model's name")
        shipped = SHIPPED / f"{name}.onnx"
        if shipped.exists() and Model(shipped).card.decoder != model.card.decoder:
            raise ModelError(f"{file}: it is named '{name}' but is another kind of model")
        number = 1 + max(map(_sequence, self._installed(name)), default=0)
        target = self.folder / name / f"{number}-{model.version}.onnx"
        target.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(target, file.read_bytes())
        return Model(target)

    def rollback(self, name: str | None = None) -> str:
        """Undo the latest install, of one name or of any. The file is set aside, not deleted. Returns the name."""
        installed = [path for each in ([name] if name else self.names()) for path in self._installed(each)[:1]]
        if not installed:
            raise ModelError(f"{self.folder}: there is no installed model to roll back")
        latest = max(installed, key=lambda path: path.stat().st_mtime_ns)
        latest.rename(latest.with_suffix(".rolled-back"))
        sync_folder(latest.parent)
        return latest.parent.name

    def _installed(self, name: str) -> list[Path]:
        if not os.path.isdir(self.folder / name):
            return []
        return sorted((self.folder / name).glob("[0-9]*-*.onnx"), key=_sequence, reverse=True)


def use_models_of(files: Iterable[Path], folder: Path) -> None:
    """This process and its children then read with these, and else with the shipped ones. `folder` is scratch."""
    os.environ["WARRAQ_MODELS"] = str(folder)
    for file in files:
        Library().install(file)


def _sequence(path: Path) -> int:
    return int("0" + re.split(r"\D", path.name)[0])


def _check_digest(model: Model) -> None:
    """Flipped bits in the weights would still load, and read wrongly."""
    if not model.path.stem.endswith(model.version):
        raise ModelError(f"{model.path}: the file has changed since it was installed")
