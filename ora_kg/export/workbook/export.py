"""Any assessment as the template filled in, with its results on further sheets."""

from functools import partial

from openpyxl import Workbook

from ora_kg.analysis import Analysis
from ora_kg.config.carried import carried
from ora_kg.export.workbook.cells import Row
from ora_kg.export.workbook.figures import replaceable_figures
from ora_kg.export.workbook.forms import put_help
from ora_kg.export.workbook.stated_rows import StatedRows
from ora_kg.export.workbook.template import Content, template_bytes
from ora_kg.export.workbook.waivers import movable_waivers
from ora_kg.export.workbook.writing import fill, own_sheet, put_body, put_header
from ora_kg.graph.answers import Value
from ora_kg.interpret.statuses import EXISTING, NEW
from ora_kg.model.fields import STAGES
from ora_kg.model.views import Barrier, Control
from ora_kg.output import findings
from ora_kg.output.colours import UNKNOWN, category_colours

_NOT_LIVE = "This sheet does not follow your edits: export again to renew it."


def export_bytes(analysis: Analysis) -> bytes:
    facts = analysis.facts
    counted = [
        *(own for own in facts.all(Control) if set(own.statuses) <= {EXISTING, NEW}),
        *(own for own in facts.all(Barrier) if not own.is_withdrawn),
    ]
    content = Content(
        StatedRows(facts, replaceable_figures(analysis)).tables(),
        facts.details,
        list(movable_waivers(analysis)),
        [word for own in counted for word in own.other_statuses],
        carried(analysis.settings.probability),
        analysis.methods,
        partial(_add_results, analysis),
    )
    return template_bytes(analysis.matrix, content)


def _add_results(analysis: Analysis, workbook: Workbook) -> None:
    for method in analysis.methods:
        method.add_sheets(analysis, workbook)
    _add_scores(workbook, analysis)
    sheet = own_sheet(workbook, "Findings")
    put_header(sheet, 3, [name.title() for name in findings.FIELDS], [26, 10, 90, 26, 16, 8, 50])
    summary = findings.summary(analysis.validation)
    put_help(sheet, 2, f"{summary} Cells are those of the inputs. {_NOT_LIVE}", 7)
    put_body(sheet, 4, (list(findings.as_row(f).values()) for f in analysis.validation.findings))


def _add_scores(workbook: Workbook, analysis: Analysis) -> None:
    columns, colours = analysis.scores.columns, category_colours(analysis.matrix)
    sheet = own_sheet(workbook, "Scores")
    headings = [name.replace("_", " ").capitalize() for name in columns]
    put_header(sheet, 3, headings, [32] * 3 + [13] * (len(columns) - 3))
    put_help(sheet, 2, f"What ora-kg worked out at the time of the export. {_NOT_LIVE}", 7)
    for number, row in enumerate(analysis.scores.rows, 4):
        put_body(sheet, number, [[_shown(row, name) for name in columns]])
        for stage in STAGES:
            colour = fill(colours.get(str(row[f"{stage}_category"]), UNKNOWN))
            for name in ("risk", "category"):
                sheet.cell(number, columns.index(f"{stage}_{name}") + 1).fill = colour


def _shown(row: Row, name: str) -> Value:
    """An unknown value is ?. A known score that has no class is not unknown."""
    is_unclassed = name.endswith("_category") and row[name.replace("category", "risk")] is not None
    return "?" if row[name] is None and not is_unclassed else row[name]
