"""Wraps text without a font at hand, so that a layout is the same on every machine.

The widths are upper estimates for the common sans-serif fonts, in ems.
"""

import re
import unicodedata
from functools import cache, lru_cache

_NARROW = frozenset("ijl.,:;'!|I ")
_SLIM = frozenset('ftr()[]/\\-"')
_WIDE = frozenset("mwMW@%—…æœÆŒжмшщыюфЖМШЩЫЮФ")


@cache
def _ems(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    if character in _NARROW or character in _SLIM:
        return 0.32 if character in _NARROW else 0.42
    if character in _WIDE:
        return 1.0
    if character.isascii():
        return 0.62 if character.islower() or character.isdigit() else 0.76
    if ord(character) < 0x900:
        return 0.78 if character.isupper() else 0.66
    return 1.3 if ord(character) > 0x1F000 else 1.05


@lru_cache(maxsize=1024)
def width(text: str, size: float) -> float:
    return size * sum(map(_ems, text))


def line_height(text: str, size: float) -> float:
    """Scripts beyond Latin, Greek and Cyrillic come in taller fonts."""
    if text.isascii():
        return size * 1.25
    highest = max((ord(character) for character in text if character.isalpha()), default=0)
    return size * (1.25 if highest < 0x530 else 1.6 if highest > 0x2E00 else 2.2)


def longest_word(text: str, size: float) -> float:
    """The least room in which no word has to be broken, other than after a hyphen or a slash."""
    return max((width(word, size) for word in re.findall(r"[^\s/-]+[/-]?", text)), default=0.0)


def wrap(text: str, room: float, size: float) -> tuple[str, ...]:
    """Break at spaces, and inside a word only if it is wider than a line. Nothing is cut."""
    if width(whole := " ".join(text.split()), size) <= room:
        return (whole,)
    lines = [""]
    for word in re.findall(r"\S+", text):
        joined = f"{lines[-1]} {word}".lstrip()
        if width(joined, size) <= room:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        # After a hyphen, a slash, or a dot in a path such as Brakes.Left.Pump.
        for part in filter(None, re.split(r"(?<=[-/])|(?<=\.)(?=[^\W\d])", word)):
            for piece in [part] if width(part, size) <= room else part:
                is_mark = unicodedata.category(piece[0])[0] == "M"
                if lines[-1] and not is_mark and width(lines[-1] + piece, size) > room:
                    lines.append("")
                lines[-1] += piece
    return tuple(lines)
