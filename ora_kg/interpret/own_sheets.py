"""The sheets that ora-kg itself writes into a workbook, and what they record."""

from itertools import islice

from ora_kg.config.carried import TERMS as CARRIED
from ora_kg.config.matrices import configured_matrix
from ora_kg.config.toml import Section
from ora_kg.errors import InputError
from ora_kg.formats.sheet import Sheet
from ora_kg.model.first_view import FOLDED_HEADINGS
from ora_kg.model.matrix import Matrix
from ora_kg.version import WORKBOOK_FORMAT

STAMP = "ora-kg workbook format"
"""In A1 of the sheet on which our own workbooks record their format and their matrix."""

OWN_SHEETS = {
    name: f"ora-kg {name.lower()}"
    for name in (
        *("Findings", "Scores", "Lists", "Help", "Workings", "Example"),
        *("Document", "Matrix", "Waivers"),
        *("SORA operation", "SORA compliance", "SORA steps"),
    )
}
"""The text in A1 of the other sheets that we write. None holds a table of the assessment."""

CLASS_GRID = "Class of each risk"
"""The title of the grid on the Matrix sheet."""

OPERATION_MARKS = (OWN_SHEETS["SORA operation"], "ora-kg: the SORA operation")
"""In A1 of the operation's sheet, in format 1 and since then.

Release 1.0.0 reads the first before it looks at the format, and would report each question.
"""


def check_format(sheets: list[Sheet]) -> None:
    for sheet in (sheet for sheet in sheets if sheet.text(0, 0) == STAMP):
        if sheet.text(0, 1) not in map(str, range(1, WORKBOOK_FORMAT + 1)):
            raise InputError(
                f"it is in format {sheet.text(0, 1)}, and this release reads formats 1 to "
                f"{WORKBOOK_FORMAT}. Upgrade ora-kg.",
                *sheet.place(0, 1),
            )


def stamped_matrix(sheets: list[Sheet]) -> Matrix | None:
    """The matrix with which an exported workbook or the template was made."""
    for sheet in (sheet for sheet in sheets if sheet.text(0, 0) == STAMP):
        lines = [sheet.text(row, 1) for row in sheet.rows if sheet.text(row, 0) == "Matrix"]
        return configured_matrix(Section.from_text("\n".join(lines), sheet.file))
    return None


def stamped_settings(sheets: list[Sheet]) -> dict[str, str]:
    return {
        sheet.text(row, 0): sheet.text(row, 1)
        for sheet in sheets
        if sheet.text(0, 0) == STAMP
        for row in sheet.rows
        if sheet.text(row, 0) in CARRIED
    }


def _has_forms(sheets: list[Sheet]) -> bool:
    """Whether the workbook is one of ours, of format 2 or later."""
    return any(sheet.text(0, 0) == STAMP and sheet.text(0, 1) != "1" for sheet in sheets)


def restore_marks(sheets: list[Sheet]) -> None:
    """Put a sheet's mark back into A1, where its author has moved it or typed over it.

    Otherwise an edited matrix would be passed over, and the example read as part of the assessment.
    """
    marks = {*OWN_SHEETS.values(), *OPERATION_MARKS}
    by_title = {"Matrix": OWN_SHEETS["Matrix"], "SORA operation": OPERATION_MARKS[-1]}
    has_forms = _has_forms(sheets)
    for sheet in sheets:
        corner = (text for cells in islice(sheet.rows.values(), 5) for text in cells[:3])
        mark = next((text for text in corner if text in marks), None)
        if not mark and has_forms and sheet.rows:
            has_grid = any(sheet.text(row, 0) == CLASS_GRID for row in sheet.rows)
            mark = OWN_SHEETS["Matrix"] if has_grid else by_title.get(sheet.title)
        if mark and sheet.text(0, 0) != mark:
            first = [mark, *sheet.rows.get(0, [])[1:]]
            sheet.rows = {0: first} | {row: cells for row, cells in sheet.rows.items() if row}


def unfold_own_groups(sheets: list[Sheet]) -> None:
    """Count the columns that our own workbooks fold away as in view. Format 1 folded none."""
    if not _has_forms(sheets):
        return
    for sheet in sheets:
        folded = FOLDED_HEADINGS.get(sheet.title.rstrip(" 0123456789"), frozenset())
        sheet.hidden_columns -= {
            n for n, text in enumerate(sheet.rows.get(0, ())) if text in folded
        }
