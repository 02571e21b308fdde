"""Reads the cells that hold no rating: placeholders, numbers, answers and lists."""

import re
from decimal import Context, Decimal
from functools import lru_cache

from ora_kg.interpret.lexicon import is_word, remembered
from ora_kg.model.matrix import Code, as_code
from ora_kg.names import name_key, tidy

_NOTHING = re.compile(r"[-–—_.?/]*")
_NOT_YET = re.compile(
    r"\W*(?:(?:no|none|nil|nothing|missing|false|0|open|unknown|planned|outstanding|gap|n/?a|n\.a)"
    r"(?: (?:evidence|yet|so far|available))*|not(?: yet)? \w+(?: yet)?|none(?: \w+){0,2}|"
    r"(?:no (?:evidence|control|mitigation|barrier)s?|to be|tb[acd]|to ?do|pending|awaiting|"
    r"in progress)\b.*|.*\b(?:pending|tb[acd]|to follow)|)\W*",
    re.IGNORECASE,
)
_FORMULA_FAULT = re.compile(
    r"#(?:UNCALCULATED!|N/A|VALUE!|REF!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|FIELD!|BUSY!|"
    r"BLOCKED!|CONNECT!|UNKNOWN!|PYTHON!|EXTERNAL!|TIMEOUT!|GETTING_DATA)|Err:\d{3}"
)
_DITTO_SIGNS = ('"', "''", "〃", "”", "“", '-"-', '- " -', "^", "↑")
_ANSWER_SIGNS = {**dict.fromkeys(("1", "x", "✓", "✔", "☒"), True), "0": False}
_NUMBER = re.compile(
    r"([-+]?(?:[0-9]{1,30}[.,]?[0-9]{0,40}|[.,][0-9]{1,40})(?:e[-+]?[0-9]{1,3})?) ?(%?)"
)


def is_blank(text: str) -> bool:
    """Empty, or a placeholder such as 'Please select' or 'n/a'."""
    if not text or text.isdigit():
        return not text
    if text[0].isalnum():
        return is_word("placeholder", text)
    return len(text) < 40 and bool(_NOTHING.fullmatch(text) or is_word("placeholder", text))


def is_not_applicable(text: str) -> bool:
    """Whether the cell is empty on purpose, as with a dash or 'n/a'. 'TBD' is not."""
    return not text.strip("-–—_./ ") or is_word("not_applicable", text)


def names_something(text: str) -> bool:
    """Whether the text names real evidence or a real control, unlike 'none yet' or 'pending'."""
    return not _NOT_YET.fullmatch(text[:200])


def is_formula_fault(text: str) -> bool:
    return text[:1] in "#E" and bool(_FORMULA_FAULT.fullmatch(text))


def is_ditto(text: str) -> bool:
    return text in _DITTO_SIGNS or is_word("ditto", text)


def number(text: str) -> Decimal | None:
    """A number with a decimal point or comma, an exponent or a per cent sign."""
    match = _NUMBER.fullmatch(name_key(text).replace("−", "-"))
    if not match:
        return None
    return Decimal(match[1].replace(",", ".")).scaleb(-2 if match[2] else 0)


def without_noise(value: Decimal) -> Decimal:
    """Round away floating-point error: a formula's 3.0000000000000004 gives 3."""
    return Decimal(f"{Context(prec=12).normalize(value):f}")


def count(text: str) -> int | str:
    """A whole number, with or without separators of thousands, or else the text."""
    grouped = re.fullmatch(r"[1-9][0-9]{0,2}(?:[,.' ][0-9]{3})+", tidy(text))
    value = number(re.sub(r"\D", "", text) if grouped else text)
    return int(value) if value is not None and abs(value) < 1e15 and value % 1 == 0 else tidy(text)


@lru_cache(maxsize=256)
def strength(text: str) -> Code:
    """The number in '4', '4.0' or '4 - Strong', or else the text. Shapes check the range."""
    key = name_key(text)
    labelled = re.fullmatch(r"([0-9]) ?[-–—:=(] ?([a-z ]+)\)?|([a-z ]+) \(([0-9])\)", key)
    if labelled:
        digit, words = labelled[1] or labelled[4], labelled[2] or labelled[3]
        opposite = "weak|low|poor" if digit > "3" else "strong|high|best" if digit < "3" else "^$"
        return tidy(text) if re.search(opposite, words) else int(digit)
    value = None if "%" in key else number(key)
    code = as_code(key if value is None else str(without_noise(value)))
    return tidy(text) if isinstance(code, str) else code


@remembered
def answer(text: str) -> bool | None:
    """Yes or no, also where a remark follows, as in 'Yes, with review'."""
    key = name_key(text)
    for part in (key, re.split(r" ?[-–,:;.(]| with ", key, maxsplit=1)[0]):
        if part in _ANSWER_SIGNS or is_word("no", part) or is_word("yes", part):
            return _ANSWER_SIGNS.get(part, not is_word("no", part))
    return None


def items(text: str, separators: str = r"[\r\n;,]") -> list[str]:
    """The names in a list of components, functions, types or roles."""
    if "(" in text:
        separators += r"(?![^()]{0,200}\))"
    return [name for part in re.split(separators, text) if not is_blank(name := tidy(part))]
