"""What a model was built from. It is kept in the model's own file, so nothing else says whether it is stale."""

import hashlib
import json
import subprocess
from functools import cache
from pathlib import Path
from typing import Any

import onnx
from google.protobuf.message import DecodeError

from warraq.errors import UsageError
from warraq.inference.card import digest_of
from warraq.inference.library import SHIPPED
from warraq.support.durable import write_atomically
from warraq_export.train.pipeline.stages import Stage

_KEY = "built_from"
Provenance = dict[str, Any]


def provenance_of(stage: Stage, models: Path, data: Path | None) -> Provenance:
    """With the models that it needs as they now are. Without `data`, the data has no say."""
    settings: Provenance = {"from": stage.parent, "steps": stage.steps, "seed": stage.seed, "keep": stage.keep}
    settings |= {"revision": stage.revision, "fonts": [font.name for font in stage.fonts], "data": list(stage.data)}
    needs = {f"model {name}": _digest(models / f"{name}.onnx") for name in stage.needs}
    return settings | needs | {f"data {folder}": _folder_digest(data / folder) for folder in stage.data if data}


def why_stale(stage: Stage, models: Path, data: Path | None) -> str:
    """Or "", if its model is what the stage would make."""
    path = models / f"{stage.name}.onnx"
    if not path.exists():
        return "it has not been built"
    if stage.is_kept:
        return "" if _digest(path) == stage.parent else f"it is not the released {stage.parent}"
    built = _built_from(path)
    changed = [key for key, value in provenance_of(stage, models, data).items() if built.get(key) != value]
    return "this stage did not make it" if not built else f"changed: {', '.join(changed)}" if changed else ""


def stamp(trained: Path, provenance: Provenance, target: Path) -> None:
    model = onnx.load(trained)
    metadata = {entry.key: entry.value for entry in model.metadata_props}
    onnx.helper.set_model_props(model, metadata | {_KEY: json.dumps(provenance)})
    write_atomically(target, model.SerializeToString())


def released_model(digest: str, models: Path, cache_folder: Path) -> Path:
    """From the folder being built, the shipped models or their git history. A copy is kept, as it may be replaced."""
    kept = cache_folder / f"{digest}.onnx"
    if _digest(kept) != digest:
        at_hand = (file for folder in (models, SHIPPED) for file in folder.glob("*.onnx") if _digest(file) == digest)
        content = next((file.read_bytes() for file in at_hand), None) or _from_history(digest)
        if not content:
            raise UsageError(f"the released model {digest} is not in {models} or its history; copy it to {kept}")
        cache_folder.mkdir(parents=True, exist_ok=True)
        write_atomically(kept, content)
    return kept


def _from_history(digest: str) -> bytes:
    def git(*arguments: str) -> bytes:
        try:
            return subprocess.run(["git", "-C", SHIPPED, *arguments], capture_output=True).stdout
        except FileNotFoundError:
            return b""

    changes = git("log", "--raw", "--no-abbrev", "--format=", "--", "*.onnx").decode().splitlines()
    contents = (git("cat-file", "blob", change.split()[3]) for change in changes if change)
    return next((content for content in contents if digest_of(content) == digest), b"")


def _built_from(path: Path) -> Provenance:
    try:
        metadata = {entry.key: entry.value for entry in onnx.load(path).metadata_props}
    except DecodeError:
        return {}
    return dict(json.loads(metadata.get(_KEY, "{}")))


def _digest(path: Path) -> str:
    return digest_of(path.read_bytes()) if path.exists() else ""


@cache
def _folder_digest(folder: Path) -> str:
    """Of all but its test split."""
    whole = hashlib.sha256()
    for file in sorted(file for file in folder.rglob("*") if file.is_file()):
        name = file.relative_to(folder).as_posix()
        if "test" not in name:
            whole.update(name.encode() + file.read_bytes())
    return whole.hexdigest()[:12]
