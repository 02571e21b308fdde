"""The words of every language, as the files in languages/ and the configuration give them."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from ora_kg.resources import LANGUAGES

Language = Mapping[str, Any]
"""The content of one language file."""

ENGLISH = "en"
UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
"""Scripts in which a word is found as a run of characters, wherever the spaces are."""

_ACCENTS = re.compile("[\u0300-\u036f\xad\u200b-\u200d]")
_ASCII_TOKEN = re.compile("[a-z]+|[0-9]+|#")


class Entry(NamedTuple):
    language: str
    key: str
    text: str
    position: int
    """Its place in its list, from 0 for the preferred one."""


def fold(text: str) -> str:
    """The text in lower case and without accents: 'Gravité' gives 'gravite'."""
    if text.isascii():
        return text.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())).replace("ı", "i")
    return unicodedata.normalize("NFC", bare).lower()


def tokens(text: str) -> list[str]:
    """The folded words and numbers. Each Chinese, Japanese or Korean character is one."""
    if not text.isascii():
        return _any_token().findall(fold(text))
    return [text.lower()] if text.isalpha() else _ASCII_TOKEN.findall(text.lower())


@cache
def _any_token() -> re.Pattern[str]:
    """Its large ranges are slow to compile."""
    return re.compile(rf"[{UNSPACED}]|[^\W\d_{UNSPACED}]+|\d+|#")


@cache
def shipped_languages() -> dict[str, Language]:
    """The content of each language file by its code, such as 'de'. English comes first."""
    import tomli

    paths = sorted(LANGUAGES.glob("*.toml"), key=lambda path: (path.stem != ENGLISH, path.stem))
    return {path.stem: tomli.loads(path.read_text("utf-8")) for path in paths}


def listed(value: str | list[str]) -> list[str]:
    """The items of a list, or of one text with commas such as 'low, minor'."""
    items = value.split(",") if isinstance(value, str) else value
    return [" ".join(item.split()) for item in items if item.strip()]


def entries(
    languages: Mapping[str, Language], *path: str, are_folded: bool = False
) -> Iterator[Entry]:
    """Every word in one table of the language files, such as ('scales', 'amount')."""
    for code, language in languages.items():
        table = language
        for name in path:
            table = table.get(name, {})
        for key, value in table.items():
            # Folding a whole list at once is much faster than folding each of its words.
            is_whole = are_folded and isinstance(value, str)
            for position, text in enumerate(listed(fold(value) if is_whole else value)):
                yield Entry(code, key, text, position)
