"""Optical mark recognition: checkboxes, choices and signatures."""

import numpy as np

from warraq.features import mark_window
from warraq.features.field_evidence import Support
from warraq.features.mark_window import CANCELLED, NO_SIGNATURE, SIGNED, TICKED, UNCLEAR, UNSIGNED, UNTICKED
from warraq.forms.fields.crops import FieldTensors
from warraq.forms.fields.hypothesis import Hypothesis
from warraq.inference.model import Model
from warraq.recognize.patch_classifier import Head
from warraq.results import Value

_REASONS = {CANCELLED: "cancelled", UNCLEAR: "mark", NO_SIGNATURE: "mark"}


def read_marks(tensors: FieldTensors, model: Model) -> Hypothesis:
    spec, windows = tensors.view.spec, tensors.mark_windows()
    is_signature = spec.read_as == "signature"
    name, yes, no = ("signature", SIGNED, UNSIGNED) if is_signature else ("mark", TICKED, UNTICKED)
    question = Head(model, name)
    answers = question.predict(windows)
    marked, unmarked = (answers[:, question.answers.index(answer)] for answer in (yes, no))
    used = tuple(((marked > unmarked) & (marked > 1 - marked - unmarked)).tolist())
    chances = np.where(used, marked, unmarked)
    reason = next(filter(None, (_REASONS.get(question.answers[best]) for best in answers.argmax(axis=1))), "")
    options = [option for option, is_used in zip(spec.options, used, strict=False) if is_used]
    value: Value
    if not spec.options:
        value = (used[0] or None) if is_signature else used[0]
    elif spec.multiple or not options:
        value = options or None
    else:
        value, reason = spec.options[int(marked.argmax())], "several" if len(options) > 1 else reason
    rivals = len(options) if reason == "several" else 1
    support = Support(chances.prod() / rivals, chances.min(), 1.0, (1 - marked - unmarked).max(), sum(used))
    samples = () if is_signature else tuple(map(mark_window.as_picture, windows))  # a signature is private
    return Hypothesis(str(spec.read_as), value, "، ".join(options), support, reason, (), used, samples)
