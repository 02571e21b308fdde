"""A risk matrix with a class in each cell, as a workbook's Matrix sheet shows it."""

import re
from dataclasses import replace
from decimal import Decimal

from ora_kg.model.matrix import Category, Level, Matrix
from ora_kg.names import tidy


def class_of(matrix: Matrix, likelihood: Level, severity: Level) -> str | None:
    """The label of the cell's class, whether the matrix lists cells or has bands of scores."""
    for category in reversed(matrix.categories):
        if f"{likelihood.code} {severity.code}" in category.cells:
            return category.label
        is_band = category.lowest_score is not None and not category.cells
        if is_band and Decimal(category.lowest_score or 0) <= _product(likelihood, severity):
            return category.label
    return None


def _product(likelihood: Level, severity: Level) -> Decimal:
    return Decimal(likelihood.code) * Decimal(severity.code)


def other_names(text: str) -> tuple[str, ...]:
    return tuple(sorted({name for part in re.split("[;\n]", text) if (name := tidy(part))}))


def as_on_a_sheet(matrix: Matrix) -> Matrix:
    """What is read back from a Matrix sheet that shows this matrix."""

    def plain(levels: tuple[Level, ...]) -> tuple[Level, ...]:
        return tuple(
            replace(level, label=tidy(level.label), aliases=other_names(";".join(level.aliases)))
            for level in levels
        )

    labels = {
        f"{row.code} {column.code}": class_of(matrix, row, column)
        for row in matrix.likelihoods
        for column in matrix.severities
    }
    categories = tuple(
        replace(
            category,
            label=tidy(category.label),
            aliases=other_names(";".join(category.aliases)),
            lowest_score=None,
            cells=tuple(sorted(cell for cell, label in labels.items() if label == category.label)),
        )
        for category in matrix.categories
    )
    return replace(
        matrix,
        label=tidy(matrix.label),
        likelihoods=plain(matrix.likelihoods),
        severities=plain(matrix.severities),
        categories=categories,
    )


def classes_by_cell(matrix: Matrix) -> dict[str, Category]:
    """The class of each cell that has one, under the cell's two codes, such as '3 4'."""
    return {cell: own for own in as_on_a_sheet(matrix).categories for cell in own.cells}
