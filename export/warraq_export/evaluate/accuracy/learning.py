"""A source of handwriting left out of training, and what 300 corrections from it then do."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random

import cv2

from warraq.inference.library import Library
from warraq.inference.model import Model
from warraq_export.data.corpus import STRANGERS, Corpus
from warraq_export.data.samples import Sample, load_samples
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.figures.groups import Figure, group
from warraq_export.scoring.evaluation import evaluate
from warraq_export.train import catalogue
from warraq_export.train.request import Request

CORRECTIONS, _TESTED = 300, 3000
_SOURCES = (STRANGERS, "madbase", "mendeley_digits")


@group("learning", "characters of", ("characters",), slow=True)
def learning_figures(material: Material) -> Iterator[Figure]:
    """A kiosk's corrections are the samples that it doubted or got wrong, so those are the ones taken."""
    model = Library().load("characters")
    left_out = [source for source in _SOURCES if source not in model.card.training_data]
    other = material.samples("characters/ahcd")
    for source in left_out:
        testing = _known(material.samples(f"characters/{source}"), model)[:_TESTED]
        arrivals = _known(load_samples(material.data / "characters" / source, "train"), model)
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
        for row, samples in ((source, testing), (f"AHCD, after learning {source}", other)):
            for column, each in (("wrong before", model), ("after", tuned)):
                yield Figure(row, column, evaluate(each, samples, "char").error, len(samples), "{:.2%}")


def _known(samples: list[Sample], model: Model) -> list[Sample]:
    """Shuffled, and without Persian's own digits."""
    kept = [sample for sample in samples if sample.text in model.card.labels]
    return Random(0).sample(kept, len(kept))
