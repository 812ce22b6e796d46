"""Labelled images, from any of the layouts in docs/training.md."""

import gzip
import json
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import cv2
import numpy as np

from warraq.errors import UsageError
from warraq.support.arrays import Grey
from warraq.support.script import plain
from warraq.support.textfile import decode_text, read_text

# The share of each kind of data that the networks leave out, to calibrate and choose settings on.
HELD_OUT = {"characters": 0.05, "cursive": 0.06, "printed": 0.015, "latin": 0.12, "own": 0.15}
PARTS = ("cells", "codes", "lines", "numbers", "marks")  # the folders of a site's own data set
WRITER_MARK = "@"  # in a picture's name, what comes before it names the writer
_LEAST_HELD_OUT = {"adbase": 0.2}  # the threshold for a risk needs many strangers' digits


@dataclass(frozen=True)
class Sample:
    image: Grey
    text: str
    group: str = ""  # the writer or book, where known
    form: str = ""  # isolated, initial, medial or final, where known
    source: str = ""  # the data set
    name: str = ""


def load_samples(path: Path, split: str) -> list[Sample]:
    """All samples at `path`. If it is a folder divided into splits, only those of `split`."""
    if not path.exists():
        raise UsageError(f"{path}: no such file or folder")
    try:
        samples = [sample for part in _parts(path, split) for sample in _load(part, set_name(path))]
    except (zipfile.BadZipFile, KeyError, IndexError, ValueError, OSError, EOFError) as error:
        if isinstance(error, UsageError):
            raise
        raise UsageError(f"{path}: this data set is damaged or in an unknown layout ({error})") from error
    if not samples:
        raise UsageError(
            f"{path}: no labelled images for '{split}'; expected a folder for each label, "
            "images beside .gt.txt files, or a .npz or .zip set"
        )
    return samples


def set_name(path: Path) -> str:
    return path.resolve().parent.name if path.is_file() else path.resolve().name


def hold_out(samples: list[Sample], share: float) -> tuple[list[Sample], list[Sample]]:
    """Split into (kept, held out) by writer or book where a set names enough of them, else by sample."""
    groups: dict[str, set[str]] = {}
    for sample in samples:
        groups.setdefault(sample.source, set()).add(sample.group)
    held_groups = {
        source: set(sorted(names - {""}, key=_shuffle_key)[: max(1, round(_share(source, share) * len(names)))])
        for source, names in groups.items()
        if len(names) >= 10
    }
    kept: list[Sample] = []
    held: list[Sample] = []
    for sample in samples:
        if sample.source in held_groups:
            out = sample.group in held_groups[sample.source]
        else:
            out = _shuffle_key(sample.name) % 1000 < share * 1000
        (held if out else kept).append(sample)
    return kept, held


def _share(source: str, asked: float) -> float:
    return max(asked, _LEAST_HELD_OUT.get(source, 0.0))


def _shuffle_key(name: str) -> int:
    return zlib.crc32(name.encode(errors="replace"))


def _parts(path: Path, split: str) -> list[Path]:
    if path.is_file():
        return [path]
    divided = any(entry.name.split(".")[0] in ("train", "test") and _is_split(entry) for entry in path.iterdir())
    return sorted(e for e in path.iterdir() if e.name.split(".")[0] == split and _is_split(e)) if divided else [path]


def _is_split(entry: Path) -> bool:
    return entry.is_dir() or entry.suffix in (".npz", ".zip", ".gz")


def _load(path: Path, source: str) -> Iterator[Sample]:
    if path.is_dir():
        return _from_folder(path, source)
    readers = {".npz": _from_npz, ".zip": _from_zip, ".gz": _from_pen_traces}
    if path.suffix not in readers:
        raise UsageError(f"{path}: expected a folder, or a .npz, .zip or .jsonl.gz file")
    return readers[path.suffix](path, source)


def _from_npz(path: Path, source: str) -> Iterator[Sample]:
    with np.load(path, allow_pickle=False) as arrays:
        images, labels = arrays["images"], arrays["labels"].tolist()
        forms = arrays["forms"].tolist() if "forms" in arrays else [""] * len(labels)
        writers = arrays["writers"].tolist() if "writers" in arrays else [-1] * len(labels)
    for index, (image, label, form, writer) in enumerate(zip(images, labels, forms, writers, strict=True)):
        yield Sample(image, str(label), "" if writer == -1 else str(writer), form, source, f"{source}/{index}")


def _from_zip(path: Path, source: str) -> Iterator[Sample]:
    with zipfile.ZipFile(path) as archive:
        for row in filter(None, decode_text(archive.read("labels.tsv")).split("\n")[1:]):
            name, text, *group = row.split("\t")
            image = cv2.imdecode(np.frombuffer(archive.read(name), np.uint8), cv2.IMREAD_GRAYSCALE)
            if image is None:
                raise UsageError(f"{path}: {name} is not an image")
            yield Sample(image, plain(text), "".join(group[:1]), "", source, name)


def _from_pen_traces(path: Path, source: str) -> Iterator[Sample]:
    from warraq.inputs.pen import draw_strokes, parse_pen

    with gzip.open(path) as rows:
        for index, row in enumerate(rows):
            image = draw_strokes(parse_pen(row).strokes).grey
            yield Sample(image, plain(json.loads(row)["text"]), "", "", source, f"{source}/{index}")


def _from_folder(folder: Path, source: str) -> Iterator[Sample]:
    from warraq.inputs.files import list_folder, load_pages

    for file in list_folder(folder, recursive=True):
        transcripts = (file.with_suffix(".gt.txt"), file.with_suffix(".txt"))
        transcript = next((candidate for candidate in transcripts if candidate.exists()), None)
        if transcript:
            text = plain(read_text(transcript))
        elif file.parent != folder:
            # Percent escapes let a folder stand for a label such as "/" or ".".
            label = unquote(file.relative_to(folder).parts[0])
            text = plain(label) or label
        else:
            continue
        writer = file.stem.rpartition(WRITER_MARK)[0]
        yield Sample(next(load_pages(file)).grey, text, writer, "", source, str(file.relative_to(folder)))
