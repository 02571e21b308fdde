"""Finds a risk matrix that is drawn in cells, in any orientation."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise, product

from ora_kg.errors import Place
from ora_kg.formats.sheet import Position, Sheet
from ora_kg.interpret.lexicon import phrases_in, remembered
from ora_kg.interpret.marks import Mark, RiskMark, mark_of, numbered_label, risk_mark
from ora_kg.interpret.scales.legend import Legend, axis_named, axis_of_words, grade_in, size_of
from ora_kg.interpret.scales.margins import beside, filled_cells
from ora_kg.model.fields import AXES

_LARGEST = 11
_MOST_CELLS = 4000


@dataclass(frozen=True)
class Grid:
    rows: tuple[Mark, ...]
    """The level of each row, with its code and its words from wherever they stand."""
    columns: tuple[Mark, ...]
    cells: tuple[tuple[RiskMark, ...], ...]
    row_axis: str
    """The axis that runs down it, or '' if nothing says."""
    place: Place
    area: frozenset[Position]

    def flipped(self) -> "Grid":
        other = {"likelihood": "severity", "severity": "likelihood"}.get(self.row_axis, "")
        cells = tuple(zip(*self.cells, strict=True))
        return Grid(self.columns, self.rows, cells, other, self.place, self.area)

    def legends(self) -> Iterator[Legend]:
        """A legend for each of the grid's two scales. Its classes tell which way they run."""
        for grid in (self, self.flipped()):
            entries = tuple((mark.code, mark.words) for mark in grid.rows)
            steps = [sum(_weight(cell) for cell in row) for row in grid.cells]
            direction = (steps[-1] > steps[0]) - (steps[-1] < steps[0])
            first, last = entries[0][0], entries[-1][0]
            if first is not None and last is not None and size_of(first) > size_of(last):
                direction = -direction
            legend = Legend(grid.row_axis, entries, self.place)
            yield Legend(grid.row_axis, entries, self.place, None, legend.direction or direction)


def _weight(cell: RiskMark) -> float:
    grade = grade_in(cell.words) if cell.words else None
    return grade.step if grade else 0


def grids_in(sheet: Sheet) -> list[Grid]:
    """The risk matrices that are drawn on the sheet, the largest first."""
    marks = {at: mark for at, text in filled_cells(sheet) if (mark := _cell_value(text))}
    found: list[Grid] = []
    for corner in marks if len(marks) < _MOST_CELLS else ():
        rows, columns = (_line(sheet, marks, corner, *way) for way in ((1, 0), (0, 1)))
        if min(len(rows), len(columns)) < 3 or any(corner in grid.area for grid in found):
            continue
        sizes = product(
            range(len(rows), max(len(rows) - 3, 2), -1),
            range(len(columns), max(len(columns) - 3, 2), -1),
        )
        for height, width in sorted(sizes, key=lambda size: -size[0] * size[1]):
            if grid := _grid(sheet, rows[:height], columns[:width]):
                found.append(grid)
                break
    return sorted(found, key=lambda grid: -len(grid.area))


@remembered
def _cell_value(text: str) -> RiskMark | None:
    mark = risk_mark(text) if len(text) < 80 else None
    is_class = mark and (
        mark.score is not None
        or len(text) < 3
        or grade_in(mark.words)
        or phrases_in(text) & {"acceptable", "review", "unacceptable"}
    )
    return mark if is_class else None


def _line(
    sheet: Sheet, marks: dict[Position, RiskMark], start: Position, down: int, right: int
) -> list[int]:
    line = [start[right]]
    for at in beside(sheet, start, down, right, _LARGEST):
        if sheet.anchor(*at) not in marks:
            break
        line.append(at[right])
    return line


def _grid(sheet: Sheet, rows: list[int], columns: list[int]) -> Grid | None:
    values = [[_cell_value(sheet.text(row, column)) for column in columns] for row in rows]
    cells = [[cell for cell in line if cell] for line in values]
    if any(len(line) < len(columns) for line in cells) or not _is_ordered(cells):
        return None
    down, down_title = _labels(sheet, rows, columns, is_down=True)
    across, across_title = _labels(sheet, columns, rows, is_down=False)
    if not (down and across) or not _follows_its_labels(cells, down, across):
        return None
    area = frozenset(product(rows, columns))
    if not any(cell.words for line in cells for cell in line):
        key = _colour_key(sheet, area)
        cells = [
            [
                cell._replace(words=key.get(sheet.fills.get((row, at), ""), ""))
                for at, cell in zip(columns, line, strict=True)
            ]
            for row, line in zip(rows, cells, strict=True)
        ]
    other = dict(zip(AXES, AXES[::-1], strict=True))
    axis = (
        axis_of_words([mark.words for mark in down if mark.words])
        or other.get(axis_of_words([mark.words for mark in across if mark.words]))
        or (down_title if down_title != across_title else "")
        or other.get(across_title if down_title != across_title else "")
        or _corner_axis(sheet, rows[0], columns[0])
    )
    return Grid(
        down, across, tuple(map(tuple, cells)), axis, sheet.place(rows[0], columns[0]), area
    )


def _is_ordered(cells: list[list[RiskMark]]) -> bool:
    """Whether the risk rises towards one corner, give or take a slip."""
    flat = [cell for line in cells for cell in line]
    forms = {(type(cell.score), bool(cell.words)) for cell in flat}
    if len(forms) > 1 or len(set(flat)) < 2:
        return False
    sizes = [
        [float(c.score) if isinstance(c.score, Decimal) else _weight(c) for c in line]
        for line in cells
    ]
    for lines in (sizes, list(zip(*sizes, strict=True))):
        steps = [
            later - earlier
            for line in lines
            for earlier, later in pairwise(line)
            if earlier and later
        ]
        rises, falls = sum(change > 0 for change in steps), sum(change < 0 for change in steps)
        if min(rises, falls) > max(rises, falls) // 4 or (steps and not rises + falls):
            return False
    return len({cell.words.lower() for cell in flat}) <= 6


def _labels(
    sheet: Sheet, lines: list[int], others: list[int], is_down: bool
) -> tuple[tuple[Mark, ...], str]:
    """The levels along one edge of the grid, and the axis that their title names."""

    def text(line: int, at: int) -> str:
        return sheet.text(line, at) if is_down else sheet.text(at, line)

    for edge, way in ((others[0], -1), (others[-1], 1)):
        start = (lines[0], edge) if is_down else (edge, lines[0])
        if is_down:
            near = [column for _, column in beside(sheet, start, 0, way, 4)]
        else:
            near = [row for row, _ in beside(sheet, start, way, 0, 4)]
        tiers = [[text(line, at) for line in lines] for at in near]
        levels = _levels(tiers[:3])
        if levels:
            titles = (axis_named(label) for tier in tiers for label in tier if not _mark(label))
            return levels, next((axis for axis in titles if axis in AXES), "")
    return (), ""


def _mark(text: str) -> Mark | None:
    return numbered_label(text) or mark_of(text)


def _levels(tiers: list[list[str]]) -> tuple[Mark, ...]:
    """The levels in the lines of labels beside a grid. One may hold codes and another words."""
    codes: list[Mark] = []
    words: list[str] = []
    for tier in (texts for texts in tiers if any(texts)):
        marks = [mark for text in tier if (mark := _mark(text))]
        is_distinct = len(set(tier)) == len(tier) and all(tier)
        sizes = [size_of(mark.code) for mark in marks if mark.code is not None]
        if len(set(sizes)) == len(tier) and sorted(sizes) in (sizes, sizes[::-1]):
            codes = codes or marks
        elif is_distinct and not sizes and (2 * len(marks) >= len(tier) or codes):
            words = words or [mark.words if (mark := _mark(text)) else text for text in tier]
        elif not is_distinct:
            break
    if codes:
        labels = words or [""] * len(codes)
        return tuple(
            mark._replace(words=mark.words or label)
            for mark, label in zip(codes, labels, strict=True)
        )
    return tuple(Mark(None, label) for label in words)


def _follows_its_labels(
    cells: list[list[RiskMark]], down: tuple[Mark, ...], across: tuple[Mark, ...]
) -> bool:
    """Whether the cells fit the labels along their edges.

    A grid of bare numbers must hold the products or sums of its labels, unless those are clearly
    levels.
    """
    if cells[0][0].words or isinstance(cells[0][0].score, str):
        return True
    numbers = [
        (cell.score, row.number, column.number)
        for row, line in zip(down, cells, strict=True)
        for column, cell in zip(across, line, strict=True)
    ]
    hits = sum(
        a is not None and b is not None and score in (a * b, a + b) for score, a, b in numbers
    )
    return hits >= 0.8 * len(numbers) or all(map(_are_plain_levels, (down, across)))


def _are_plain_levels(marks: tuple[Mark, ...]) -> bool:
    numbers = [mark.number for mark in marks if mark.number is not None]
    return not numbers or (all(mark.words for mark in marks) and max(numbers) <= len(marks))


def _corner_axis(sheet: Sheet, row: int, column: int) -> str:
    """The axis of the rows, from a corner such as 'Likelihood / Severity', which names it first."""
    for text in (sheet.text(row - up, column - left) for up in (1, 2) for left in (1, 2)):
        axes = [axis_named(part.strip()) for part in re.split(r"[/\\]", text)]
        if sorted(axes) == list(AXES):
            return axes[0]
    return ""


def _colour_key(sheet: Sheet, area: frozenset[Position]) -> dict[str, str]:
    """The class for each colour of the grid, from a cell of that colour or the text after it."""
    colours = {sheet.fills.get(at) for at in area}
    key: dict[str, str] = {}
    for at, colour in sorted(sheet.fills.items()):
        if at in area or colour not in colours or None in colours:
            continue
        texts = [sheet.text(*cell) for cell in (at, *beside(sheet, at, 0, 1, 2))]
        if names := [text for text in texts if len(text) > 1 and _names_a_class(text)]:
            key.setdefault(colour, names[0])
    return key if key.keys() == colours and len(set(key.values())) == len(key) else {}


def _names_a_class(text: str) -> bool:
    grade = grade_in(text[:40])
    is_class = grade is not None and grade.group != "likelihood" and not numbered_label(text)
    return is_class or bool(phrases_in(text) & {"acceptable", "review", "unacceptable"})
