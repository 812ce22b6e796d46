"""figures.json, format 1: each group's figures, with the digests of the models that gave them."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from warraq.errors import UsageError
from warraq.inference.card import digest_of
from warraq.support.durable import write_atomically
from warraq_export.evaluate.figures.groups import Figure

_VERSION = 1


@dataclass(frozen=True)
class Measured:
    heading: str
    models: dict[str, str]
    figures: list[Figure]


def load_figures(path: Path) -> dict[str, Measured]:
    if not path.exists():
        return {}
    try:
        content = json.loads(path.read_text("utf-8"))
        if content["version"] != _VERSION:
            raise UsageError(f"{path}: this is format version {content['version']}; upgrade Warraq to use it")
        return {
            name: Measured(group["heading"], group["models"], [Figure(**figure) for figure in group["figures"]])
            for name, group in content["groups"].items()
        }
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise UsageError(f"{path}: this is damaged ({error}); restore it, or delete it and measure again") from error


def save_figures(path: Path, groups: dict[str, Measured]) -> None:
    """A figure a line, so that a change reads well in a diff."""

    def entry(name: str, group: Measured) -> str:
        rows = (
            asdict(figure) | {"value": round(float(figure.value), 6), "n": int(figure.n)} for figure in group.figures
        )
        figures = ",\n".join(f"  {json.dumps(row, ensure_ascii=False)}" for row in rows)
        head = json.dumps({"heading": group.heading, "models": group.models}, ensure_ascii=False)
        return f'{json.dumps(name)}: {head[:-1]}, "figures": [\n{figures}\n]}}'

    entries = ",\n".join(entry(name, groups[name]) for name in sorted(groups))
    write_atomically(path, f'{{"version": {_VERSION}, "groups": {{\n{entries}\n}}}}\n'.encode())


def digests(names: tuple[str, ...], models: Path) -> dict[str, str]:
    return {name: digest_of((models / f"{name}.onnx").read_bytes()) for name in names}
