"""Takes a rating apart as its author typed it, before any scale is known."""

import re
from decimal import Context, Decimal
from typing import NamedTuple

from ora_kg.interpret.lexicon import Grade, lexicon, phrase_key, remembered
from ora_kg.interpret.values import number, without_noise
from ora_kg.model.languages import tokens
from ora_kg.names import tidy

ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4, "V": 5, "VI": 6}

_CODE = r"(?:[A-Za-z]{1,2}-?)?[0-9]+(?:[.,][0-9]+)?(?: ?%)?|[A-Ha-h]|I{1,3}|IV|VI?"
_CODE_FIRST = re.compile(rf"[(\[]?({_CODE})((?:[ .:=)\]\-–—/(\[,])+)([^\W\d].*?)[)\]]?", re.DOTALL)
_CODE_LAST = re.compile(rf"([^\W\d].*?)((?:[ .:=,(\[\-–—/])+)({_CODE})[)\]]?", re.DOTALL)
_ODDS = re.compile(r"\(?1 ?(?:/|:|in) ?([1-9][0-9, .']*)\)?")
_SHARE_OF = re.compile(r"([0-9]{1,2}(?:[.,]5)?) ?/ ?(?:3|4|5|10)")
_PER_CENT_RANGE = re.compile(r"(?:[<>≤≥~]=? ?|[0-9.,]+ ?%? ?[-–—] ?)([0-9.,]+ ?%)")
_CURRENCY = r"[$€£¥₹]|[A-Z]{3}|kr\.?|zł"
_MULTIPLES = {"thousand": 3, "million": 6, "billion": 9, "mio": 6, "mn": 6, "bn": 9, "k": 3, "m": 6}
_MONEY = re.compile(
    rf"(-?) ?({_CURRENCY})? ?(-?[0-9]{{1,3}}(?:[,.' ][0-9]{{3}})+|-?[0-9]+)([.,][0-9]{{1,2}})? ?"
    rf"((?i:{'|'.join(_MULTIPLES)})?) ?({_CURRENCY})?"
)
_CELL_CODE = re.compile(r"[0-9][A-Fa-f]|[A-Fa-f][0-9]")
_SCORE = re.compile(rf"(?<![\w.,])(?:{_CELL_CODE.pattern}|[0-9]+(?:[.,][0-9]+)?)\b")
_BREAK = re.compile(r"\s*(?:[\n:;,.(（]|\s[-–—]|[-–—]\s|[–—])")
_BETWEEN = re.compile(r"\s*[-–—/]\s*|\s+\w{1,4}\s+")


class Mark(NamedTuple):
    code: Decimal | str | None = None
    """Its number, or its letter or Roman numeral in capitals."""
    words: str = ""
    grades: tuple[Grade, ...] = ()
    """What its words mean on the scales of the languages."""

    @property
    def number(self) -> Decimal | None:
        return self.code if isinstance(self.code, Decimal) else None

    @property
    def is_plain(self) -> bool:
        """Whether it is surely a rating. '2 - Dent' is not, since it may be a numbered name."""
        return bool(self.grades) or not self.words


@remembered
def mark_of(text: str) -> Mark | None:
    """Split a rating such as '3 - Remote' into its code and words. None if it is not a rating."""
    line = tidy(text[:400])
    if not line:
        return None
    if (value := _quantity(line)) is not None:
        return Mark(without_noise(value))
    if re.fullmatch(r"[A-Ga-g]|I{1,3}|IV|VI?", line):
        return Mark(line.upper())
    if grades := grades_of(line):
        return Mark(None, line, grades)
    if coded := _coded(line):
        return coded
    opening = _BREAK.split(text[:400].strip(), maxsplit=1)[0]
    grades = grades_of(opening) if len(opening) > 1 or not opening.isascii() else ()
    return Mark(None, tidy(opening), grades) if grades else None


def _quantity(line: str) -> Decimal | None:
    if not any(map(str.isdigit, line[:12])) or len(line) > 30:
        return None
    money = _MONEY.fullmatch(line)
    if money and (money[2] or money[6] or len(re.findall("[,.' ]", money[3])) > 1):
        digits = re.sub(r"[^0-9-]", "", money[3]) + (money[4] or "").replace(",", ".")
        value = Decimal(digits).scaleb(_MULTIPLES.get(money[5].lower(), 0))
        return -value if money[1] else value
    if share := _SHARE_OF.fullmatch(line):
        return number(share[1])
    if odds := _ODDS.fullmatch(line):
        is_decimal = re.fullmatch(r"[0-9]+[.,][0-9]{1,2}", odds[1])
        count = odds[1].replace(",", ".") if is_decimal else re.sub(r"\D", "", odds[1])
        return Context(prec=4).divide(1, Decimal(count))
    if band := _PER_CENT_RANGE.fullmatch(line):
        return number(band[1])
    return number(re.sub(r"^[LSPECOFDlspecofd](?=[0-9]{1,2}$)|^\((.*)\)$|\.$", r"\1", line))


def _coded(line: str) -> Mark | None:
    first, last = _CODE_FIRST.fullmatch(line), _CODE_LAST.fullmatch(line)
    forms = [first.groups()] if first else []
    forms += [last.groups()[::-1]] if last else []
    for code, between, words in forms:
        opening = _BREAK.split(words, maxsplit=1)[0]
        grades = grades_of(words) or grades_of(opening)
        is_label = between.strip() and len(tokens(opening)) <= 7 and between != ". "
        # 'Burn (HZ-T01)' ends in a reference, and not in a level.
        is_label = is_label and not re.search(r"(?<![0-9.,])0[0-9]|[A-Z]-[A-Z]{1,2}[0-9]", line)
        if grades or (is_label and code[-1].isdigit() and len(code) < 5) or between == " - ":
            value = number(re.sub(r"^[A-Za-z]+-?(?=\d)", "", code))
            return Mark(code.upper() if value is None else without_noise(value), words, grades)
    return None


@remembered
def grades_of(words: str) -> tuple[Grade, ...]:
    """The meanings of 'High', 'high risk' or 'Low to medium' on the scales of the languages."""
    known, parts = lexicon(), tokens(words[:80])
    if not parts or len(parts) > 8 or any(map(str.isdigit, parts)):
        return ()
    if found := known.grades.get(" ".join(parts)):
        return tuple(found)
    nouns = ("risk", "likelihood", "severity", "impact", "consequence", "priority", "frequency")
    for hit in known.headings.hits(parts):
        is_at_an_end = hit.start == 0 or hit.stop == len(parts)
        rest = " ".join(parts[: hit.start] + parts[hit.stop :])
        if hit.concept in nouns and is_at_an_end and len(rest) > 1 and rest in known.grades:
            return tuple(known.grades[rest])
    ends = [known.grades.get(phrase_key(part)) for part in _BETWEEN.split(words)]
    if len(ends) == 2 and ends[0] and ends[1] and abs(ends[0][0].step - ends[1][0].step) <= 1.5:
        return (ends[0][0]._replace(step=(ends[0][0].step + ends[1][0].step) / 2),)
    return ()


@remembered
def grade_within(text: str) -> Grade | None:
    """The first word of a scale in a longer description, such as 'very rarely happening'."""
    parts = tokens(text[:200])[:14]
    known = lexicon()
    for start in range(len(parts)):
        for stop in range(min(start + 5, len(parts)), start, -1):
            key = " ".join(parts[start:stop])
            found = known.grades.get(key) if len(key) > 2 or not key.isascii() else None
            if found and start and parts[start - 1] in known.cells["negation"]:
                return found[0]._replace(step=1)
            if found:
                return found[0]
    return Grade("amount", 0.5, "en") if parts and parts[0] in known.cells["negation"] else None


def looks_rated(text: str) -> bool:
    """Whether the text is a rating on some scale, as opposed to a name."""
    mark = mark_of(text) if len(text) <= 60 else None
    return mark is not None and mark.is_plain


def stacked_marks(text: str) -> list[Mark]:
    """The ratings of a cell that holds one on each line, for hazards that share a row."""
    lines = [line for line in text.splitlines() if line.strip()]
    marks = [mark for line in lines if looks_rated(line) and (mark := mark_of(line))]
    is_of_one_kind = len({mark.code is None for mark in marks}) == 1
    return marks if len(marks) == len(lines) > 1 and is_of_one_kind else []


@remembered
def numbered_label(text: str) -> Mark | None:
    """A legend's line such as '3. Over three days off work', whatever its words are."""
    match = re.fullmatch(r"([0-9]{1,2})[.)]? +([^\W\d].*)", tidy(text[:300]))
    return Mark(Decimal(match[1]), match[2], grades_of(match[2])) if match else None


class RiskMark(NamedTuple):
    """A risk as its author typed it. Either part may be absent."""

    score: Decimal | str | None = None
    """A number, or the code of a cell such as 3C."""
    words: str = ""


@remembered
def risk_mark(text: str) -> RiskMark | None:
    """Take '12', 'High', '12 - High' or '3C medium' apart. None if it is anything longer."""
    line = tidy(text[:200])
    if (value := _quantity(line)) is not None and not _CELL_CODE.fullmatch(line):
        return RiskMark(without_noise(value))
    scores = _SCORE.findall(line.rpartition("=")[2])
    words = tidy(_SCORE.sub(" ", line.rpartition("=")[2])).strip(" -–—:,.()[]/")
    mark = mark_of(words)
    words = mark.words if mark and mark.grades else words
    if not line or len(scores) > 1 or len(tokens(words)) > 6:
        return None
    score = next(
        (
            value if (value := number(text_of_score)) is not None else text_of_score.upper()
            for text_of_score in scores
        ),
        None,
    )
    return RiskMark(score, words) if words or scores else None
