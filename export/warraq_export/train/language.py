"""Counting a text into the character language model that the line reader carries."""

import re
from collections.abc import Iterable

import numpy as np

from warraq.recognize.decoding.language import CONTEXT, COST_STEP, OTHER, SYMBOLS, pack
from warraq.support.script import LETTERS, plain

_MOST_CONTEXTS = 60_000
_DISCOUNT = 0.9


def build_language_model(sentences: Iterable[str]) -> str:
    """Absolute discounting, interpolated down to no context, for the commonest contexts."""
    text = re.sub(f"[^ {LETTERS}]", OTHER, plain(" ".join(sentences)))
    base = len(SYMBOLS)
    lookup = np.zeros(0x700, np.int64)
    lookup[[ord(symbol) for symbol in SYMBOLS]] = np.arange(base)
    codes = lookup[np.frombuffer((" " * CONTEXT + text).encode("utf-16-le"), np.uint16)]
    following = codes[CONTEXT:]

    # A context's key has its newest symbol as the lowest digit, so dropping the oldest is a remainder.
    keys = np.zeros(len(following), np.int64)
    tables = []
    for length in range(CONTEXT + 1):
        if length:
            keys += codes[CONTEXT - length : -length] * base ** (length - 1)
        pairs, counts = np.unique(keys * base + following, return_counts=True)
        contexts, which = np.unique(pairs // base, return_inverse=True)
        tables.append((contexts, np.bincount(which, counts), which, pairs % base, counts))
    totals = np.sort(np.concatenate([table[1] for table in tables]))
    least = totals[-_MOST_CONTEXTS] if len(totals) > _MOST_CONTEXTS else 1

    names, rows = [], []
    shorter_keys, shorter = np.zeros(1, np.int64), np.full((1, base), 1 / base)
    for length, (contexts, total, which, symbols, counts) in enumerate(tables):
        kept = total >= least
        table = np.zeros((kept.sum(), base))
        table[(np.cumsum(kept) - 1)[which[kept[which]]], symbols[kept[which]]] = counts[kept[which]] - _DISCOUNT
        table /= total[kept, None]
        parents = np.searchsorted(shorter_keys, contexts[kept] % base ** max(0, length - 1))
        table += (1 - table.sum(axis=1, keepdims=True)) * shorter[parents]
        shorter_keys, shorter = contexts[kept], table
        names += [
            "".join(SYMBOLS[key // base**i % base] for i in reversed(range(length))) for key in shorter_keys.tolist()
        ]
        rows.append(table)
    # Capped, so that the model can never forbid a name it has not seen; coarse, so that it packs small.
    costs = np.minimum(-np.log(np.concatenate(rows)), 9.0) / COST_STEP
    return pack(names, (np.round(costs / 5) * 5).astype(np.uint8))
