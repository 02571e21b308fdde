"""Reads the cells that name SORA's mitigations and objectives, and those that give a level."""

import re

from ora_kg.config.probability import LEVELS
from ora_kg.names import name_key, tidy
from ora_kg.read.control_lists import without_bullet
from ora_kg.read.values import is_blank, is_withdrawn

LEVEL_TERMS = {
    "integrity_level": "integrityLevel",
    "assurance_level": "assuranceLevel",
    "robustness": "statedRobustness",
}
"""The ontology's term for each column of levels."""

_OBJECTIVE = r"oso ?[-#. ]{0,3}(?P<number>\d{1,2})"
_MITIGATION = r"m ?(?P<digit>[123])(?: ?\( ?(?P<bracketed>[abc]) ?\)|[-. ]?(?P<letter>[abc]))?"
_OTHER = r"(?P<tactical>tmpr|tactical mitigation)|(?P<containment>containment)"
# A description may follow. Digits in it could be further objectives, as in 'OSO 08 to 11'.
_NAME = re.compile(
    rf"(?:{_OBJECTIVE}|{_MITIGATION}|{_OTHER})(?:[-–—:.( ]+(?P<rest>(?:c[23]|\D)*))?"
)
# What follows a name has to read as its subject. Any other remark may take the claim back.
_SUBJECT = re.compile(
    r"operat|competen|manufact|maint|design|standard|safety|reliab|c[23]|link|inspect|conform|"
    r"procedur|train|recover|service|crew|envelope|human|hmi|environment|condition|shelter|"
    r"restrict|observ|impact|parachute|buffer|strategic|emergency|erp|requirement|ground risk"
)
_RESERVATION = re.compile(
    r"\b(?:no|not|non|never|part(?:ial)?ly|partial|tb[acd]|maybe|except|n/a|missing|gaps?|pending|"
    r"planned|future|open|draft|to do|incomplete|low|medium|high)\b|\?"
)
# Only before another name or a number, since a description may hold a comma or an 'and'.
_NEXT = re.compile(r"[\r\n;]|(?:[,/&+]|\band\b) *(?=#?\d|oso|m ?[123]|tmpr|containment)", re.I)
_BARE_NUMBER = re.compile(r"#? ?\d{1,2}\b")


def requirements(text: str, heading: str = "") -> list[str]:
    """Each name in its one spelling, such as 'OSO 08' or 'M1(A)', or else as it was written."""
    found: list[str] = []
    for part in (tidy(part) for part in _NEXT.split(text)):
        part = part if _BARE_NUMBER.match(part) else without_bullet(part)
        if is_blank(part) or name_key(part) == "none":
            continue
        follows = found[-1].startswith("OSO ") if found else "oso" in heading.lower()
        prefix = "oso " * bool(follows and _BARE_NUMBER.match(part))
        found.append(_spelled(prefix + name_key(part)) or part)
    return list(dict.fromkeys(found))


def _spelled(key: str) -> str | None:
    match = _NAME.fullmatch(key)
    if not match:
        return None
    rest = (match["rest"] or "").strip(" .)")
    if rest and (not _SUBJECT.search(rest) or _RESERVATION.search(rest) or is_withdrawn(rest)):
        return None
    if match["number"]:
        return f"OSO {int(match['number']):02}"
    if match["digit"]:
        letter = match["bracketed"] or match["letter"]
        return f"M{match['digit']}" + (f"({letter.upper()})" if letter else "")
    return "TMPR" if match["tactical"] else "Containment"


def level(text: str) -> str:
    """The level in 'Medium', 'M' or 'medium (M)', or else the text, which a shape reports."""
    for own in LEVELS:
        if re.fullmatch(rf"{own}(?: \({own[0]}\))?|{own[0]}(?: - {own})?", name_key(text)):
            return own
    return "medium" if name_key(text) == "med" else tidy(text)
