"""The workbook, blank or filled in. templates/ora-template.xlsx is the default blank one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName

from ora_kg.config.settings import Waiver
from ora_kg.export.workbook.cells import Row
from ora_kg.export.workbook.forms import add_details_sheet, add_waivers_sheet
from ora_kg.export.workbook.formulas import log_result
from ora_kg.export.workbook.guidance import add_example, add_help
from ora_kg.export.workbook.lists import add_lists
from ora_kg.export.workbook.matrix_sheet import add_matrix_sheet
from ora_kg.export.workbook.tables import TableSheet, add_styles, write_table
from ora_kg.export.workbook.workings import Reach, Workings
from ora_kg.export.workbook.writing import add_stamp, new_workbook, workbook_bytes
from ora_kg.method import Method, new_methods
from ora_kg.model.fields import SIDES, TEMPLATE
from ora_kg.model.matrix import Matrix
from ora_kg.model.views import Details

_BLANK_ROWS = {"Bow ties": 200, "Controls": 500, "Barriers": 200, "Pathways": 200, "Events": 200}
"""How many rows the formulas cover in a table that is still empty."""
_MORE_ROWS = 100
"""How many they cover beyond the rows that an export fills in."""
_LEAST_LINES, _MOST_LINES = 10, 40


@dataclass
class Content:
    """What an export fills in."""

    tables: Sequence[tuple[str, list[Row]]] = ()
    details: Details | None = None
    waivers: Sequence[Waiver] = ()
    statuses: Sequence[str] = ()
    """The author's own words for a status that counts in the residual risk."""
    settings: Mapping[str, str] = field(default_factory=dict)
    methods: Sequence[Method] = field(default_factory=new_methods)
    add_results: Callable[[Workbook], None] | None = None


def template_bytes(matrix: Matrix, content: Content | None = None) -> bytes:
    content = content or Content()
    workbook = new_workbook()
    add_styles(workbook)
    add_details_sheet(workbook, content.details)
    tables = _table_sheets(content)
    reach = _reach(tables)
    workings = Workings({title: table.layout for title, table in tables.items()}, reach)
    for table in tables.values():
        formula_of = (
            workings.result if table.kind == "Bow ties" else partial(log_result, table.layout)
        )
        write_table(workbook.create_sheet(table.title), table, formula_of, matrix)
    names = f"Controls!$A$2:$A${reach.rows['Controls'] + 1}"
    workbook.defined_names["control_names"] = DefinedName("control_names", attr_text=names)
    for method in content.methods:
        method.add_input_sheets(workbook)
    add_matrix_sheet(workbook, matrix)
    add_waivers_sheet(workbook, content.waivers)
    if content.add_results:
        content.add_results(workbook)
    add_example(workbook, matrix)
    add_help(workbook)
    add_stamp(workbook, matrix, content.settings)
    add_lists(workbook, matrix, content.statuses)
    workbook.create_sheet("Workings").sheet_state = "hidden"
    return workbook_bytes(workbook, last_sheet=workings.sheet_data())


def _table_sheets(content: Content) -> dict[str, TableSheet]:
    sheets = {}
    for kind in TEMPLATE:
        filled = [rows for title, rows in content.tables if title == kind]
        for number, rows in enumerate(filled or [[]], 1):
            title = f"{kind} {number}" if number > 1 else kind
            sheets[title] = TableSheet(title, kind, rows)
    return sheets


def _reach(tables: Mapping[str, TableSheet]) -> Reach:
    cells = (row.get(f"{side}_control") for row in tables["Bow ties"].rows for side in SIDES)
    longest = max((len(str(cell).splitlines()) for cell in cells), default=0)
    filled = {title: len(tables[title].rows) for title in _BLANK_ROWS}
    return Reach(
        {
            title: rows + _MORE_ROWS if rows else _BLANK_ROWS[title]
            for title, rows in filled.items()
        },
        min(max(longest + 2, _LEAST_LINES), _MOST_LINES),
    )
