"""The QR codes and barcodes of a page. Searching all of a photograph would take as long as reading it."""

from typing import NamedTuple

import cv2
import numpy as np

from warraq.page.params import Leftovers
from warraq.support.arrays import Array, Grey


class Decoded(NamedTuple):
    format: str
    text: str
    corners: Array  # (4, 2), in the picture


def decode_codes(grey: Grey, patches: list[Array]) -> list[Decoded]:
    """Those at or around patches of the picture, each given by its corners. From the top, and each once."""
    codes = list[Decoded]()
    for patch in patches:
        if not _is_among(patch, codes):
            for code in _decoded_around(grey, patch):
                if not _is_among(code.corners, codes):
                    codes.append(code)
    return sorted(codes, key=lambda code: code.corners[:, 1].min())


def _decoded_around(grey: Grey, patch: Array) -> list[Decoded]:
    import zxingcpp

    margin = Leftovers.QUIET_ZONE * np.ptp(patch, axis=0).max()
    left, top = (patch.min(axis=0) - margin).clip(0).astype(int)
    right, bottom = (patch.max(axis=0) + margin).clip(0).astype(int)
    window = np.ascontiguousarray(grey[top:bottom, left:right])
    codes = []
    for code in zxingcpp.read_barcodes(window, text_mode=zxingcpp.TextMode.Plain) if window.size else ():
        at = code.position
        corners = np.array([(p.x, p.y) for p in (at.top_left, at.top_right, at.bottom_right, at.bottom_left)], float)
        codes.append(Decoded(code.format.name, code.text, corners + np.array([left, top])))
    return codes


def _is_among(corners: Array, codes: list[Decoded]) -> bool:
    middle = corners.mean(axis=0).tolist()
    return any(cv2.pointPolygonTest(code.corners.astype(np.float32), middle, True) > -2 for code in codes)
