"""Reads the Matrix sheet of our workbooks: blocks of rows, each under a heading in column A."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NoReturn

from ora_kg.config.matrix_grids import as_on_a_sheet, other_names
from ora_kg.errors import InputError
from ora_kg.formats.sheet import Sheet
from ora_kg.interpret import values
from ora_kg.interpret.forms import label_key, standing_text
from ora_kg.interpret.own_sheets import CLASS_GRID
from ora_kg.model.falling_classes import FallingClassError, Grid, falls_in, misordered_axes
from ora_kg.model.matrix import (
    MOST_LEVELS,
    STRENGTHS,
    Category,
    Code,
    Level,
    Matrix,
    as_code,
    builtin_matrix,
    builtin_names,
    check_matrix,
)
from ora_kg.names import did_you_mean, name_key, tidy

NAME, SCORE = "Name of the matrix", "Score of a risk"
LIKELIHOODS, SEVERITIES, CLASSES = "Likelihood", "Severity", "Risk class"
SCORE_GRID, STRENGTH_LIMITS = "Score of each risk", "Strength"
SCORING_WORDS = {
    "product": "likelihood × severity",
    "sum": "likelihood + severity",
    "likelihood-severity": "likelihood code, then severity code",
    "severity-likelihood": "severity code, then likelihood code",
    "listed": "as in the grid of scores",
}
ACCEPTABILITY_WORDS = {
    "acceptable": "acceptable",
    "review": "acceptable with review",
    "unacceptable": "not acceptable",
}
NO_CLASS = "-"
GRID_START = 2
"""A grid's first column of cells. Before it stand a likelihood's code and, as a help, its name."""

_ORDERS = {
    "likelihood": f"the list under '{LIKELIHOODS}' runs from the least likely to the most",
    "severity": f"the list under '{SEVERITIES}' runs from the mildest to the worst",
}
_BLOCKS = {
    label_key(heading): heading
    for heading in (
        *(NAME, SCORE, LIKELIHOODS, SEVERITIES, CLASSES),
        *(CLASS_GRID, SCORE_GRID, STRENGTH_LIMITS),
    )
}


def matrix_on(sheet: Sheet, stamped: Matrix | None) -> Matrix:
    """The sheet's matrix. Until it is edited, that is the very one that the workbook records."""
    matrix = _MatrixSheet(sheet).matrix()
    if stamped and matrix == as_on_a_sheet(stamped):
        return stamped
    for standard in map(builtin_matrix, builtin_names()):
        if matrix == as_on_a_sheet(standard):
            return standard
        if matrix.label == standard.label:
            # A document must not claim the standard's matrix for another.
            return replace(matrix, label=f"{matrix.label} (edited)")
    return matrix


class _MatrixSheet:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._blocks: dict[str, list[int]] = {}
        """For each heading, its own row and then those below it."""
        rows: list[int] = []
        for row in sheet.rows:
            heading = _BLOCKS.get(label_key(sheet.text(row, 0)))
            if heading in self._blocks:
                self._fail(f"'{heading}' stands here a second time. Keep one.", row, 0)
            if heading:
                rows = self._blocks[heading] = []
            rows.append(row)

    def matrix(self) -> Matrix:
        likelihoods, severities = self._levels(LIKELIHOODS), self._levels(SEVERITIES)
        scoring = self._choice(self._block(SCORE)[0], 1, SCORING_WORDS, "way of scoring")
        matrix = Matrix(
            self._text(self._block(NAME)[0], 1) or "Custom matrix",
            scoring,
            likelihoods,
            severities,
            self._categories(likelihoods, severities),
            self._ceilings(likelihoods),
            scores=self._scores(likelihoods, severities) if scoring == "listed" else (),
        )
        try:
            check_matrix(matrix)
        except FallingClassError as error:
            self._refuse_fall(matrix, error.grid)
        except ValueError as error:
            fault = str(error).replace("strength_allows", f"'{STRENGTH_LIMITS}'")
            fault = fault.replace("lowest_probability", "the lowest probability")
            self._fail(f"{fault.replace('categories', 'classes').replace('category', 'class')}.")
        return matrix

    def _refuse_fall(self, matrix: Matrix, classes: Grid) -> NoReturn:
        grid = self._grid(CLASS_GRID, matrix.likelihoods, matrix.severities)
        (first, second), *others = falls_in(classes)
        lesser, greater = (
            f"{self._sheet.place(*grid[row][column]).cell} is {matrix.cell_in_words(row, column)}"
            for row, column in (first, second)
        )
        why = "more severe" if first[0] == second[0] else "more likely"
        fault = f"{lesser}, but {greater}. A {why} risk cannot have a lower class."
        if axes := misordered_axes(classes):
            orders = [_ORDERS[axis] for axis in axes]
            if len(axes) > 1:
                orders.append(f"the list under '{CLASSES}' starts with the lowest")
            remedy = f"Other cells fall in the same way, so check that {', that '.join(orders)}"
            header = self._block(LIKELIHOODS if axes[0] == "likelihood" else SEVERITIES)[0]
            self._fail(f"{fault} {remedy}, and that the grid's codes fit its cells.", header, 0)
        # A cell that is at odds with two of its neighbours is the likelier slip.
        row, column = second if any(second in fall for fall in others) else first
        self._fail(f"{fault} Change the class of one of these two cells.", *grid[row][column])

    def _fail(self, message: str, *at: int) -> NoReturn:
        sheet = self._sheet
        raise InputError(message, *(sheet.place(*at) if at else (sheet.file, sheet.name)))

    def _block(self, heading: str) -> list[int]:
        if heading not in self._blocks:
            self._fail(f"column A has no heading '{heading}'. Restore it from a new template.")
        return self._blocks[heading]

    def _text(self, row: int, column: int) -> str:
        text = tidy(standing_text(self._sheet, row, column))
        if values.is_formula_fault(text):
            self._fail("this formula has no value that can be read. Type the value.", row, column)
        return text

    def _code(self, row: int, column: int) -> Code:
        text = self._text(row, column)
        number = values.number(text) if "e-" in text else None
        return as_code(text if number is None else f"{number:f}")

    def _choice(self, row: int, column: int, words: dict[str, str], what: str) -> str:
        text = self._text(row, column)
        typed = name_key(text).replace(" x ", " × ")
        chosen = [key for key, own in words.items() if typed in (key, own)]
        if not chosen:
            offered = "; ".join(words.values())
            self._fail(f"'{text}' is no {what}. Choose one of these: {offered}.", row, column)
        return chosen[0]

    def _entries(self, heading: str) -> Iterator[int]:
        """The rows of a list that are filled in. Each needs its first cell."""
        for row in self._block(heading)[1:]:
            if self._text(row, 0):
                yield row
            elif self._text(row, 1):
                self._fail(f"this row under '{heading}' needs its first cell too.", row, 0)

    def _levels(self, heading: str) -> tuple[Level, ...]:
        levels = tuple(
            Level(
                self._code(row, 0),
                self._text(row, 1) or str(self._code(row, 0)),
                other_names(standing_text(self._sheet, row, 2)),
                self._probability(row, 3) if heading == LIKELIHOODS else None,
            )
            for row in self._entries(heading)
        )
        if not 1 <= len(levels) <= MOST_LEVELS:
            self._fail(f"list 1 to {MOST_LEVELS} levels below this.", self._block(heading)[0], 0)
        return levels

    def _probability(self, row: int, column: int) -> float | None:
        if not (text := self._text(row, column)):
            return None
        if (number := values.number(text)) is None:
            self._fail(f"'{text}' is no probability. Write a number from 0 to 1.", row, column)
        return float(number)

    def _rank(self, row: int, column: int, levels: tuple[Level, ...], axis: str) -> int:
        """The rank of the level that the cell names by its code, its name, or both."""
        text = name_key(str(self._code(row, column)))
        ranks = {
            name_key(form): rank
            for rank, level in enumerate(levels, 1)
            for form in (str(level.code), level.label, f"{level.code} - {level.label}", level.name)
        }
        if text not in ranks:
            codes, shown = ", ".join(str(level.code) for level in levels), self._text(row, column)
            self._fail(f"'{shown}' is no {axis} of this sheet. Write one of {codes}.", row, column)
        return ranks[text]

    def _grid(
        self, heading: str, likelihoods: tuple[Level, ...], severities: tuple[Level, ...]
    ) -> list[list[tuple[int, int]]]:
        """The position of each cell, by likelihood and severity. The sheet may have any order."""
        header, *body = self._block(heading)
        across = range(GRID_START, len(self._sheet.rows[header]))
        rows = self._axis([(row, 0) for row in body], likelihoods, "likelihood", header)
        columns = self._axis(
            [(header, column) for column in across], severities, "severity", header
        )
        return [[(row, column) for _, column in columns] for row, _ in rows]

    def _axis(
        self, cells: list[tuple[int, int]], levels: tuple[Level, ...], axis: str, header: int
    ) -> list[tuple[int, int]]:
        found: dict[int, tuple[int, int]] = {}
        for cell in (cell for cell in cells if self._text(*cell)):
            if found.setdefault(self._rank(*cell, levels, axis), cell) != cell:
                self._fail(f"the grid has this {axis} twice. Keep one.", *cell)
        for rank, level in enumerate(levels, 1):
            if rank not in found:
                self._fail(f"this grid lacks the {axis} '{level.name}'. Add its code.", header, 0)
        return [found[rank] for rank in sorted(found)]

    def _categories(
        self, likelihoods: tuple[Level, ...], severities: tuple[Level, ...]
    ) -> tuple[Category, ...]:
        rows = list(self._entries(CLASSES))
        labels = [self._text(row, 0) for row in rows]
        cells: dict[str, list[str]] = {name_key(label): [] for label in labels}
        grid = self._grid(CLASS_GRID, likelihoods, severities)
        for likelihood, line in zip(likelihoods, grid, strict=True):
            for severity, at in zip(severities, line, strict=True):
                text = self._text(*at)
                if name_key(text) in cells:
                    cells[name_key(text)].append(f"{likelihood.code} {severity.code}")
                elif text != NO_CLASS and (text or labels):
                    fault = f"'{text}' is not under '{CLASSES}'" if text else "this cell is empty"
                    hint = did_you_mean(text, labels)
                    self._fail(f"{fault}.{hint} Choose a class, or {NO_CLASS} for none.", *at)
        if labels and not any(cells.values()):
            self._fail("no cell of this grid has a class.", self._block(CLASS_GRID)[0], 0)
        return tuple(
            Category(
                label,
                self._acceptability(row),
                other_names(standing_text(self._sheet, row, 2)),
                cells=tuple(sorted(cells[name_key(label)])),
            )
            for row, label in zip(rows, labels, strict=True)
        )

    def _acceptability(self, row: int) -> str | None:
        if not self._text(row, 1):
            return None
        return self._choice(row, 1, ACCEPTABILITY_WORDS, "acceptability")

    def _scores(
        self, likelihoods: tuple[Level, ...], severities: tuple[Level, ...]
    ) -> tuple[tuple[Code, ...], ...]:
        grid = self._grid(SCORE_GRID, likelihoods, severities)
        for at in (at for line in grid for at in line):
            if isinstance(self._code(*at), str):
                self._fail("this cell needs a number as its score.", *at)
        return tuple(tuple(self._code(*at) for at in line) for line in grid)

    def _ceilings(self, likelihoods: tuple[Level, ...]) -> tuple[int, ...]:
        rows = list(self._entries(STRENGTH_LIMITS))
        if tuple(self._code(row, 0) for row in rows) != STRENGTHS:
            header = self._block(STRENGTH_LIMITS)[0]
            self._fail("list the strengths 1 to 5 below this, in that order.", header, 0)
        return tuple(self._rank(row, 1, likelihoods, "likelihood") for row in rows)
