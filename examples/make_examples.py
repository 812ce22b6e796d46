"""Draws the example pictures. Needs the [train] extra: python examples/make_examples.py"""

from pathlib import Path
from random import Random

import cv2

from warraq.forms.template_file import load_template
from warraq.results import Value
from warraq_export.synth.capture.camera import photograph_sheet
from warraq_export.synth.forms.font_filler import FontHand, FormFiller
from warraq_export.synth.pages.prose import set_page
from warraq_export.synth.text.fonts import shipped_font

HERE = Path(__file__).parent
VALUES: dict[str, Value] = {
    "national_id": "9871020304",
    "name": "سلمى خالد",
    "birth_date": "1987-03-25",
    "town": "الزرقاء",
    "sex": "أنثى",
    "insured": True,
    "complaint": "صداع منذ ثلاثة أيام\nمع ارتفاع في الحرارة",
    "signature": True,
}


def main() -> None:
    rng = Random(5)
    form = FormFiller(load_template(HERE / "intake.toml"), FontHand(shipped_font(), rng)).fill(VALUES, ink="blue")
    page = set_page((HERE / "notice.txt").read_text("utf-8").splitlines(), shipped_font(), 54)
    for name, sheet in (("intake-filled.jpg", form), ("notice.jpg", page)):
        photo = photograph_sheet(sheet, rng, turns=0, size=(1458, 1944))
        cv2.imwrite(str(HERE / name), photo, [cv2.IMWRITE_JPEG_QUALITY, 60])


if __name__ == "__main__":
    main()
