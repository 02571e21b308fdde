"""Puts cells into a workbook so that text stays text, and saves it repeatably."""

import datetime
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from ora_kg.config.matrices import matrix_text
from ora_kg.formats.limits import CELL_CHARACTERS
from ora_kg.formats.sheet import column_letters
from ora_kg.graph.answers import Value
from ora_kg.interpret.own_sheets import OWN_SHEETS, STAMP
from ora_kg.model.matrix import Level, Matrix
from ora_kg.names import visible
from ora_kg.version import WORKBOOK_FORMAT

WRAPPED = Alignment(wrap_text=True, horizontal="left", vertical="top")
BOLD = Font(name="Calibri", size=11, bold=True)
_HEADING = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_WIDEST_ON_A4 = 215
_WORKSHEET = (
    b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    b"<sheetData>%s</sheetData></worksheet>"
)


def fill(colour: str) -> PatternFill:
    return PatternFill("solid", start_color=colour.lstrip("#"), end_color=colour.lstrip("#"))


def new_workbook() -> Workbook:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    return workbook


def put_cell(sheet: Worksheet, row: int, column: int, value: Value, is_styled: bool = True) -> None:
    if value is None or value == "":
        return
    cell = sheet.cell(row, column)
    if is_styled:
        cell.alignment = WRAPPED
    if not isinstance(value, str):
        cell.value = value
        return
    # Spreadsheets read _x000A_ as an escape, and openpyxl takes a leading = for a formula.
    cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", visible(value))[:CELL_CHARACTERS]
    cell.data_type = "s"
    if value.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True


def put_row(sheet: Worksheet, row: int, values: Sequence[Value]) -> None:
    for column, value in enumerate(values, 1):
        put_cell(sheet, row, column, value)


def fit_height(sheet: Worksheet, row: int, values: Sequence[Value]) -> None:
    """Not every spreadsheet fits rows to their text on opening, and a cut row hides controls."""
    lines = max(
        (
            sum(
                math.ceil(1.15 * len(line) / sheet.column_dimensions[column_letters(index)].width)
                or 1
                for line in str(value).split("\n")
            )
            for index, value in enumerate(values)
            if value
        ),
        default=1,
    )
    if lines > 1:
        sheet.row_dimensions[row].height = min(15 * lines + 3, 409)


def put_body(sheet: Worksheet, first: int, rows: Iterable[Sequence[Value]]) -> None:
    for row, values in enumerate(rows, first):
        put_row(sheet, row, values)
        fit_height(sheet, row, values)


def set_widths(sheet: Worksheet, widths: Sequence[int]) -> None:
    """Set the columns' widths, and print them across one page that lies on its long side."""
    for index, width in enumerate(widths):
        sheet.column_dimensions[column_letters(index)].width = width
    sheet.page_setup.orientation = "landscape"
    choose_paper(sheet)
    sheet.page_setup.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins = PageMargins(0.4, 0.4, 0.5, 0.6, 0.3, 0.3)
    if (footer := sheet.oddFooter) is not None:
        footer.left.text, footer.right.text = "&F: &A", "Page &P of &N"


def choose_paper(sheet: Worksheet) -> None:
    """A3 for a sheet whose text would print at less than about 7 pt on A4."""
    width = sum(own.width for own in sheet.column_dimensions.values() if not own.hidden)
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A3 if width > _WIDEST_ON_A4 else sheet.PAPERSIZE_A4


def level_text(level: Level) -> str:
    """As the drop-downs offer it."""
    return level.label if level.label == str(level.code) else f"{level.code} - {level.label}"


def put_headings(sheet: Worksheet, row: int, headings: Sequence[Value]) -> None:
    put_body(sheet, row, [headings])
    for column in range(1, len(headings) + 1):
        sheet.cell(row, column).font = _HEADING
        sheet.cell(row, column).fill = fill("33475B")


def put_header(sheet: Worksheet, row: int, headings: Sequence[str], widths: Sequence[int]) -> None:
    """The headings of a sheet's one table. They stay in view, and repeat on every page."""
    set_widths(sheet, widths)
    put_headings(sheet, row, headings)
    sheet.freeze_panes = f"A{row + 1}"
    sheet.print_title_rows = f"{row}:{row}"


def define(sheet: Worksheet, name: str, first: tuple[int, int], last: tuple[int, int]) -> None:
    """Name a range for the whole workbook. Its corners are a row and a column, counted from 1."""
    corners = dict.fromkeys(f"${column_letters(column - 1)}${row}" for row, column in (first, last))
    assert sheet.parent
    area = f"{sheet.title}!{':'.join(corners)}"
    sheet.parent.defined_names[name] = DefinedName(name, attr_text=area)


def own_sheet(workbook: Workbook, name: str) -> Worksheet:
    """A sheet that the importer knows by its first cell, and does not search for tables."""
    sheet: Worksheet = workbook.create_sheet(name)
    sheet["A1"] = OWN_SHEETS[name]
    sheet["A1"].font = BOLD
    return sheet


def add_stamp(workbook: Workbook, matrix: Matrix, settings: Mapping[str, str]) -> None:
    sheet = workbook.create_sheet("About")
    put_row(sheet, 1, [STAMP, WORKBOOK_FORMAT])
    put_row(
        sheet,
        2,
        [
            "Keep this sheet",
            "It records the format, and the matrix before any edit. Edit that on the Matrix sheet.",
        ],
    )
    lines = [("Matrix", line) for line in matrix_text(matrix).splitlines()]
    for row, pair in enumerate([*lines, *settings.items()], 3):
        put_row(sheet, row, pair)
    set_widths(sheet, [26, 110])


def workbook_bytes(workbook: Workbook, last_sheet: bytes) -> bytes:
    """With no clock in it, so that the same content gives the same file.

    `last_sheet` is the XML of the rows of the last sheet, which the workbook must leave empty.
    """
    workbook.properties.creator = "ora-kg"
    workbook.properties.created = workbook.properties.modified = datetime.datetime(2000, 1, 1)
    draft, result = io.BytesIO(), io.BytesIO()
    ExcelWriter(workbook, ZipFile(draft, "w")).save()
    with ZipFile(draft) as source, ZipFile(result, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == f"xl/worksheets/sheet{len(workbook.worksheets)}.xml":
                part = _WORKSHEET % last_sheet
            target.writestr(ZipInfo(name), part, ZIP_DEFLATED)
    return result.getvalue()
