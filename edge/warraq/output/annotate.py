"""A picture of what was read: boxes on the input, and beside it the text."""

import cv2
import numpy as np

from warraq.fonts.drawing import draw_text, outlines
from warraq.imaging import sheet
from warraq.imaging.ink import resize
from warraq.inputs.picture import Picture
from warraq.page.stretches import Stretch
from warraq.results import Box, Page
from warraq.support.arrays import Array

SURE, DOUBTFUL, NEUTRAL = (60, 140, 20), (20, 90, 230), (130, 130, 130)  # BGR
_UNREAD, _CODE = (0, 0, 220), (200, 90, 0)


def annotate_page(page: Page, picture: Picture, lines: list[Stretch], threshold: float) -> Array:
    """BGR. Words under the model's reject threshold are orange, tables grey, codes blue, the unread red."""
    zoom = float(np.clip(900 / max(picture.grey.shape), 1, 8))
    height, width = (round(side * zoom) for side in picture.grey.shape)
    left = cv2.cvtColor(resize(picture.grey, width, height), cv2.COLOR_GRAY2BGR)
    for crop, reading in lines:
        if reading.working is not None:
            matrix = sheet.scaling(zoom) @ crop.to_picture
            drawn = cv2.warpPerspective(255 - reading.working, matrix, (width, height), flags=cv2.INTER_NEAREST)
            left = np.where(drawn.any(axis=2, keepdims=True), 255 - drawn, left)
    right = np.full_like(left, 255)
    scale = np.array([width / page.width, height / page.height] * 2)

    def placed(box: Box) -> list[int]:
        return list((np.subtract(box, (*picture.origin, 0, 0)) * scale).astype(int).tolist())

    regions = [(table.box, NEUTRAL) for table in page.tables] + [(code.box, _CODE) for code in page.codes]
    for box, colour in regions + [(box, _UNREAD) for box in page.unread]:
        for side in (left, right):
            cv2.rectangle(side, placed(box), colour, max(2, width // 600))
    for line in page.lines:
        for word in line.words:
            x, y, w, h = placed(word.box)
            colour = SURE if word.confidence >= threshold else DOUBTFUL
            cv2.rectangle(left, (x, y), (x + w, y + h), colour, max(1, width // 900))
            size = min(
                max(w, h) * 1.1 / max(0.3, outlines(word.text)[1]), 0.75 * min(*line.box[2:] * scale[:2], 2 * min(w, h))
            )
            draw_text(right, word.text, x + w, y + h / 2 + size / 4, max(size, 10), colour)
    return np.vstack([left, right]) if width > 2 * height else np.hstack([left, right])
