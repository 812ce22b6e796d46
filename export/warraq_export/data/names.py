"""Mining the shipped vocabulary of names from prose: the words that stand where a name stands."""

import re
from collections import Counter
from itertools import pairwise

from warraq.errors import UsageError
from warraq.support.script import LETTERS, bare_alef, plain
from warraq_export.data.corpus import Corpus

_BETWEEN_NAMES = {"بن", "بنت", "ابن"}
_BEFORE_A_NAME = {*_BETWEEN_NAMES, "ابو", "ابي", "ام", "عبد", "ال", "الشيخ", "الدكتور", "السيد", "السيدة", "الامير"}
_LEAST_SHARE = 0.15  # of a word's uses that must be in such places, or it is an ordinary word that follows a name
_TELLING = 0.08  # the same, for a known first name to say anything of the word after it
_PARTICLES = "وبلف"
_WORD = re.compile(f"[{LETTERS}]+|\\S")


def mine_names(corpus: Corpus) -> list[str]:
    """The commonest first. The collection's lists of names only say where to look, and vouch for words of the prose."""
    sentences = [_WORD.findall(plain(sentence)) for sentence in corpus.text_lines("wiki_train.txt*")]
    uses = Counter(word for sentence in sentences for word in sentence)
    if not uses:
        raise UsageError(f"{corpus}: there is no text/wiki_train.txt.gz here")
    known, first = (
        {bare_alef(word) for name in corpus.text_lines(files) for word in plain(name).split()}
        for files in ("names_*.txt", "names_given_*.txt")
    )
    pairs = Counter(pair for sentence in sentences for pair in pairwise(sentence))
    in_lineage = _after(pairs, _BEFORE_A_NAME) + _after(
        Counter({(b, a): n for (a, b), n in pairs.items()}), _BETWEEN_NAMES
    )
    telling = {bare_alef(word) for word, count in in_lineage.items() if count >= _TELLING * uses[word]} & first
    as_name = in_lineage + _after(pairs, telling - _BEFORE_A_NAME)
    attested = uses + Counter(corpus.text_lines("word_freq.tsv*"))

    def is_name(word: str) -> bool:
        has_a_particle = word[0] in _PARTICLES and (word[1:] in attested or word.startswith("لل"))
        is_placed_as_one = as_name[word] >= max(1, _LEAST_SHARE * uses[word]) and not has_a_particle
        return is_placed_as_one or bare_alef(word) in known or word in _BETWEEN_NAMES

    names = [word for word in attested if len(word) > 1 and set(word) <= set(LETTERS) and is_name(word)]
    return sorted(names, key=lambda word: (-as_name[word], -attested[word], word))


def _after(pairs: Counter[tuple[str, str]], words: set[str]) -> Counter[str]:
    found = Counter[str]()
    for (before, word), count in pairs.items():
        if bare_alef(before) in words:
            found[word] += count
    return found
