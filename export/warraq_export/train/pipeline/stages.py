"""The stages of pipeline.toml, format 1."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from warraq.errors import UsageError
from warraq.support.tomlfile import Table
from warraq_export.train.catalogue import RECIPES

_KEYS = ("from", "steps", "minutes", "from_nothing", "seed", "keep", "revision", "data", "fonts", "needs")


@dataclass(frozen=True)
class Stage:
    name: str  # of the recipe, and of the model that it makes
    parent: str  # the digest of the released model that it starts from, if any
    steps: int | None  # None leaves it to the recipe; 0 ships the parent as it is
    minutes: float  # of one core, roughly
    seed: int
    keep: float
    revision: int  # raised by hand when its simulator or recipe changes enough to train again
    data: tuple[str, ...]  # folders of the collection
    fonts: tuple[Path, ...]
    needs: tuple[str, ...]

    @property
    def is_kept(self) -> bool:
        return self.steps == 0


def load_stages(path: Path, from_nothing: bool = False) -> dict[str, Stage]:
    """Each after those that it needs."""
    file = Table.load(path, newest_version=1)
    file.allow(("version", *RECIPES))
    stages = {name: _stage(name, table, from_nothing) for name in RECIPES if (table := file.table(name))}
    for stage in stages.values():
        for name in set(stage.needs) - stages.keys():
            file.fail(f"[{stage.name}] needs '{name}', which has no stage")
    try:
        order = list(TopologicalSorter({name: stage.needs for name, stage in stages.items()}).static_order())
    except CycleError as error:
        file.fail(f"these stages need each other: {', '.join(error.args[1][1:])}")
    return {name: stages[name] for name in order}


def with_their_needs(stages: dict[str, Stage], names: Sequence[str]) -> dict[str, Stage]:
    """All the stages, if none is named."""
    for name in set(names) - stages.keys():
        raise UsageError(f"there is no stage '{name}'; there are {', '.join(stages)}")
    wanted = set(names or stages)
    for stage in reversed(stages.values()):
        if stage.name in wanted:
            wanted.update(stage.needs)
    return {name: stage for name, stage in stages.items() if name in wanted}


def _stage(name: str, table: Table, from_nothing: bool) -> Stage:
    table.allow(_KEYS)
    parent, run = table.get("from", str, ""), table
    if parent and not re.fullmatch("[0-9a-f]{12}", parent):
        table.fail("'from' must be a released model's digest, as `warraq models` prints it")
    if parent and from_nothing:
        parent, run = "", table.table("from_nothing") or Table({}, table.where, table.folder)
        run.allow(("steps", "minutes"))
    return Stage(
        name,
        parent,
        run.within("steps", int, 0 if parent else 1, 10**9, None),
        run.within("minutes", float, 0, 10**6, 1),
        table.get("seed", int, 0),
        table.within("keep", float, 0, 1, 0.0) if parent else 0.0,
        table.get("revision", int, 1),
        _texts(table, "data"),
        tuple(map(table.resolve, _texts(table, "fonts"))),
        _texts(table, "needs"),
    )


def _texts(table: Table, key: str) -> tuple[str, ...]:
    given = table.get(key, list, [])
    if not all(isinstance(entry, str) for entry in given):
        table.fail(f"'{key}' must be a list of texts, each in quotes")
    return tuple(given)
