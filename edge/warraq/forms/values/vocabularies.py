"""The words that a field's writing leans towards, commonest first."""

import gzip
from collections.abc import Collection
from functools import cache
from pathlib import Path

from warraq.errors import UsageError
from warraq.recognize.decoding.lexicon import Lexicon
from warraq.support.listfile import read_list

SHIPPED = {"names": Path(__file__).parents[1] / "schema" / "names.txt.gz"}


@cache
def shipped_vocabulary(name: str) -> Lexicon:
    try:
        return Lexicon(gzip.decompress(SHIPPED[name].read_bytes()).decode().split(), name)
    except OSError as error:
        raise UsageError(f"{SHIPPED[name]}: this part of Warraq is missing or damaged") from error


def load_vocabulary(path: Path, headings: Collection[str] = ()) -> Lexicon:
    """An entry of several words, such as a full name, gives each of them."""
    return Lexicon((word for entry in read_list(path, headings) for word in entry.split()), str(path))
