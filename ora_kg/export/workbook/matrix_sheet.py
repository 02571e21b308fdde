"""The Matrix sheet. The importer and the workbook's own formulas both read it."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from openpyxl import Workbook
from openpyxl.formatting.rule import FormulaRule
from openpyxl.worksheet.worksheet import Worksheet

from ora_kg.config.matrix_grids import class_of
from ora_kg.export.workbook.forms import CENTRED, HELP, mark_inputs, offer, put_help
from ora_kg.export.workbook.writing import (
    BOLD,
    WRAPPED,
    define,
    fill,
    own_sheet,
    put_body,
    put_headings,
    put_row,
    set_widths,
)
from ora_kg.formats.sheet import column_letters
from ora_kg.graph.answers import Value
from ora_kg.interpret import matrix_sheet as labels
from ora_kg.interpret.own_sheets import CLASS_GRID
from ora_kg.model.matrix import STRENGTH_MEANINGS, Code, Level, Matrix
from ora_kg.output.colours import category_colours

SPARE = 1
"""The empty rows under each list. More can be inserted above them."""
_HELP = (
    "Edit the green cells: the scores follow, here and in ora-kg. To add a level, insert a row in "
    "its list, and a row or a column with its code in the grid. Ratings that are typed already are "
    "not converted. Separate other names with a semicolon."
)


def add_matrix_sheet(workbook: Workbook, matrix: Matrix) -> None:
    sheet = own_sheet(workbook, "Matrix")
    width = labels.GRID_START + len(matrix.severities) + SPARE
    set_widths(sheet, [24, 34, *[16] * max(width - 2, 4)])
    sheet.page_setup.orientation = "portrait"
    put_help(sheet, 2, _HELP, 6)
    _add_scoring(sheet, matrix)
    row = _add_grid(sheet, 6, CLASS_GRID, matrix, "class", _class_in(matrix))
    row = _add_classes(sheet, row, matrix)
    for axis, heading in (
        ("likelihood", f"{labels.LIKELIHOODS} (least likely first)"),
        ("severity", f"{labels.SEVERITIES} (mildest first)"),
    ):
        row = _add_scale(sheet, row, heading, axis, matrix.levels(axis))
    row = _add_strengths(sheet, row, matrix)
    if matrix.scores:
        _add_grid(sheet, row, labels.SCORE_GRID, matrix, "score", _score_in(matrix))


def colour_by_class(sheet: Worksheet, cells: str, class_cell: str, matrix: Matrix) -> None:
    """`class_cell` holds the class for the first of the cells."""
    for rank, colour in enumerate(category_colours(matrix).values(), 1):
        condition = f'AND({class_cell}<>"",{class_cell}=INDEX(category_labels,{rank}))'
        rule = FormulaRule([condition], fill=fill(colour))  # type: ignore[no-untyped-call]
        sheet.conditional_formatting.add(cells, rule)


def _plain(code: Code) -> Value:
    return float(code) if isinstance(code, Decimal) else code


def _class_in(matrix: Matrix) -> Callable[[int, int], Value]:
    return lambda row, column: (
        class_of(matrix, matrix.likelihoods[row], matrix.severities[column]) or labels.NO_CLASS
    )


def _score_in(matrix: Matrix) -> Callable[[int, int], Value]:
    return lambda row, column: _plain(matrix.scores[row][column])


def _add_scoring(sheet: Worksheet, matrix: Matrix) -> None:
    scoring = labels.SCORING_WORDS[matrix.scoring]
    put_body(sheet, 3, [[labels.NAME, matrix.label], [labels.SCORE, scoring]])
    sheet["A3"].font = sheet["A4"].font = BOLD
    mark_inputs(sheet, [3, 4], [2])
    offer(sheet, "B4", "scorings")
    define(sheet, "typed_scoring", (4, 2), (4, 2))


def _add_list(
    sheet: Worksheet, top: int, name: str, headings: list[str], rows: Sequence[Sequence[Value]]
) -> int:
    """Returns the next block's row. The name spans the headings too, so it grows with the list."""
    last = top + len(rows) + SPARE
    put_headings(sheet, top, headings)
    put_body(sheet, top + 1, rows)
    mark_inputs(sheet, range(top + 1, last + 1), range(1, len(headings) + 1))
    define(sheet, name, (top, 1), (last + 1, len(headings)))
    return last + 2


def _add_scale(sheet: Worksheet, top: int, heading: str, axis: str, levels: Sequence[Level]) -> int:
    headings = [heading, "Name", "Other names"]
    rows = [[_plain(level.code), level.label, "; ".join(level.aliases)] for level in levels]
    if axis == "likelihood":
        headings.append("Lowest probability")
        rows = [[*row, level.lowest_probability] for row, level in zip(rows, levels, strict=True)]
    return _add_list(sheet, top, f"typed_{axis}", headings, rows)


def _add_classes(sheet: Worksheet, top: int, matrix: Matrix) -> int:
    words = labels.ACCEPTABILITY_WORDS
    rows = [
        [own.label, words.get(own.acceptability or ""), "; ".join(own.aliases)]
        for own in matrix.categories
    ]
    headings = [f"{labels.CLASSES} (lowest first)", "Acceptability", "Other names"]
    last = top + len(rows) + SPARE
    offer(sheet, f"B{top + 1}:B{last}", f'"{",".join(words.values())}"')
    colour_by_class(sheet, f"A{top + 1}:A{last}", f"A{top + 1}", matrix)
    return _add_list(sheet, top, "typed_classes", headings, rows)


def _add_strengths(sheet: Worksheet, top: int, matrix: Matrix) -> int:
    put_headings(
        sheet, top, [labels.STRENGTH_LIMITS, "Highest likelihood that gets past", "Meaning"]
    )
    for (strength, meaning), rank in zip(STRENGTH_MEANINGS.items(), matrix.ceilings, strict=True):
        row = top + strength
        put_row(sheet, row, [strength, _plain(matrix.likelihoods[rank - 1].code), meaning])
        mark_inputs(sheet, [row], [2])
        sheet.cell(row, 3).font = HELP
    last = top + len(STRENGTH_MEANINGS)
    for row in range(top, last + 1):
        sheet.merge_cells(f"C{row}:F{row}")
        sheet.row_dimensions[row].height = 30
    define(sheet, "typed_strengths", (top + 1, 2), (last, 2))
    return last + 2


def _add_grid(
    sheet: Worksheet,
    top: int,
    heading: str,
    matrix: Matrix,
    name: str,
    content: Callable[[int, int], Value],
) -> int:
    """The codes of the severities run across and those of the likelihoods down, likeliest first."""
    across = range(len(matrix.severities))
    columns = range(labels.GRID_START + 1, labels.GRID_START + len(across) + SPARE + 1)
    codes = [_plain(level.code) for level in matrix.severities]
    put_headings(sheet, top, [heading, "Likelihood down, severity across", *codes, *[None] * SPARE])
    for row, index in enumerate(reversed(range(len(matrix.likelihoods))), top + 2):
        code = _plain(matrix.likelihoods[index].code)
        put_body(sheet, row, [[code, None, *(content(index, column) for column in across)]])
    rows = range(top + 2, top + 2 + len(matrix.likelihoods) + SPARE)
    mark_inputs(sheet, rows, [1, *columns])
    for row in rows:
        sheet.cell(row, 2, _name_of("likelihood", f"A{row}")).alignment = WRAPPED
    for column in columns:
        sheet.cell(top + 1, column, _name_of("severity", f"{column_letters(column - 1)}{top}"))
        for row in (top, top + 1, *rows):
            sheet.cell(row, column).alignment = CENTRED
    first = f"{column_letters(labels.GRID_START)}{rows[0]}"
    cells = f"{first}:{column_letters(columns[-1] - 1)}{rows[-1]}"
    if name == "class":
        offer(sheet, cells, "category_choices", is_closed=False)
        colour_by_class(sheet, cells, first, matrix)
    define(sheet, f"{name}_grid", (top, 1), (rows[-1] + 1, columns[-1] + 1))
    return rows[-1] + 2


def _name_of(axis: str, cell: str) -> str:
    return f'=IF({cell}="","",IFERROR(VLOOKUP({cell},typed_{axis},2,FALSE)&"","?"))'
