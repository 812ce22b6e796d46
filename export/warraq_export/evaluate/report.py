"""An evaluation as one self-contained HTML page."""

import base64
from collections import Counter
from html import escape

import cv2
import numpy as np
from rapidfuzz.distance import Levenshtein

from warraq.imaging.light import thumbnail
from warraq_export.scoring.evaluation import Evaluation

_NONE = "∅"
_STYLE = """body{font:15px system-ui;margin:2em auto;max-width:70em;padding:0 1em}table{border-collapse:collapse}
td,th{border:1px solid #ddd;padding:.15em .35em;text-align:center}.grid td{font-size:11px;padding:.1em;min-width:1.4em}
.tiles{display:flex;flex-wrap:wrap;gap:.5em}figure{margin:0;border:1px solid #ddd;padding:.4em}
img{min-height:64px;max-width:100%}bdi{font-size:1.2em}"""


def html_report(title: str, evaluation: Evaluation) -> str:
    confusions = _confusions(evaluation)
    return (
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
        f"<h1>{escape(title)}</h1><p>{escape(evaluation.summary())}</p>"
        f"<h2>Accuracy for each letter</h2>{_per_letter(confusions)}"
        f"<h2>Error against share rejected</h2>{_rejection_curve(evaluation)}"
        f"<h2>Confusion matrix</h2><p>Rows are the truth and columns the reading; {_NONE} is nothing.</p>"
        f"{_matrix(confusions)}<h2>Worst mistakes</h2>{_mistakes(evaluation)}</html>"
    )


def _confusions(evaluation: Evaluation) -> Counter[tuple[str, str]]:
    if evaluation.unit == "char":
        return Counter((truth, reading or _NONE) for truth, reading in evaluation.pairs)
    counts: Counter[tuple[str, str]] = Counter()
    for truth, reading in evaluation.pairs:
        for block in Levenshtein.opcodes(truth, reading):
            was, now = truth[block.src_start : block.src_end], reading[block.dest_start : block.dest_end]
            counts.update(zip(was or _NONE * len(now), now or _NONE * len(was), strict=True))
    return counts


def _shown(text: str) -> str:
    return f"<bdi>{escape(text.strip() or '␣')}</bdi>"


def _per_letter(confusions: Counter[tuple[str, str]]) -> str:
    totals: Counter[str] = Counter()
    for (truth, _), count in confusions.items():
        totals[truth] += count
    tiles = (
        f"<figure>{_shown(letter)}<br>{confusions[letter, letter] / total:.1%}<br><small>of {total}</small></figure>"
        for letter, total in sorted(totals.items())
        if letter != _NONE
    )
    return f'<div class="tiles">{"".join(tiles)}</div>'


def _matrix(confusions: Counter[tuple[str, str]]) -> str:
    letters = sorted({letter for pair in confusions for letter in pair})

    def cell(truth: str, reading: str) -> str:
        count = confusions[truth, reading]
        colour = "#cfc" if truth == reading else f"rgba(255,60,0,{min(0.8, 0.12 + count / 25):.2f})"
        return f'<td style="background:{colour}">{count}</td>' if count else "<td></td>"

    rows = (f"<tr><th>{_shown(t)}</th>{''.join(cell(t, r) for r in letters)}</tr>" for t in letters)
    head = "".join(f"<th>{_shown(letter)}</th>" for letter in letters)
    return f'<table class="grid"><tr><th></th>{head}</tr>{"".join(rows)}</table>'


def _rejection_curve(evaluation: Evaluation) -> str:
    confidence, right = evaluation.judged()
    errors = np.cumsum(~right[np.argsort(-confidence, kind="stable")]) / np.arange(1, len(right) + 1)
    curve = [(share, errors[max(0, int((1 - share) * len(right)) - 1)]) for share in np.linspace(0, 0.9, 46)]
    top = max(0.001, *(error for _, error in curve))
    points = " ".join(f"{60 + 500 * share:.0f},{210 - 200 * error / top:.0f}" for share, error in curve)
    ticks = "".join(f'<text x="{50 + 5 * share}" y="230">{share}%</text>' for share in range(0, 100, 20))
    return (
        f'<svg width="600" height="255" role="img"><path d="M60 5V210H520" fill="none" stroke="#888"/>{ticks}'
        f'<polyline points="{points}" fill="none" stroke="#c40" stroke-width="2"/><text y="15">{top:.1%}</text>'
        '<text y="212">0%</text><text x="160" y="250">share rejected, least confident first</text></svg>'
    )


def _mistakes(evaluation: Evaluation) -> str:
    """The wrong readings given most confidently."""
    wrong = np.flatnonzero(~evaluation.right)
    tiles = []
    for index in wrong[np.argsort(-evaluation.confidence[wrong], kind="stable")][:48]:
        sample, page = evaluation.samples[index], evaluation.pages[index]
        picture = base64.b64encode(cv2.imencode(".png", thumbnail(sample.image, 900))[1].tobytes()).decode()
        tiles.append(
            f'<figure><img alt="{escape(sample.name)}" src="data:image/png;base64,{picture}">'
            f"<br>is {_shown(sample.text)}"
            f"<br>read {_shown(page.text or _NONE)} at {page.confidence:.0%}</figure>"
        )
    return f'<div class="tiles">{"".join(tiles)}</div>'
