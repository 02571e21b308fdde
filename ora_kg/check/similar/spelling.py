"""Pairs the names that differ only by punctuation, a plural or a slip of the finger.

No name is compared with all the others. Each has a key without its punctuation and plurals, and
slips are looked for among the words, of which there are far fewer than pairs of names.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from ora_kg.interpret.lexicon import lexicon, phrase_key
from ora_kg.model.languages import UNSPACED, fold

_WORD = re.compile(
    rf"[{UNSPACED}]|[^\W\d_{UNSPACED}]+|(?:(?<![^\s(])-)?\d+(?:[.,:/-]\d+)*|[<>≤≥=+±%°]"
)
_DIGIT_FOR_A_LETTER = re.compile(r"[01](?<=[a-z].)(?=[a-z]{2})")
_DIGIT_FOR_AN_ENDING = re.compile(r"[01](?<=[a-z]{3}.)\b")
_PLURAL_OF_INITIALS = re.compile(r"(?<=[A-Z]{2})'?s\b")
_LABEL = re.compile(r"[a-z]|[ivx]{1,4}")
"""What tells 'Pump A' from 'Pump B', and 'Zone II' from 'Zone III'."""
_ADDITION = re.compile(r"^[0-9]{1,2}[.)] |[¹²³*]$(?<!m.)| ?\((?P<remark>[^\W\d][^()\d]{2,11})\)$")
"""As in '1. Fire', 'Fire¹', 'Fire (cont.)' and 'Loss of control (LOC)'."""
_LATIN_TWINS = str.maketrans("аеорсухік", "aeopcyxik")
_LONGEST_PHRASE = 12
_LONGEST_WORD = 40
_LONG_WORD = 9
_MOST_MATCHES = 3
"""The most matches for one name. More would only repeat the same finding."""

_Slips = dict[str, list[tuple[str, bool]]]


class Match(NamedTuple):
    first: int
    second: int
    """`first` and `second` are indexes into the list of names, and `first` is the lower."""
    is_likely_slip: bool
    """False if the names may well differ on purpose, as 'tank' and 'bank' do."""


def near_matches(names: Sequence[str]) -> Iterator[Match]:
    spelt = [_words(name) for name in names]
    slips = _slips({word for words in spelt for word in words})
    first_with: dict[str, int] = {}
    found: dict[tuple[int, int], bool] = {}
    for index, words in enumerate(spelt):
        for key in _keys(words):
            if (first := first_with.setdefault(key, index)) != index:
                found[first, index] = True
    for index, words in enumerate(spelt):
        variants = [*_with_one_slip(words, slips), *_shortened(names[index], words)]
        if not variants:
            continue
        hits = [
            (first_with.get(key, index), plain)
            for variant, plain in variants
            for key in _keys(variant)
        ]
        hits = sorted(
            {hit for hit in hits if hit[0] != index}, key=lambda hit: (not hit[1], hit[0])
        )
        for other, is_likely_slip in hits[:_MOST_MATCHES]:
            pair = min(index, other), max(index, other)
            found[pair] = found.get(pair, False) or is_likely_slip
    return (Match(*pair, is_likely_slip) for pair, is_likely_slip in sorted(found.items()))


def _with_one_slip(words: list[str], slips: _Slips) -> Iterator[tuple[list[str], bool]]:
    for at, word in enumerate(() if slips.keys().isdisjoint(words) else words):
        for other, is_likely_slip in slips.get(word, ()):
            yield [*words[:at], other, *words[at + 1 :]], is_likely_slip


def _shortened(name: str, words: list[str]) -> Iterator[tuple[list[str], bool]]:
    """Variants of the name that lack a doubled word, a small word, a number or a remark.

    Each comes with whether the difference is likely a slip.
    """
    known = lexicon().cells
    if len(words) <= _LONGEST_PHRASE:
        for at, word in enumerate(words[1:], 1):
            is_doubled = word == words[at - 1] and word.isalpha() and len(word) > 1
            is_spare = word in known["small"] or word == "+"
            if is_doubled or (is_spare and at < len(words) - 1):
                yield [*words[:at], *words[at + 1 :]], is_doubled
    if (lettered := _DIGIT_FOR_AN_ENDING.sub(lambda d: "ol"[int(d[0])], name)) != name:
        yield _words(lettered), True
    if addition := _ADDITION.search(name):
        remark = addition["remark"] or ""
        is_likely_slip = not remark or phrase_key(remark) in known["continued"]
        if is_likely_slip or remark.isupper():
            yield _words(name[: addition.start()] + name[addition.end() :]), is_likely_slip


def _words(name: str) -> list[str]:
    text = fold(_PLURAL_OF_INITIALS.sub("", name).replace("&", " and ").replace(" a ", " "))
    text = _DIGIT_FOR_A_LETTER.sub(lambda digit: "ol"[int(digit[0])], text)
    if not text.isascii() and re.search("[a-z]", text):
        text = text.translate(_LATIN_TWINS)
    return _WORD.findall(text)


def _keys(words: list[str]) -> set[str]:
    """Two keys for comparing names: the words joined as typed, and joined in the singular.

    Spaces and articles are dropped, so 'the fly away' and 'flyaway' share a key.
    """
    articles = lexicon().cells["article"]
    words = [word for word in words if word not in articles]
    return {"".join(map(_as_typed, words)), "".join(map(_singular, words))} - {""}


@lru_cache(maxsize=65_536)
def _as_typed(word: str) -> str:
    """The word, in brackets if it is a number, so that '1 2' and '12' get different keys."""
    return f"[{word.replace(',', '.')}]" if word[-1].isdigit() else word


@lru_cache(maxsize=65_536)
def _singular(word: str) -> str:
    if len(word) < 4 or not word.isalpha():
        return _as_typed(word)
    if word.endswith("ies"):
        return word[:-3] + "y"
    if word.endswith(("sses", "xes", "ches", "shes")):
        return word[:-2]
    return word[:-1] if word.endswith("s") and not word.endswith("ss") else word


def _slips(words: set[str]) -> _Slips:
    """For each word, the words that it may be a misspelling of, and whether that is likely."""
    found = defaultdict(list)
    for one, other in _candidates(w for w in words if w.isalpha() and len(w) <= _LONGEST_WORD):
        # 'Motor' is no slip for 'rotor'. 'Light' may be one for 'flight', and 'lose' for 'loss'.
        are_words = _are_listed("distinct", one, other)
        if (are_words and len(one) == len(other) and one[0] != other[0]) or _are_listed(
            "unrelated", one, other
        ):
            continue
        if _LABEL.fullmatch(one) and _LABEL.fullmatch(other):
            continue
        is_ending = other in (f"{one}es", f"{one}en", f"{one}ing")
        distance = 1 if is_ending else _distance(one, other)
        if distance == 1 or (distance == 2 and len(one) >= _LONG_WORD):
            is_likely_slip = distance == 1 and _is_likely_slip(one, other)
            is_likely_slip = is_likely_slip and not are_words and other != f"{one}ing"
            found[one].append((other, is_likely_slip))
            found[other].append((one, is_likely_slip))
    return found


def _distance(one: str, other: str) -> int:
    """The number of slips that lead from one word to the other, or 3 for more than two."""
    from rapidfuzz.distance import OSA

    return OSA.distance(one, other, score_cutoff=2)


def _are_listed(key: str, *words: str) -> bool:
    known = lexicon().cells[key]
    return all(word in known or _singular(word) in known for word in words)


def _candidates(words: Iterable[str]) -> list[tuple[str, str]]:
    """The pairs of words that are worth comparing in full.

    These are equal after dropping a letter or an ending, or are long and start and end alike.
    """
    groups: dict[str, set[str]] = defaultdict(set)
    for word in words:
        if len(word) == 1 and not word.isascii():
            continue
        stubs = [word, *(word[:at] + word[at + 1 :] for at in range(len(word)))]
        if len(word) > 4:
            stubs.append(re.sub("(?:es|en|ing)$", "", word))
        if len(word) >= _LONG_WORD:
            stubs.append(f"{word[:4]} {word[-3:]}")
        for stub in stubs:
            groups[stub].add(word)
    ordered = (
        sorted(group, key=lambda w: (len(w), w)) for group in groups.values() if len(group) > 1
    )
    # A stub that very many words share comes from codes, and not from slips.
    return sorted({pair for group in ordered if len(group) < 60 for pair in combinations(group, 2)})


def _is_likely_slip(short: str, long: str) -> bool:
    """Whether two words that are one edit apart are probably the same word.

    Short words, and words with different first letters, usually are not, unless they use the same
    letters.
    """
    has_same_letters = set(short) == set(long) and len(long) > 1
    return has_same_letters or (len(long) > 3 and short[0] == long[0])
