"""What a recipe may train on: the public sets, fonts and word lists, and the user's own folders."""

import gzip
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from warraq.errors import UsageError
from warraq.support.textfile import read_text
from warraq_export.data.samples import Sample, load_samples, set_name

_KINDS = ("characters", "cursive", "printed", "ink")
# No recipe takes this set unasked, so that it can show what an unfamiliar hand does to the readers.
STRANGERS = "hoda"
LATIN_CAPITALS = "latin_capitals"  # which only `codes` has classes for
_UNASKED = (STRANGERS, LATIN_CAPITALS)
_AHDB = "AHDB (Al-Ma'adeed, Elliman, Higgins); no terms stated; model-labelled"
_KHATT = "KHATT (Mahmoud et al. 2012); academic and research use"
TERMS = {
    "ahcd": "AHCD (El-Sawy, Loey, El-Bakry 2017); no terms stated",
    "hmbd": "HMBD (Balaha, Ali, Saraya, Badawy 2021); CC BY-NC-SA 4.0",
    "hijja": "Hijja (Altwaijry, Al-Turaiki 2021); no terms stated",
    "dhad": "Dhad (King Saud University); no terms stated",
    "madbase": "MADBase (Abdelazeem, El-Sherif); no terms stated",
    "madbase_pool": "MADBase's further writers (Abdelazeem, El-Sherif); no terms stated; model-labelled",
    "adbase": "ADBase (Abdelazeem, El-Sherif); no terms stated",
    "hoda": "Hoda (Khosravi, Kabir 2007); research and non-commercial use",
    "orand_car": "ORAND-CAR (ORAND; labelled by Fzkuji); labels MIT, ORAND's own terms not seen",
    "mendeley_digits": "Handwritten Arabic numerals (Azis, Saly); CC BY-NC 3.0",
    "mnist": "MNIST (LeCun, Cortes, Burges); CC BY-SA 3.0",
    "khatt_lines": _KHATT,
    "khatt_fixed_lines": _KHATT,
    "khatt_fragments": _KHATT,
    "ahdb_words": _AHDB,
    "ahdb_words_more": _AHDB,
    "muharaf_sample": "Muharaf, as transcribed by its experts; CC BY-NC-SA 4.0",
    "lotfy_words": "Lotfy's words; no terms stated; partly model-labelled",
    "openiti_manuscripts": "OpenITI's manuscript lines; no terms stated",
    "latin_capitals": "Handwritten capitals (Bishwaprotap Ray); MIT",
    "chars74k": "Chars74K's pen traces (de Campos, Babu, Varma 2009); the paper's own terms, not seen",
    "french_names": "Kaggle's Handwriting Recognition names; terms unconfirmed",
    "openiti_books": "OpenITI (Romanov, Miller, Savant, Kiessling); no terms stated, "
    "its successor is reported CC BY-NC-SA 4.0",
    "jstor": "OpenITI's JSTOR lines; no terms stated",
    "muqtabas": "al-Muqtabas (Grallert, Orient-Institut Beirut); text public domain, images CC BY-SA 4.0",
    "text": "Arabic Wikipedia (its contributors; Saad, Alijla), CC BY-SA 4.0; name and place lists, MIT and Unicode",
    "fonts": "rendered from fonts under the OFL, the GPL with font exception and similar licences",
}


@dataclass
class Corpus:
    """The folders given as --data, less the sets given as --without. Remembers what was used, for the card."""

    roots: list[Path]
    without: list[str] = field(default_factory=list)
    used: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for root in self.roots:
            if not root.exists():
                raise UsageError(f"{root}: no such file or folder")
        known = {folder.name for kind in _KINDS for folder in self._set_folders(kind)} | {"text", "fonts"}
        for name in set(self.without) - known:
            raise UsageError(f"--without {name}: no such set; there are {', '.join(sorted(known))}")

    @classmethod
    def of_folders(cls, root: Path, folders: Sequence[str]) -> "Corpus":
        """Only these of a collection, such as "characters" or "cursive/khatt_lines"."""
        every = [folder.relative_to(root) for kind in _KINDS for folder in root.glob(f"{kind}/*/")]
        named = set(map(Path, folders))
        return cls([root], [f.name for f in (*every, Path("text"), Path("fonts")) if named.isdisjoint((f, f.parent))])

    def __str__(self) -> str:
        return ", ".join(map(str, self.roots)) or "--data"

    @property
    def has_parts(self) -> bool:
        return any(map(is_site, self.roots))

    @property
    def is_public(self) -> bool:
        """The collection, with nothing of the user's own beside it."""
        return bool(self.roots) and all(map(_is_collection, self.roots))

    def public(self, kind: str, names: tuple[str, ...] = ()) -> list[Sample]:
        """Training samples from the collection's sets of one kind."""
        samples = []
        for folder in self._set_folders(kind):
            wanted = folder.name in names if names else folder.name not in _UNASKED
            if wanted and folder.name not in self.without and any(folder.glob("train*")):
                samples += self._load(folder)
        return samples

    def own(self, part: str) -> list[Sample]:
        """Training samples from every root that is a single data set. Of a site's, only one of its PARTS."""
        samples = []
        for root in self.roots:
            if root.name.split(".")[0] == "test":
                raise UsageError(f"{root}: a test split is for measuring, never for training")
            if is_site(root):
                samples += self._load(root / part) if any((root / part).rglob("*.png")) else []
            elif not _is_collection(root) and part != "codes":
                samples += self._load(root)
        return samples

    def font_folders(self) -> list[Path]:
        return self._folders("fonts")

    def text_lines(self, name: str) -> list[str]:
        """The lines of the files matching text/`name`; of a table, its first column."""
        lines: list[str] = []
        for file in [file for folder in self._folders("text") for file in sorted(folder.glob(name))]:
            text = gzip.decompress(file.read_bytes()).decode() if file.suffix == ".gz" else read_text(file)
            rows = text.splitlines()[1 if ".tsv" in file.suffixes else 0 :]
            lines += [row.split("\t")[0] for row in rows if row.strip()]
        return lines

    def _folders(self, name: str) -> list[Path]:
        found = [root / name for root in self.roots if (root / name).is_dir() and name not in self.without]
        if found:
            self.used[name] = TERMS[name]
        return found

    def _set_folders(self, kind: str) -> list[Path]:
        return [folder for root in self.roots for folder in sorted(root.glob(f"{kind}/*/"))]

    def _load(self, path: Path) -> list[Sample]:
        self.used[set_name(path)] = TERMS.get(set_name(path), "supplied by whoever trained this model")
        return load_samples(path, "train")


def is_site(root: Path) -> bool:
    """As `warraq records dataset` and `warraq-export collect` write one."""
    return (root / "cells").is_dir() and (root / "lines").is_dir()


def _is_collection(root: Path) -> bool:
    return any((root / name).is_dir() for name in (*_KINDS, "fonts", "text"))
