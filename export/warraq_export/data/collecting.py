"""Scans of collection sheets, made into a data set with writers."""

import html
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import cv2
import numpy as np
from rapidfuzz import fuzz

from warraq.errors import InputError
from warraq.features import mark_window
from warraq.features.mark_window import CANCELLED, TICKED, UNTICKED
from warraq.forms.fields.ink_segmentation import FieldInk
from warraq.forms.fields.reader import FieldReader, ReadField
from warraq.forms.render import collection
from warraq.forms.sheets import Sheet, SheetReader
from warraq.imaging.ink import extent
from warraq.inputs.files import load_pages
from warraq.recognize.patch_classifier import Head
from warraq.support.arrays import Grey
from warraq.support.durable import write_atomically
from warraq_export.data.samples import PARTS, WRITER_MARK

ASIDE = "aside"
_MARKS = {collection.TICK: TICKED, collection.CROSS: TICKED, collection.LEAVE: UNTICKED, collection.CANCEL: CANCELLED}
# Writing that the readers only doubt is what they most need, so a sample goes aside only if they all but rule it out.
_RULED_OUT, _UNLIKE = 0.01, 45  # a probability; and a likeness of texts, of 100
_FORMAT = "warraq collection, format 1\n"
_PAGE = """<!DOCTYPE html><meta charset="utf-8"><title>Set aside</title><style>body{font:16px system-ui}
figure{display:inline-block;margin:4px;padding:6px;border:1px solid #ccc}img{height:80px}b{font-size:28px}</style>
<p>Delete each picture in this folder that does not show its prompt. Move the others into the folder of the same name
beside <code>aside</code>.</p>"""


class Cutout(NamedTuple):
    part: str
    name: str
    picture: Grey
    label: str
    fault: str  # why it is set aside


def collect(files: Iterable[Path], folder: Path) -> Iterator[str]:
    """Yields what could not be used, and then a summary. A writer's pages may come in any order, but in one run."""
    reader, waiting = (
        SheetReader([*map(collection.collection_template, collection.VERSIONS)]),
        dict[str, list[Cutout]](),
    )
    consents, counts = dict[str, bool](), Counter[str]()
    for part in PARTS:
        (folder / part).mkdir(0o700, parents=True, exist_ok=True)
    (folder / "FORMAT").write_text(_FORMAT)
    for sheet in _sheets(files, reader):
        if isinstance(sheet, str):
            yield sheet
            continue
        writer = sheet.form.serial
        if consent := sheet.form.fields.get(collection.CONSENT):
            consents[writer] = consent.value is True
        waiting.setdefault(writer, []).extend(_pieces(sheet, reader.fields))
        for piece in waiting.pop(writer) if consents.get(writer) else []:
            counts["set aside" if piece.fault else piece.part] += 1
            _save(piece, writer, folder)
    for writer in waiting:
        why = "the consent box is not ticked" if writer in consents else "its first page, with the consent, is missing"
        yield f"copy {writer}: {why}, so nothing of it was kept"
    _write_contact_sheet(folder)
    yield f"{sum(consents.values())} writers: " + ", ".join(f"{counts[key]} {key}" for key in (*PARTS, "set aside"))


def _sheets(files: Iterable[Path], reader: SheetReader) -> Iterator[Sheet | str]:
    for file in files:
        try:
            for picture in load_pages(file):
                try:
                    side = reader.read_side(picture.grey)
                except InputError as error:
                    yield f"{file} (page {picture.number}): {error.cause}"
                    continue
                if isinstance(side, Sheet):
                    yield side if side.form.serial else f"{file} (page {picture.number}): its serial number is hidden"
        except InputError as error:
            yield str(error)


def _pieces(sheet: Sheet, reader: FieldReader) -> Iterator[Cutout]:
    for read in sheet.fields:
        if read.spec.name != collection.CONSENT and not read.view.problem:
            writing = reader.segment(read.view, [other.spec.box for other in sheet.fields if other is not read])
            prompt = collection.prompts()[read.spec.name]
            yield from (
                _cells(writing, prompt, reader) if read.spec.in_cells else [_whole(read, writing, prompt[0], reader)]
            )


def _cells(writing: FieldInk, prompt: tuple[str, ...], reader: FieldReader) -> Iterator[Cutout]:
    scores = reader.cell_scores(writing)
    if writing.view.spec.read_as == "code" and scores.empty.min() > 0.5:  # which a writer may leave
        return
    for at, (label, picture) in enumerate(zip(prompt, scores.pictures, strict=True)):
        meant = np.array([known == label or (":" in known and label in known) for known in scores.labels])
        chance = max(scores.first[at, meant].sum(), scores.second[at, meant].sum())
        faults = {
            "empty": scores.empty[at] > 0.5,
            "struck out": scores.spoiled[at] > 1 - 10 * _RULED_OUT,
            "another character": chance < _RULED_OUT,
        }
        shown = writing.as_seen(writing.view.slots[at]) if picture is None else picture
        part = "codes" if writing.view.spec.read_as == "code" else "cells"
        yield Cutout(part, f"{writing.view.spec.name}-{at}", shown, label, next(filter(faults.get, faults), ""))


def _whole(read: ReadField, writing: FieldInk, prompt: str, reader: FieldReader) -> Cutout:
    spec = read.spec
    if spec.kind == "checkbox":
        question, windows = Head(reader.model("marks"), "mark"), writing.tensors.mark_windows()
        is_other = question.predict(windows)[0, question.answers.index(_MARKS[prompt])] < 10 * _RULED_OUT
        return Cutout(
            "marks", spec.name, mark_window.as_picture(windows[0]), _MARKS[prompt], "another mark" * int(is_other)
        )
    part = "lines" if spec.kind == "text" else "numbers"
    if not writing.own.any():
        return Cutout(part, spec.name, 255 - writing.own, prompt, "empty")
    picture = 255 - np.pad(writing.own[extent(writing.own > 0)], 8)
    return Cutout(part, spec.name, picture, prompt, "another text" * (fuzz.ratio(read.field.text, prompt) < _UNLIKE))


def _save(piece: Cutout, writer: str, folder: Path) -> None:
    """Its label stays in the set, so that moving the picture back is all that it takes."""
    stem, aside = f"{writer}{WRITER_MARK}{piece.name}", folder / ASIDE / piece.part
    (folder / piece.part / f"{stem}.gt.txt").write_text(f"{piece.label}\n", "utf-8")
    place = aside / piece.fault if piece.fault else folder / piece.part
    place.mkdir(0o700, parents=True, exist_ok=True)
    (place / f"{stem}.png").write_bytes(cv2.imencode(".png", piece.picture)[1].tobytes())


def _write_contact_sheet(folder: Path) -> None:
    figures = []
    for file in sorted((folder / ASIDE).glob("*/*/*.png")):
        label = (folder / file.parts[-3] / file.with_suffix(".gt.txt").name).read_text("utf-8")
        address, caption = file.relative_to(folder / ASIDE), f"<b dir=auto>{html.escape(label)}</b><br>"
        figures.append(f'<figure><img src="{quote(address.as_posix())}"> {caption}{html.escape(str(address))}</figure>')
    if figures:
        write_atomically(folder / ASIDE / "index.html", "\n".join([_PAGE, *figures]).encode())
