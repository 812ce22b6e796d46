"""Where each millimetre of a sheet lies in a picture."""

from dataclasses import dataclass

import cv2
import numpy as np

from warraq.arrays import Array, Grey
from warraq.forms.design.template import Rect
from warraq.imaging import sheet
from warraq.imaging.ink import resize

SCALE = 7.0  # pixels a millimetre at which fields are read


@dataclass(frozen=True)
class Pose:
    grey: Grey
    to_picture: Array  # homography from millimetres

    @property
    def resolution(self) -> float:
        """Pixels a millimetre."""
        return float(
            np.sqrt(
                cv2.contourArea(sheet.transform(sheet.rectangle(70, 100, 1, 1), self.to_picture).astype(np.float32))
            )
        )

    def view(self, area: Rect, scale: float = SCALE) -> Grey:
        """An area of the sheet, square on."""
        finer = max(1, int(self.resolution / scale + 0.4))  # resampling alone would skip thin lines
        size = round(area.width * scale), round(area.height * scale)
        matrix = sheet.scaling(scale * finer) @ sheet.shifting(-area.x, -area.y) @ np.linalg.inv(self.to_picture)
        view = sheet.warp(self.grey, matrix, (size[0] * finer, size[1] * finer), border=255)
        return resize(view, *size) if finer > 1 else view

    def shows(self, area: Rect) -> bool:
        corners = sheet.transform(sheet.rectangle(*area), self.to_picture)
        return bool(((corners > -2) & (corners < np.add(self.grey.shape[::-1], 2))).all())
