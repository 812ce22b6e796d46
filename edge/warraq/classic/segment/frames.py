"""A handwritten word set upright and cut into narrow frames."""

from dataclasses import dataclass

import numpy as np

from warraq.imaging import deskew
from warraq.imaging.ink import INK_LEVEL, extent, resize
from warraq.imaging.skeleton import holes, thin
from warraq.support.arrays import Array, Ink, Mask

HEIGHT = 56
_SHORTEST, _LONGEST = 4, 9


@dataclass(frozen=True)
class Framed:
    mask: Mask
    skeleton: Mask
    loops: Mask
    baselines: tuple[int, int]
    edges: Array  # frames + 1 columns, from left to right
    from_source: Array  # 3x3 map from the ink that was given

    def source_columns(self) -> Array:
        """The edges, where they cross the lower baseline, as columns of the ink that was given."""
        points = np.stack([self.edges, np.full(len(self.edges), self.baselines[1]), np.ones(len(self.edges))])
        return np.asarray(np.linalg.solve(self.from_source, points)[0])


def frame_word(ink: Ink, spare_loops: bool = True) -> Framed | None:
    rows, columns = extent(ink > INK_LEVEL)
    word = ink[rows, columns]
    if not word.size:
        return None
    scale = min(HEIGHT / len(word), 4000 / word.shape[1])
    word = resize(word, word.shape[1] * scale, len(word) * scale)
    level = min(INK_LEVEL, int(word.max()) // 2)
    slope = deskew.slope(word > level) if word.shape[1] > 2 * HEIGHT else 0.0
    word, shear = deskew.shear(np.pad(word, 2), slope, deskew.slant(word > level))
    crop = extent(word > 0.8 * level)
    mask = word[crop] > 0.8 * level
    if not mask.any():
        return None
    matrix = np.vstack([shear - [[0, 0, crop[1].start], [0, 0, crop[0].start]], [0, 0, 1]])
    matrix = matrix @ [[scale, 0, 2 - scale * columns.start], [0, scale, 2 - scale * rows.start], [0, 0, 1]]
    loops = holes(mask)
    edges = frame_edges(mask, loops if spare_loops else np.zeros_like(loops))
    return Framed(mask, thin(mask), loops, deskew.baselines(mask), edges, matrix)


def frame_edges(mask: Mask, loops: Mask) -> Array:
    """Midway between the peaks and troughs of the column histogram; short frames merged, long ones split."""
    turns = np.sort(np.concatenate(deskew.extrema(deskew.smooth(mask.sum(axis=0), 1.5))))
    width = mask.shape[1]
    edges = [0]
    for edge in ((turns[1:] + turns[:-1]) // 2).tolist():
        if edge - edges[-1] >= _SHORTEST and width - edge >= _SHORTEST:
            edges.append(edge)
    spans = zip(edges, [*edges[1:], width], strict=True)
    starts = np.concatenate([np.linspace(a, b, -((a - b) // _LONGEST), endpoint=False) for a, b in spans]).astype(int)
    in_loop = loops.sum(axis=0) > 0
    return np.append(starts[(starts == 0) | ~(in_loop[starts] & in_loop[starts - 1])], width)
