"""Labelled pieces for the methods that cut: the device's segmenter on rendered lines, named by the shaper."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from random import Random
from types import ModuleType
from typing import Any

import cv2
import numpy as np
from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression

from warraq.classic.recognize.pieces import binarise, gap_evidence
from warraq.classic.segment.letters import Cutting, cut_joins, other_baselines, uncut
from warraq.errors import UsageError
from warraq.imaging.ink import to_ink
from warraq.inference.card import Card
from warraq.support.arrays import Array, Ink
from warraq.support.script import LAM_ALEFS, LETTERS
from warraq_export.data.corpus import Corpus
from warraq_export.progress import track
from warraq_export.synth.text.fonts import Font, find_fonts, given_fonts
from warraq_export.synth.text.phrases import Phrases
from warraq_export.synth.text.typeset import Typeset, draw_form, forms_of, joined_form, typeset
from warraq_export.train.classic.estimators import Fitted, Table
from warraq_export.train.onnx.graph import export
from warraq_export.train.request import Request

LONGEST = 6
ALL_FORMS = [(glyph, form) for glyph in (*LETTERS, *LAM_ALEFS) for form in forms_of(glyph)]


@dataclass
class Pieces:
    features: ModuleType
    rows: list[Array] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    gaps: list[tuple[dict[str, float], bool]] = field(default_factory=list)

    def add_shape(self, ink: Ink, label: str) -> None:
        """One letter form on its own, as `--unit char` sees it."""
        mask = binarise(to_ink(255 - ink))
        if mask.any():
            self.rows.append(self.features.extract(uncut(mask).piece(0, 1)))
            self.labels.append(label)

    def add_line(self, line: Typeset, cutting: Cutting, rng: Random, wrong_share: float = 0.5) -> None:
        truth, shares = true_spans(line, cutting)
        for span, label in truth.items():
            self.rows.append(self.features.extract(cutting.piece(*span)))
            self.labels.append(label)
        ink = np.concatenate([[0], np.cumsum(shares.sum(axis=1))])
        starts, stops = np.array(list(truth)).T
        for start, stop in cutting.spans(LONGEST) if wrong_share else []:
            shared = ink[np.minimum(stops, stop)] - ink[np.maximum(starts, start)]
            overlap = (shared / (ink[np.maximum(stops, stop)] - ink[np.minimum(starts, start)])).max()
            # A span that is a letter but for a scrap of joining stroke is neither right nor wrong.
            if overlap < 0.85 and rng.random() < wrong_share / max(1, stop - start - 2):
                self.rows.append(self.features.extract(cutting.piece(start, stop)))
                self.labels.append("")
        words = np.array([letter.word for letter in line.letters])[shares.argmax(axis=1)]
        for ((_, stop), before), after in zip(truth.items(), list(truth.values())[1:], strict=False):
            if cutting.part_of[stop] != cutting.part_of[stop - 1]:
                evidence = gap_evidence(cutting, int(cutting.part_of[stop - 1]), before, after)
                self.gaps.append((evidence, bool(words[stop] != words[stop - 1])))

    def common_labels(self, least: int) -> list[str]:
        """Every single letter and sign, and the ligatures seen often enough to learn."""
        counts = Counter(self.labels)
        return sorted(label for label in counts if counts[label] >= least or len(label.rpartition(":")[0]) < 2)

    def table(self, labels: list[str]) -> Table:
        index = {label: number for number, label in enumerate(labels)}
        kept = [number for number, label in enumerate(self.labels) if label in index]
        return Table(np.stack([self.rows[number] for number in kept]), np.array([index[self.labels[n]] for n in kept]))

    def space_weights(self) -> dict[str, Any]:
        """The card's setting for telling a space from the gap inside a word."""
        if len({is_space for _, is_space in self.gaps}) < 2:
            return {}
        names = DictVectorizer(sparse=False)
        evidence = names.fit_transform([row for row, _ in self.gaps])
        fitted = LogisticRegression(C=10, fit_intercept=False, max_iter=500).fit(
            evidence, [is_space for _, is_space in self.gaps]
        )
        return {"spaces": dict(zip(names.feature_names_, fitted.coef_[0].round(3).tolist(), strict=True))}


def true_spans(line: Typeset, cutting: Cutting) -> tuple[dict[tuple[int, int], str], Array]:
    """The label of each run of atoms that makes a letter, and (atoms, letters) counts of the pixels they share.

    Letters that the segmenter did not part make one label, like a ligature.
    """
    inked = (cutting.atoms > 0) & ~cutting.dots
    count = len(line.letters)
    pairs = (cutting.atoms[inked] - 1) * count + line.owners[inked]
    shares = np.bincount(pairs, minlength=len(cutting.part_of) * count).reshape(-1, count)
    main = shares.argmax(axis=1)
    home = shares.argmax(axis=0)  # the atom that holds most of each letter
    starts = np.flatnonzero((np.diff(main, prepend=-1) != 0) | (np.diff(cutting.part_of, prepend=-1) != 0)).tolist()
    truth = {}
    for start, stop in zip(starts, [*starts[1:], len(main)], strict=True):
        inside = [line.letters[i] for i in np.flatnonzero((start <= home) & (home < stop) & shares.any(axis=0))]
        text = "".join(letter.text for letter in inside)
        truth[start, stop] = f"{text}:{joined_form(inside[0].form, inside[-1].form)}" if inside else ""
    return truth, shares


def chosen_fonts(request: Request, stems: tuple[str, ...]) -> list[Font]:
    """Those given with --font, or else the recipe's own from the data folder."""
    fonts = given_fonts(request.fonts) or named_fonts(request.corpus, stems)
    for font in fonts:
        if not font.covers(LETTERS):
            raise UsageError(f"{font.path}: this font lacks some Arabic letters")
    return fonts


def named_fonts(corpus: Corpus, stems: tuple[str, ...]) -> list[Font]:
    fonts = find_fonts(corpus.font_folders(), stems)
    if not fonts:
        raise UsageError(f"{corpus}: no fonts/ folder with {', '.join(stems)}; name a font with --font")
    return fonts


def sample_lines(
    count: int, fonts: list[Font], sizes: range, rng: Random, text: Callable[[], str]
) -> Iterator[Typeset]:
    for _ in track(range(count), "cutting lines"):
        font = rng.choice(fonts)
        shown = " ".join("".join(c for c in text() if c in font.characters).split())
        if shown:
            yield typeset(shown, font, rng.choice(sizes))


def collect(features: ModuleType, lines: Iterator[Typeset], rng: Random) -> Pieces:
    pieces = Pieces(features)
    for line in lines:
        ink = cv2.GaussianBlur(line.ink, (0, 0), rng.uniform(0.3, 0.9)) if rng.random() < 0.3 else line.ink
        mask = to_ink(255 - ink) > rng.choice((100, 100, 100, 70, 130))
        if not mask.any():
            continue
        # Where the densest row misleads, the device goes on to try others, and so must training.
        rows = [None, *other_baselines(mask)] if len(line.letters) < 9 else [None]
        cutting = max((cut_joins(mask, row) for row in rows), key=lambda c: len(set(true_spans(line, c)[0].values())))
        pieces.add_line(line, cutting, rng)
    return pieces


def add_shapes(pieces: Pieces, fonts: list[Font], sizes: range, forms: list[tuple[str, str]]) -> None:
    for font in fonts:
        for size in sizes:
            for glyph, form in forms:
                if font.covers(glyph):
                    pieces.add_shape(draw_form(font, glyph, form, size), f"{glyph}:{form}")


def every_letter(phrases: Phrases) -> str:
    """Words, a share of them holding a letter drawn evenly from the alphabet, and some lone letters."""
    rng = phrases.rng
    roll = rng.random()
    if roll < 0.1:
        return rng.choice((*LETTERS, *LAM_ALEFS))
    if roll < 0.25:
        return "".join(rng.choices((*LETTERS, *LAM_ALEFS), k=rng.randint(2, 4)))
    words = phrases.rare_words() if roll < 0.6 else phrases.prose()
    return " ".join("".join(c if c in LETTERS else " " for c in words).split())


def dictionary(corpus: Corpus) -> dict[str, Any]:
    words = [word for word in corpus.text_lines("word_freq.tsv*") if set(word) <= set(LETTERS)][:25_000]
    return {"dictionary": " ".join(words)} if words else {}


def write_piece_model(
    request: Request,
    name: str,
    features: ModuleType,
    labels: list[str],
    held: Table,
    fitted: Fitted,
    settings: dict[str, Any],
    notes: str,
) -> None:
    calibration = {"sharpness": round(fitted.sharpness, 4), "fitted_on": "other text in the same fonts"}
    notes = f"{'As published. ' * request.as_published}{notes} Letter labels come from the shaper's glyph positions."
    card = Card(
        name, "pieces", features.NAME, features.VERSION, labels, 0.9, request.corpus.used, calibration, settings, notes
    )
    export(fitted.graph, card, request.output, held.features[:500], fitted.expected[:500])
