"""Reads a cell of controls into parallel pathways, each a series of names."""

import re
from collections.abc import Container
from itertools import pairwise

from ora_kg.interpret.lexicon import is_word
from ora_kg.interpret.values import is_blank
from ora_kg.names import name_key, tidy

_BULLET = re.compile(
    r"[•·▪▫■□●○◦‣⁃➢►✓\uf0b7\uf0a7]\s*|[-–—*+>](?:\s+|(?=[^\W\d]))|"
    r"\(?[0-9]{1,2}(?:[.)](?:\s+|(?=[^\W\d]))|\s+[-–]\s+(?=\D))|\(?[a-z]\)\s+|[a-z]\.\s+|\(?[A-Z]\)\s+"
)
_PLAIN_NAME = re.compile(r"[A-Z][a-z][A-Za-z0-9,'/-]*(?: [A-Za-z0-9,.'/-]+)*")
"""Matches a line with no bullet and no list in it, which most lines are."""
_UNFINISHED = re.compile(
    r"(?:[,/&]|\b(?:an|the|and|or|of|to|for|with|if|when|by|at|from|than|that|into|is|are)| a)$"
)


def without_bullet(line: str) -> str:
    bullet = _BULLET.match(line)
    return line[bullet.end() :] if bullet else line


def read_pathways(text: str, known: Container[str] = ()) -> list[list[str]]:
    """Split the cell. `known` holds the keys of listed controls, which are never split or joined.

    >>> read_pathways("1. Geofence\\n2. Parachute\\nOR\\nnone")
    [['Geofence', 'Parachute'], []]
    """
    lines = text.split("\n")
    if all(map(_is_one_name, lines)) and (
        not known or len(lines) == 1 or _are_listed(lines, known)
    ):
        return [lines]
    if known and name_key(text) in known:
        return [[tidy(text)]]
    pathways: list[list[str]] = [[]]
    lines = [
        part for line in text.splitlines() for part in _apart_from_or(tidy(line), known) if part
    ]
    for line in _unwrapped(lines, known):
        name = without_bullet(line)
        if known and name_key(name) in known:
            pathways[-1].append(name)
            continue
        for part in re.split(r"[;；](?![^()]{0,200}\))", line):
            name = without_bullet(part.strip())
            if is_or(name):
                pathways.append([])
            elif not is_blank(name) and not is_word("no_control", name):
                pathways[-1].append(name)
    return pathways


def _are_listed(lines: list[str], known: Container[str]) -> bool:
    """Whether each line is a listed control, and no lines together are one."""
    keys = list(map(name_key, lines))
    joined = " ".join(keys), *map(" ".join, pairwise(keys))
    return all(key in known for key in keys) and not any(key in known for key in joined)


def _is_one_name(line: str) -> bool:
    """Whether the line is a single name that needs no further parsing. This only saves time."""
    if not _PLAIN_NAME.fullmatch(line) or _UNFINISHED.search(line[-12:]):
        return False
    ends = line.partition(" ")[0], line.rpartition(" ")[2]
    return not (any(map(is_or, ends)) or is_blank(line) or is_word("no_control", line))


def is_or(text: str) -> bool:
    """Whether the text is just the word 'or' in some language, apart from punctuation."""
    return len(text) < 30 and is_word("or", text)


def _apart_from_or(line: str, known: Container[str]) -> list[str]:
    """Split an OR off the start or the end of a line: 'OR Parachute' gives 'OR' and 'Parachute'.

    If it were missed, parallel controls would be read as a series, and the risk would be too low.
    """
    if is_or(line):
        return ["OR"]
    words = line.split(" ")
    if not (is_or(words[0]) or is_or(words[-1])) or name_key(without_bullet(line)) in known:
        return [line]
    before, after = (word.strip("(),:") if is_or(word) else "" for word in (words[0], words[-1]))
    name = " ".join(words[bool(before) : len(words) - bool(after)]).rstrip(",")
    # 'O' and 'OF' mean or in some languages, and are a bullet and a preposition in English.
    is_emphatic = any(word.isupper() and word not in ("O", "OF") for word in (before, after))
    if is_emphatic or name_key(without_bullet(name)) in known:
        return ["OR" if before else "", name, "OR" if after else ""]
    return [line]


def _unwrapped(lines: list[str], known: Container[str]) -> list[str]:
    """Join the lines that were only broken by hand."""
    joined: list[str] = []
    for line in lines:
        if joined and _continues(joined[-1], line, known):
            hyphenated = joined[-1][-1] == "-" and joined[-1][-2:-1].isalpha()
            joined[-1] += line if hyphenated else " " + line
        else:
            joined.append(line)
    return joined


def _continues(before: str, line: str, known: Container[str]) -> bool:
    if "OR" in (before, line) or _BULLET.match(line) or before.endswith(";"):
        return False
    start = without_bullet(before)
    if known:
        last, first = start.rpartition(";")[2], line.partition(";")[0]
        if name_key(f"{last} {first}") in known:
            return True
        if name_key(last) in known or name_key(first) in known:
            return False
    if is_blank(start) or is_blank(line) or any(is_word("no_control", t) for t in (start, line)):
        return False
    if start != before or _UNFINISHED.search(before[-12:]) or line.startswith("("):
        return True
    if before.rfind("(") > before.rfind(")"):
        return True
    # A line that starts in lower case continues the one before, unless that one starts in lower
    # case too. A name such as 'eVTOL' starts a new item.
    return (
        not start[0].islower()
        and before[-1] not in ".!?"
        and line[:2].islower()
        and line[0].islower()
    )
