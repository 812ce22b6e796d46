"""Single handwritten characters."""

from collections.abc import Iterator
from dataclasses import replace

from warraq.support.script import bare_alef
from warraq_export.evaluate.accuracy.figures import Material
from warraq_export.evaluate.figures.groups import Figure, group
from warraq_export.scoring.evaluation import evaluate
from warraq_export.scoring.metrics import accuracy_of_surest, calibration_error

_QUICK = ("gradient-svm", "gradient-mlp")


@group("characters", "set", ("characters",))
def character_figures(material: Material) -> Iterator[Figure]:
    from warraq_export.train.classic.cell_tables import ALPHABET_28  # which needs scikit-learn

    model, hmbd = material.model("characters"), material.samples("characters/hmbd")
    isolated = [sample for sample in hmbd if sample.form == "isolated" and len(sample.text) == 1]
    sets = {
        "AHCD, whose test writers seem to be its training writers": material.samples("characters/ahcd"),
        "HMBD, 28 isolated letters": [sample for sample in isolated if sample.text in ALPHABET_28],
        "HMBD digits": [sample for sample in hmbd if sample.text.isdigit()],
        "HMBD, all 115 shapes": hmbd,
        "MADBase": material.samples("characters/madbase"),
        "MNIST": material.samples("characters/mnist"),
        "Mendeley digits": material.samples("characters/mendeley_digits"),
        "Hijja, by children": material.samples("characters/hijja"),
    }
    for name, samples in sets.items():
        confidence, right = evaluate(model, samples, "char").judged()
        yield Figure(name, "right", float(right.mean()), len(samples))
        yield Figure(name, "of the surest 80%", accuracy_of_surest(confidence, right, 0.8), len(samples))
        yield Figure(name, "calibration error", calibration_error(confidence, right), len(samples))


@group("quick", "AHCD letters", _QUICK)
def quick_figures(material: Material) -> Iterator[Figure]:
    samples = [replace(sample, text=bare_alef(sample.text)) for sample in material.samples("characters/ahcd")]
    for name in _QUICK:
        for column, only in (("right, among letters", None), ("right, among letters and digits", "")):
            error = evaluate(material.model(name), samples, "char", only=only).error
            yield Figure(f"`{name}`", column, 1 - error, len(samples))
