"""A source of handwriting left out of training, and what 300 corrections from it then do."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

import cv2

from warraq.errors import UsageError
from warraq.inference.model import Model
from warraq_export.data.corpus import Corpus
from warraq_export.data.samples import load_samples
from warraq_export.evaluate.accuracy.figures import Material, Row
from warraq_export.scoring.evaluation import evaluate
from warraq_export.train import catalogue
from warraq_export.train.request import Request

CORRECTIONS = 300
_DIGIT_SOURCES = ("madbase", "mendeley_digits")


def learning_figures(material: Material) -> Iterator[Row]:
    """A kiosk's corrections are the samples that it doubted or got wrong, so those are the ones taken."""
    model = material.model("characters")
    left_out = [source for source in _DIGIT_SOURCES if source not in model.card.training_data]
    if not left_out:
        raise UsageError(
            f"give --models a folder whose characters.onnx was trained --without {' or '.join(_DIGIT_SOURCES)}"
        )
    other = material.samples("characters/ahcd")
    for source in left_out:
        testing = material.samples(f"characters/{source}")
        before = evaluate(model, testing, "char")
        yield f"{source}, left out of training", before.summary()
        arrivals = load_samples(material.data / "characters" / source, "train")
        Random(0).shuffle(arrivals)
        seen = evaluate(model, arrivals[:4000], "char")
        checked = [
            s
            for s, right, sure in zip(seen.samples, seen.right, seen.confidence, strict=True)
            if not right or sure < 0.97
        ]
        with tempfile.TemporaryDirectory() as folder:
            for number, sample in enumerate(checked[:CORRECTIONS]):
                Path(folder, "kiosk", sample.text).mkdir(parents=True, exist_ok=True)
                cv2.imwrite(str(Path(folder, "kiosk", sample.text, f"{number}.png")), sample.image)
            corpus = Corpus([Path(folder, "kiosk"), material.data], left_out)
            catalogue.train("characters", Request(corpus, Path(folder, "tuned.onnx"), start_from=model.path))
            tuned = Model(Path(folder, "tuned.onnx"))
        errors = [f"{result.error:.2%}" for result in (before, evaluate(tuned, testing, "char"))]
        errors += [f"{evaluate(each, other, 'char').error:.2%}" for each in (model, tuned)]
        yield f"after {len(checked[:CORRECTIONS])} corrections", "error {} to {}; on AHCD {} to {}".format(*errors)
