"""How many of a blank's fields the designer proposes, in their place and of their kind."""

from collections.abc import Iterator
from random import Random

import cv2
import numpy as np

from warraq.engine import Engine
from warraq.forms.drafting.proposals import propose
from warraq.forms.schema.template import PAPERS
from warraq.support.arrays import Grey
from warraq_export.evaluate.accuracy.figures import Material, Row
from warraq_export.synth.forms.office_blanks import OfficeBlank, is_proposed, spread
from warraq_export.synth.forms.words import Words
from warraq_export.synth.forms.writer_pool import names_in

_BLANKS = 50


def designer_figures(material: Material) -> Iterator[Row]:
    rng, engine = Random(int(material.held_out)), Engine(threads=1)
    fonts = [font for font in material.unseen_fonts if font.style in ("naskh", "sans")]
    words, found, proposed = Words(names_in(material.corpus), [], fonts, rng), list[bool](), 0
    for number in range(_BLANKS):
        blank = OfficeBlank(words, rng)
        fields = spread(propose(_scanned(blank.page, rng) if number % 2 else blank.page, PAPERS["A4"], engine).fields)
        found += [any(is_proposed(printed, field) for field in fields) for printed in blank.fields]
        proposed += len(fields)
    yield f"{_BLANKS} blanks, half of them scanned", f"{np.mean(found):.1%} of {len(found)} fields; {proposed} proposed"


def _scanned(page: Grey, rng: Random) -> Grey:
    """At 200 dpi, softened, on grey paper with noise, as a JPEG; and not moved, so that the places still hold."""
    soft = cv2.GaussianBlur(cv2.resize(page, (1654, 2339), interpolation=cv2.INTER_AREA), (0, 0), rng.uniform(0.5, 0.9))
    noise = np.random.default_rng(rng.randrange(2**32)).normal(0, rng.uniform(1, 3), soft.shape)
    grey = (soft * rng.uniform(0.82, 0.93) + 15 + noise).clip(0, 255).astype(np.uint8)
    return np.asarray(cv2.imdecode(cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, 80])[1], cv2.IMREAD_GRAYSCALE))
