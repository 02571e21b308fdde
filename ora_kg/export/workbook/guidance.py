"""The sheets that are only there to be read: the help, and a worked example."""

from openpyxl import Workbook
from openpyxl.worksheet.worksheet import Worksheet

from ora_kg.config.matrix_grids import class_of
from ora_kg.export.workbook.forms import BORDER, CALCULATED, put_help
from ora_kg.export.workbook.writing import (
    BOLD,
    level_text,
    own_sheet,
    put_body,
    put_header,
    put_headings,
    set_widths,
)
from ora_kg.graph.answers import Value
from ora_kg.model.fields import KINDS, TEMPLATE
from ora_kg.model.matrix import STRENGTH_MEANINGS, Matrix

_GUIDE = (
    "Fill in the green cells, starting with Document, Bow ties and Controls. The Example sheet "
    "shows how. A Hazard log can stand in for the bow ties, or beside them. Any sheet that you do "
    "not need can stay empty.",
    "A cause and an effect that share a row share only the top event. Escalations lists what "
    "degrades a control. Pathways, Events and Barriers describe longer chains and probabilities.",
    "Rarely used columns, such as those for SORA on the Controls sheet, are folded away. Open "
    "them with the + above the columns. They count whether they are open or not.",
    "The grey cells are calculated. For more rows, copy the last row's grey cells down. They show "
    "? where a rating is missing, a control is not on the Controls sheet, or a result rests on a "
    "chain of bow ties or on the Pathways sheet. They do not see merged or struck-out cells.",
    "ora-kg works everything out for itself, follows chains, and checks what the grey cells show. "
    "Run 'ora-kg validate' or 'ora-kg report' on this file. To accept one of its findings, use the "
    "Waivers sheet.",
)
_BOW_TIE_KEYS = (
    *("activity", "top_event", "cause", "cause_likelihood", "prevention_control"),
    *("effect", "effect_likelihood", "recovery_control", "initial_severity"),
)
_CONTROL_KEYS = ("control", "strength", "control_type", "status", "evidence")
_CONTROLS = {
    "Return home when the link is lost": (4, "Safety Feature", "existing", "Flight test report 12"),
    "Radio survey of the route": (2, "Procedures and Training", "existing", "Manual, part B 4.2"),
    "Wind limit checked before take-off": (3, "Operational Controls", "existing", "Checklist 3"),
    "Parachute": (4, "Safety Device", "planned", None),
}


def add_help(workbook: Workbook) -> None:
    sheet = own_sheet(workbook, "Help")
    first = len(_GUIDE) + 3
    put_header(sheet, first, ["Sheet", "Column", "Meaning"], [16, 50, 110])
    sheet.freeze_panes = None
    for row, text in enumerate(_GUIDE, 2):
        put_help(sheet, row, text, 3)
    strengths = (["Controls", f"Strength {n}", text] for n, text in STRENGTH_MEANINGS.items())
    columns = ([title, own.heading, own.help] for title in TEMPLATE for own in TEMPLATE[title])
    put_body(sheet, first + 1, [*strengths, *columns])


def add_example(workbook: Workbook, matrix: Matrix) -> None:
    """One small bow tie, rated and worked out on the workbook's own matrix."""
    sheet = own_sheet(workbook, "Example")
    set_widths(sheet, [34, 18, 24, 20, 34, 20, 20, 16, 16])
    introduction = (
        "An invented example, which ora-kg does not read. It is rated under the matrix that this "
        f"workbook was made with, {matrix.label}."
    )
    put_help(sheet, 2, introduction, 9)
    top, worst = len(matrix.likelihoods), len(matrix.severities)
    link, gust, crash = max(top - 1, 1), max(top - 2, 1), top
    severity = matrix.severities[max(worst - 2, 0)]
    radio, wind = "Radio survey of the route", "Wind limit checked before take-off"
    home = "Return home when the link is lost"

    def likelihood(rank: int) -> str:
        return level_text(matrix.likelihoods[rank - 1])

    first: list[Value] = ["Pipeline survey", "Loss of control", "The link drops", likelihood(link)]
    first += [f"{radio}\n{home}", "A person is struck", likelihood(crash), "Parachute"]
    second: list[Value] = [None, None, "A gust", likelihood(gust), wind, *[None] * 4]
    row = _put_table(sheet, 4, "bow-ties", _BOW_TIE_KEYS, [[*first, level_text(severity)], second])
    row = _put_table(
        sheet, row, "controls", _CONTROL_KEYS, [[name, *own] for name, own in _CONTROLS.items()]
    )

    def past(rank: int, *controls: str) -> int:
        return min(rank, *(matrix.ceilings[_CONTROLS[name][0] - 1] for name in controls))

    def risk(rank: int) -> str:
        label = class_of(matrix, matrix.likelihoods[rank - 1], severity)
        cell = f"{likelihood(rank)} with {level_text(severity)}"
        return f"{cell}, which is {label}" if label else cell

    before, after = max(link, gust), max(past(link, radio, home), past(gust, wind))
    lines = [
        "Without controls, the top event is as likely as its likeliest cause: "
        f"{likelihood(before)}. An effect is no likelier than its top event, so the initial risk "
        f"is {risk(before)}.",
        "Controls on lines of their own (Alt+Enter) are in series, and the strongest counts. The "
        f"Matrix sheet says what gets past each strength: {likelihood(past(link, radio, home))} "
        f"for the link, and {likelihood(past(gust, wind))} for the gust. With its controls, the "
        f"top event is the likelier of those: {likelihood(after)}.",
        f"With the parachute, the residual risk is {risk(past(after, 'Parachute'))}. It is only "
        f"planned, so the risk today is {risk(after)}.",
    ]
    sheet.cell(row, 1, "How it is scored").font = BOLD
    for number, line in enumerate(lines, row + 1):
        put_help(sheet, number, line, 9)


def _put_table(
    sheet: Worksheet, top: int, kind: str, keys: tuple[str, ...], rows: list[list[Value]]
) -> int:
    sheet.cell(top, 1, f"On the sheet {KINDS[kind].title}").font = BOLD
    put_headings(sheet, top + 1, [KINDS[kind].by_key[key].heading for key in keys])
    put_body(sheet, top + 2, rows)
    for line in sheet.iter_rows(top + 2, top + 1 + len(rows), 1, len(keys)):
        for cell in line:
            cell.fill, cell.border = CALCULATED, BORDER
    return top + len(rows) + 3
