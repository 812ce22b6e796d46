"""A printed or stuck-on code, anywhere in its box."""

from warraq.features.field_evidence import Support
from warraq.forms.fields.crops import FieldCrop
from warraq.forms.fields.hypothesis import Hypothesis

_OVERHANG = 2.0  # mm by which the middle of a code may lie outside its box


def read_barcode(crop: FieldCrop) -> Hypothesis:
    """A sticker may give the same text in two symbols."""
    import zxingcpp

    grey = crop.grey if crop.fine is None else crop.fine
    scale, texts = grey.shape[1] / crop.area.width, []
    for code in zxingcpp.read_barcodes(grey, text_mode=zxingcpp.TextMode.Plain, try_downscale=crop.fine is not None):
        first, last = code.position.top_left, code.position.bottom_right
        x, y = crop.area.x + (first.x + last.x) / 2 / scale, crop.area.y + (first.y + last.y) / 2 / scale
        box = crop.spec.box.grown(_OVERHANG)
        if box.x <= x <= box.right and box.y <= y <= box.bottom and code.text.strip() and code.text not in texts:
            texts.append(code.text)
    if not texts:
        return Hypothesis("barcode", None, "", Support(0.0), "no_code")
    value, problem, _ = crop.spec.read(texts[0])
    problem = "several_codes" if len(texts) > 1 else problem
    support, others = Support(1 / len(texts), length=len(texts[0])), tuple(texts[1:])
    return Hypothesis("barcode", value, texts[0], support, problem, others, readings={str(value): 1.0})
