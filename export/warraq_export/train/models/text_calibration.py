"""Fitting the line reader's decoder and confidence on held-out lines, through the device's own code."""

from dataclasses import replace
from random import Random

import numpy as np

from warraq.features.strip import make_strip
from warraq.inference.card import Card
from warraq.inference.model import Model
from warraq.recognize.decoding.ctc import best_path
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.recognize.line import LineRecognizer
from warraq.recognize.reading import logistic
from warraq.support.arrays import Array
from warraq.support.bidi import to_logical
from warraq.support.script import plain
from warraq_export.data.labels import Example
from warraq_export.progress import note
from warraq_export.scoring.metrics import character_error_rate, matched_words
from warraq_export.synth.handwriting.alignment import words_of_line
from warraq_export.train.calibration import fit_logistic, reject_threshold

UNCALIBRATED = {"word": [1.0, 0.0, 0.0, 0.0], "lexicon": [-2.0, -1.0, 0.0, 0.0, 3.0]}
_LANGUAGE_WEIGHTS = [(weight, bonus * weight) for weight in (0.15, 0.3, 0.45, 0.6) for bonus in (1.5, 2.3, 3.0)]


def error_rate(model: Model, lines: list[Example]) -> float:
    """Of the network alone. Each line is read at five widths, since a tenth of a point is only a dozen characters."""
    recognizer, pairs = LineRecognizer(model), []
    for line in lines:
        if (strip := make_strip(line.ink)) is None:
            continue
        for across in (0.85, 0.92, 1.0, 1.08, 1.17):
            symbols, _ = best_path(recognizer.probabilities(strip.rescaled(across, 1.0)))
            pairs.append((line.glyphs, "".join(model.card.labels[symbol] for symbol in symbols)))
    return character_error_rate(pairs)


def calibrate(model: Model, held: dict[str, list[Example]], vocabulary: list[str]) -> Card:
    card = model.card
    recognizer = LineRecognizer(model)
    lines = [line for group in held.values() for line in group]
    words = [word for line in held["handwriting"] + held["print"][:40] for word in _words(recognizer, line)]
    if card.language_model:
        model.card = card = _tune_language(model, lines, held["handwriting"])
        recognizer = LineRecognizer(model)

    model.card = replace(card, calibration=UNCALIBRATED)
    uncalibrated, evidence, right = LineRecognizer(model), [], []
    for line in lines + words:
        reading = uncalibrated.read(line.ink)
        evidence += uncalibrated.word_evidence(reading)
        right += matched_words(plain(to_logical(line.glyphs)).split(), [word.text for word in reading.words])
    word_weights = fit_logistic(evidence, right, card.calibration["word"])
    calibration = {
        "word": word_weights,
        "lexicon": _fit_lexicon(recognizer, words + held["fonts"], vocabulary, card.calibration["lexicon"]),
        "fitted_on": "KHATT writers and font families left out of training, and printed lines held out of it",
    }
    confidence = np.array([logistic(word_weights, each[: len(word_weights) - 1]) for each in evidence])
    return replace(card, calibration=calibration, reject_threshold=reject_threshold(confidence, np.array(right, bool)))


def _probabilities(recognizer: LineRecognizer, lines: list[Example]) -> list[tuple[Example, Array]]:
    return [(line, recognizer.probabilities(strip)) for line in lines if (strip := make_strip(line.ink))]


def _words(recognizer: LineRecognizer, line: Example) -> list[Example]:
    return [Example(word.ink, word.glyphs) for word in words_of_line(recognizer, line.ink, line.glyphs)]


def _tune_language(model: Model, lines: list[Example], handwriting: list[Example]) -> Card:
    card = model.card
    scored = _probabilities(LineRecognizer(model), lines + handwriting)  # handwriting counts double

    def rate_with(candidate: Card) -> float:
        model.card = candidate
        decode = LineRecognizer(model).decode
        return character_error_rate((line.glyphs, "".join(card.labels[s] for s in decode(p)[0])) for line, p in scored)

    candidates = [replace(card, settings=card.settings | {"language_weights": list(w)}) for w in _LANGUAGE_WEIGHTS]
    rates = [rate_with(candidate) for candidate in candidates]
    note(f"held-out CER {rate_with(replace(card, language_model='')):.2%}, with the language model {min(rates):.2%}")
    return candidates[int(np.argmin(rates))]


def _fit_lexicon(
    recognizer: LineRecognizer, items: list[Example], vocabulary: list[str], fallback: list[float]
) -> list[float]:
    """Each item is matched against a list that holds it, and against one that does not."""
    rng = Random(0)
    scored = [(plain(to_logical(line.glyphs)), p) for line, p in _probabilities(recognizer, items)]
    scored = [(text, p) for text, p in scored if 3 <= len(text) <= 25 and text.replace(" ", "").isalpha()]
    rng.shuffle(scored)
    others = rng.sample(vocabulary, min(1000, len(vocabulary)))
    halves = scored[::2], scored[1::2]
    evidence, listed = [], []
    for half in halves:
        lexicon = Lexicon(others + [text for text, _ in half])
        for text, probabilities in scored:
            evidence.append(recognizer.rank(probabilities, lexicon)[2])
            listed.append(text in lexicon.entries)
    return fit_logistic(evidence, listed, fallback)
