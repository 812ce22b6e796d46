"""What `warraq-export train` asks of a recipe."""

from dataclasses import dataclass
from pathlib import Path

from warraq.inference.library import Library
from warraq_export.data.corpus import Corpus


@dataclass(frozen=True)
class Request:
    corpus: Corpus
    output: Path
    seed: int = 0
    steps: int | None = None
    threads: int = 1
    as_published: bool = False
    start_from: Path | None = None
    fonts: tuple[Path, ...] = ()
    checkpoint_folder: Path | None = None
    library: Library | None = None  # the models that this one is fitted to, if not the installed ones
    keep: float = 0.0  # the share of the way back from the fine-tuned weights to those of `start_from`

    @property
    def checkpoint(self) -> Path:
        return (self.checkpoint_folder or self.output.parent) / f"{self.output.stem}.checkpoint"
