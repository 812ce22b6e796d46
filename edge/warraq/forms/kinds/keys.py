"""Template keys that several kinds have."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from warraq.errors import UsageError
from warraq.forms.values.patterns import pattern_fault
from warraq.forms.values.vocabularies import SHIPPED, load_vocabulary, shipped_vocabulary
from warraq.recognize.decoding.lexicon import Lexicon, load_lexicon
from warraq.support.script import plain, western_digits
from warraq.support.tablefile import heading_key, read_table
from warraq.support.tomlfile import REQUIRED, Table

MOST_CELLS = 60
WORD_KEYS = ("lexicon", "codes", "other", "vocabulary", "pattern", "register")


def cell_keys(table: Table, fixed: int = 0) -> dict[str, Any]:
    """`cells`, `rows` and `boxed`. `fixed` is the count of a kind that always has the same."""
    boxed = table.get("boxed", bool, True)
    if fixed:
        return {"cells": table.within("cells", int, fixed, fixed, fixed), "boxed": boxed}
    cells = table.within("cells", int, 1, MOST_CELLS, REQUIRED if boxed else MOST_CELLS)
    return {"cells": cells, "rows": table.within("rows", int, 1, cells, 0), "boxed": boxed}


def pattern_key(table: Table) -> dict[str, Any]:
    pattern = western_digits(table.get("pattern", str, ""))
    if fault := pattern_fault(pattern):
        table.fail(f"'pattern' {fault}; correct it")
    return {"pattern": pattern or None}


def checksum_key(table: Table, names: Collection[str]) -> dict[str, Any]:
    """ISO 7064's names are spelled in many ways, such as "MOD 97-10"."""

    def bare(name: str) -> str:
        return re.sub(r"iso|iec|7064|[\W_]", "", name.lower())

    spelled = bare(table.get("checksum", str, ""))
    known = next((name for name in names if bare(name) == spelled), None)
    return {"checksum": known or table.one_of("checksum", names, None)}


def word_keys(table: Table) -> dict[str, Any]:
    """WORD_KEYS."""
    found = pattern_key(table) | {"other": table.get("other", bool, False)}
    if found["other"] and "lexicon" not in table.values:
        table.fail("'other' allows a value outside a list; add its 'lexicon'")
    if "lexicon" in table.values and "vocabulary" in table.values:
        table.fail("a 'lexicon' lists whole answers, so a 'vocabulary' has nothing to add; remove one of them")
    if table.get("codes", bool, False) and "lexicon" not in table.values:
        table.fail("'codes' are those of a list; add its 'lexicon'")
    headings = [table.get(key, str, "") for key in ("name", "label", "label_en") if key in table.values]
    if (name := table.get("vocabulary", str, "")) in SHIPPED:
        return found | {"vocabulary": shipped_vocabulary(name)}
    for key, load in (("lexicon", load_lexicon), ("vocabulary", load_vocabulary)):
        if path := table.path(key, None):
            try:
                found |= _coded_list(path) if table.get("codes", bool, False) else {key: load(path, headings)}
            except UsageError as error:
                table.fail(f"its list {error}; give a file of one entry a line, relative to the template", "file", key)
    return found


def _coded_list(path: Path) -> dict[str, Any]:
    (_, header), *rows = read_table(path, ("label", "code"))
    label, code = (list(map(heading_key, header)).index(heading) for heading in ("label", "code"))
    codes = {plain(row[label]): row[code] for _, row in rows}
    return {"lexicon": Lexicon(codes, str(path)), "codes": codes}
