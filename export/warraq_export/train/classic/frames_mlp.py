"""`frames-mlp`: joined handwriting, frame by frame (Fahmy and Al Ali)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from random import Random
from types import ModuleType

import numpy as np
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from warraq.classic.features import frames, frames_in_context
from warraq.classic.recognize.frames import REST, START
from warraq.classic.segment.frames import Framed, frame_word
from warraq.imaging.ink import INK_LEVEL, grow
from warraq.inference.card import Card
from warraq.inference.library import Library
from warraq.recognize.line import LineRecognizer
from warraq.support.arrays import Array, Ink
from warraq.support.script import LETTERS, glyphs
from warraq_export.data.labels import transcribed
from warraq_export.data.samples import HELD_OUT, Sample, hold_out
from warraq_export.progress import note, track
from warraq_export.synth.capture import augment
from warraq_export.synth.handwriting.alignment import words_of_line
from warraq_export.synth.text.fonts import Font, find_fonts
from warraq_export.synth.text.phrases import Phrases
from warraq_export.synth.text.typeset import typeset
from warraq_export.train.classic import piece_tables
from warraq_export.train.classic.estimators import Table, fit_classifier
from warraq_export.train.classic.word_calibration import IDENTITY, calibrate_words
from warraq_export.train.onnx.graph import export
from warraq_export.train.request import Request

STYLE = "PlaypenSansArabic-Light"
_OTHER_STYLES = ("ArefRuqaa-Regular", "Mikhak-Light", "UKIJQol_Tez", "Marhey-Light", "PakTypeTehreer")
_PAPER_CLASSES = 53


@dataclass(frozen=True)
class MarkedWord:
    """Ink in which each pixel knows its letter."""

    ink: Ink
    owners: Array
    letters: list[str]  # from right to left
    text: str


def train(request: Request) -> None:
    rng = Random(request.seed)
    published = request.as_published
    features = frames if published else frames_in_context
    phrases = Phrases(request.corpus, rng)
    style = piece_tables.chosen_fonts(request, (STYLE,))
    count = request.steps or 4000
    words = list(styled_words(phrases, style, count))
    held = list(styled_words(phrases, style, max(20, count // 20)))
    if not published:  # the paper has one writer
        others = find_fonts(request.corpus.font_folders(), _OTHER_STYLES)
        words += styled_words(phrases, others, count // 2) if others else []
        real = request.corpus.public("cursive", ("khatt_lines", "ahdb_words")) + request.corpus.own("lines")
        kept, unseen = hold_out(real, HELD_OUT["cursive"])
        written = list(written_words(kept))
        words += written + [_distorted(word, rng) for word in written]
        held += written_words(unseen)
    rows, names = labelled_frames(words, features, not published)
    counts = Counter(names)
    labels = sorted(name for name, _ in counts.most_common(_PAPER_CLASSES if published else None))
    training, testing = _table(rows, names, labels), _table(*labelled_frames(held, features, not published), labels)
    if published:
        network = MLPClassifier((60,), "logistic", batch_size=200, max_iter=40, learning_rate_init=5e-3)
    else:
        network = MLPClassifier((384, 192), alpha=0.03, batch_size=512, max_iter=7, learning_rate_init=2e-3)
    network.set_params(random_state=request.seed)
    fitted = fit_classifier(make_pipeline(StandardScaler(with_std=False), network), training, testing)
    note(f"held out: {np.mean(fitted.expected.argmax(axis=1) == testing.classes):.2%} of frames right")
    card = Card(
        "frames-mlp",
        "frames",
        features.NAME,
        features.VERSION,
        labels,
        0.9,
        request.corpus.used,
        {"sharpness": round(fitted.sharpness, 4), "word": IDENTITY, "lexicon": IDENTITY},
        {
            "spare_loops": not published,
            "viterbi": not published,
            "priors": [counts[name] / len(names) for name in labels],
        },
        f"{'As published. ' if published else ''}An MLP on the frames of joined handwriting. Frame labels come from "
        "the shaper's glyph positions in rendered words; in real words they are model-labelled, by forced alignment "
        "with the text model.",
    )
    export(fitted.graph, card, request.output, testing.features[:1000], fitted.expected[:1000])
    sample = [(255 - np.pad(word.ink, 4), word.text) for word in rng.sample(held, min(400, len(held)))]
    calibrate_words(request.output, sample)
    calibrate_words(request.output, sample, "lexicon", [text for _, text in sample] + phrases.places)


def styled_words(phrases: Phrases, fonts: list[Font], count: int) -> Iterator[MarkedWord]:
    """Words in handwriting fonts, each with its own slant and breadth."""
    rng = phrases.rng
    for _ in track(range(count), "drawing words"):
        text = " ".join(piece_tables.every_letter(phrases).split()[: rng.choice((1, 1, 1, 2))])
        if text:
            yield marked_rendering(text, rng.choice(fonts), rng)


def marked_rendering(text: str, font: Font, rng: Random) -> MarkedWord:
    line = typeset(text, font, rng.randint(40, 56))
    letters, numbers = [], []
    for before, letter in zip([line.letters[0], *line.letters], line.letters, strict=False):
        letters += [" "] * (letter.word != before.word)
        numbers.append(len(letters))
        letters.append(glyphs(letter.text)[0])
    return _distorted(MarkedWord(line.ink, np.array(numbers)[line.owners], letters, text), rng, 0.4)


def written_words(samples: list[Sample]) -> Iterator[MarkedWord]:
    """Real words, in which a column belongs to the letter that the line reader saw nearest to it."""
    recognizer = LineRecognizer(Library().load("text")) if samples else None
    for sample in track(samples, "aligning"):
        line = transcribed(sample)
        for word in words_of_line(recognizer, line.ink, line.glyphs) if line and recognizer else []:
            text = word.glyphs[::-1]
            if set(text) <= set(LETTERS + " ") and len(text) < 16:
                letters = glyphs(text)
                stops = np.cumsum([len(letter) for letter in letters])
                centres = np.add.reduceat(word.columns[::-1], [0, *stops[:-1]]) / np.diff(stops, prepend=0)
                owners = np.abs(np.arange(word.ink.shape[1])[:, None] - centres).argmin(axis=1)
                yield MarkedWord(word.ink, np.tile(owners, (len(word.ink), 1)), letters, text)


def labelled_frames(
    words: Iterable[MarkedWord], features: ModuleType, spare_loops: bool
) -> tuple[list[Array], list[str]]:
    rows, names = [], []
    for word in track(words, "framing"):
        framed = frame_word(word.ink, spare_loops)
        if framed is not None:
            rows.append(features.extract(framed))
            names += _frame_labels(word, framed)
    return rows, names


def _frame_labels(word: MarkedWord, framed: Framed) -> list[str]:
    """From left to right: the letter with most ink near the baseline, and whether the frame is its first."""
    ys, xs = np.nonzero(word.ink > INK_LEVEL)
    columns, rows, _ = framed.from_source @ np.stack([xs, ys, np.ones(len(xs))])
    count, letters = len(framed.edges) - 1, len(word.letters)
    frame = np.clip(np.searchsorted(framed.edges, columns, "right") - 1, 0, count - 1)
    weights = 0.15 + np.exp(-np.abs(rows - framed.baselines[1]) / 8)
    votes = np.bincount(frame * letters + word.owners[ys, xs], weights, count * letters).reshape(count, letters)
    names, previous = [], -1
    for row in votes[::-1]:
        next_is_space = word.letters[previous + 1 : previous + 2] == [" "]
        current = max(previous, int(row.argmax()) if row.any() else previous + next_is_space, 0)
        names.append(f"{word.letters[current]}:{REST if current == previous else START}")
        previous = current
    return names[::-1]


def _distorted(word: MarkedWord, rng: Random, strength: float = 1.0) -> MarkedWord:
    """Ink and owners take the same warp."""
    both = np.dstack([word.ink, word.owners.astype(np.uint8)])
    warped = augment.warp(
        both, rng, elastic=0.02 * strength, slant=0.15 * strength, stretch=0.2 * strength, smooth=False
    )
    ink = grow(np.ascontiguousarray(warped[..., 0]), rng.choice((1, 1, 2)) if strength == 1 else 1)
    return MarkedWord(ink, warped[..., 1].astype(np.intp), word.letters, word.text)


def _table(rows: list[Array], names: list[str], labels: list[str]) -> Table:
    known = np.isin(names, labels)
    return Table(np.concatenate(rows)[known], np.searchsorted(labels, np.array(names)[known]))
