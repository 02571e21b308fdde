"""What the cells of each column are like, from a sample of the rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

from ora_kg.formats.sheet import Sheet
from ora_kg.interpret.claims import RATING_ROLES
from ora_kg.interpret.lexicon import is_word, phrases_in, remembered
from ora_kg.interpret.marks import Mark, mark_of, stacked_marks
from ora_kg.interpret.table import Column, Located
from ora_kg.interpret.values import answer, is_blank, is_formula_fault
from ora_kg.model.languages import UNSPACED

_SAMPLE = 60
_CODE = re.compile(r"#?[^\W\d]{0,6}[-_. ]?[0-9]+(?:[-_./][0-9]+)*[a-z.]?")
_DATE = re.compile(r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{2,4}(?:[ T].*)?")
_CELL_CODE = re.compile(r"(?i)(?:[0-9] ?[a-f]|[a-f][0-9])(?: \w+)?")
_WORD = re.compile(rf"[{UNSPACED}]{{1,2}}|[^\W\d_]+")


@dataclass(eq=False)
class Profile:
    column: Column
    cells: list[str]
    """The column's text in each sampled row. Placeholders and failed formulas are empty."""

    @cached_property
    def texts(self) -> list[str]:
        return [text for text in self.cells if text]

    @cached_property
    def marks(self) -> list[Mark | None]:
        """The rating in each sampled row, or None where there is none."""
        return [mark_of(text) or next(iter(stacked_marks(text)), None) for text in self.cells]

    @cached_property
    def numbers(self) -> list[Decimal | None]:
        return [mark.number if mark else None for mark in self.marks]

    def share(self, count: int) -> float:
        return count / len(self.texts) if self.texts else 0

    @cached_property
    def rated(self) -> float:
        """The share of cells that are ratings on some scale.

        'DV4 - Too much' is one only under a heading that announces ratings.
        """
        meaning = self.column.meaning
        is_usual = self.share(sum(map(bool, self.marks))) >= 0.7
        is_announced = is_usual and (meaning.letters or meaning.weight(*RATING_ROLES) >= 2.5)
        is_rating = (
            mark.is_plain or is_announced if mark else _CELL_CODE.fullmatch(text)
            for mark, text in zip(self.marks, self.cells, strict=True)
        )
        return self.share(sum(map(bool, is_rating)))

    @cached_property
    def plainly_rated(self) -> float:
        """Like `rated`, without the cells that could be names: '2 - Dent', or a bare A, B or C."""
        marks = [
            mark
            for mark, text in zip(self.marks, self.cells, strict=True)
            if mark
            and mark.is_plain
            and not (len(text) == 1 and text.isalpha() and text.isascii() and not mark.grades)
        ]
        long = sum(len(text) > 60 for text in self.texts) if self.numeric < 0.5 else 0
        return self.share(max(len(marks) - long, 0))

    @cached_property
    def numeric(self) -> float:
        return self.share(sum(value is not None for value in self.numbers))

    @cached_property
    def words(self) -> float:
        """The mean number of words in a filled cell."""
        return self.share(sum(len(_WORD.findall(text[:200])) for text in self.texts))

    @cached_property
    def distinct(self) -> float:
        return self.share(len({text.lower() for text in self.texts}))

    @cached_property
    def filled(self) -> float:
        return len(self.texts) / len(self.cells) if self.cells else 0

    @cached_property
    def coded(self) -> float:
        """The share of cells that look like an ID."""
        return self.share(sum(bool(_CODE.fullmatch(text)) for text in self.texts))

    @cached_property
    def dated(self) -> float:
        return self.share(sum(bool(_DATE.fullmatch(text)) for text in self.texts))

    @cached_property
    def answered(self) -> float:
        """The share of cells that say yes or no."""
        said = (
            len(text) < 25 and not text.isdigit() and answer(text) is not None
            for text in self.texts
        )
        return self.share(sum(said))

    @cached_property
    def is_serial(self) -> bool:
        """Whether it counts the rows, as 1, 2, 3 or R-07, R-08."""
        ends = [re.search(r"([0-9]{1,9})\W?$", text) for text in dict.fromkeys(self.texts)]
        steps = [int(b[1]) - int(a[1]) for a, b in pairwise(ends) if a and b]
        is_long = len(steps) > 1 and len(ends) > 0.7 * len(self.texts)
        return is_long and self.coded > 0.8 and steps.count(1) >= 0.7 * len(steps)

    def graded(self, group: str) -> float:
        """The share of cells with a word that only this group of scales has."""
        matches = (
            mark and mark.grades and all(g.group == group for g in mark.grades)
            for mark in self.marks
        )
        return self.share(sum(map(bool, matches)))

    def saying(self, key: str) -> float:
        """The share of cells that hold a phrase under this key of the language files."""
        some = self.texts[:20]
        return sum(key in phrases_in(text) for text in some) / len(some) if some else 0


@dataclass
class Sample:
    """The columns of one table, or of several with the same headings."""

    profiles: list[Profile]
    sheet: Sheet
    rows: list[int]
    """The sampled rows of that sheet, which is the first that has any."""


def sample_of(tables: Sequence[Located]) -> Sample:
    picked = [(located.header, row) for located in tables[:50] for row in _typical_rows(located)]
    picked = picked[: 4 * _SAMPLE]
    profiles = [
        Profile(
            column,
            [_content(source.columns[index].text(source.sheet, row)) for source, row in picked],
        )
        for index, column in enumerate(tables[0].header.columns)
    ]
    first = picked[0][0] if picked else tables[0].header
    return Sample(profiles, first.sheet, [row for header, row in picked if header is first])


@remembered
def _content(text: str) -> str:
    is_empty = (
        is_blank(text)
        or is_formula_fault(text)
        or is_word("help", text)
        or is_word("no_control", text)
    )
    return "" if is_empty else text


def _typical_rows(located: Located) -> list[int]:
    """A sample of the table's rows.

    It leaves out sparse rows, such as titles, and a legend that follows a wide gap.
    """
    sheet, body = located.header.sheet, located.body
    rows = body[:_SAMPLE] + body[_SAMPLE :: max(len(body) // _SAMPLE, 1)]
    headed = [column for column in located.header.columns if column.heading]
    sizes = {
        row: len(
            {
                (t, t[:1].isdigit() and c.position)
                for c in headed
                if (t := _content(c.text(sheet, row)))
            }
        )
        for row in rows
    }
    usual = sorted(sizes.values())[-1 - len(rows) // 10] if rows else 0
    full = [row for row in rows if sizes[row] and 2 * sizes[row] >= usual]
    gaps = [later for earlier, later in pairwise(body[:_SAMPLE]) if later - earlier > 2]
    for gap in gaps:
        early = [row for row in full if row < gap]
        if len(early) >= 3 and not any(
            mark_of(text) is None and len(text) > 12 and sizes[gap] >= usual - 1
            for text in sheet.rows[gap]
        ):
            return early
    return full
