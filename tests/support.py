"""Builds small workbooks, and runs the product on them."""

import json
from pathlib import Path

from click.testing import CliRunner
from openpyxl import Workbook

from ora_kg.analysis import Analysis
from ora_kg.cli import main

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
HIKER = CASES / "hiker-rescue.xlsx"
SURVEY = [ROOT / "examples" / name for name in ("survey-operation.toml", "survey.xlsx")]

LCT = "Likelihood of the cause leading to the top event"
LTE = "Likelihood of the top event leading to the effect"
BOW_TIES = ["Hazardous Activity", "Top Event", "Cause", LCT, "Prevention Control"]
BOW_TIES += ["Effect", LTE, "Recovery Control", "Initial Severity"]
CONTROLS = ["Control Name", "Control Strength"]
PATHWAYS = ["Hazardous Activity", "From", "To", "Controls", "Likelihood"]
EVENTS = ["Hazardous Activity", "Event", "Top Event?", "Severity", "Probability"]
ESCALATIONS = ["Hazardous Activity", "Escalation Factor", "Degraded Control", "Escalation Controls"]
LOG = ["ID", "Hazard", "Effect", "Severity", "Unmitigated Likelihood", "Mitigations"]
LOG += ["Mitigated Likelihood"]

# Initial risk min(4, 5) x 4 = 16. With strengths 4 and 3, residual risk min(2, 3) x 4 = 8.
ROW = ["Survey", "Fly-away", "Link drops", 4, "Return home", "Crash", 5, "Parachute", 4]
STRENGTHS = [CONTROLS, ["Return home", 4], ["Parachute", 3]]


def changed(row, **cells):
    """The row with the cells in the given columns replaced or added."""
    row = list(row)
    for letter, value in cells.items():
        index = ord(letter) - ord("A")
        row += [None] * (index + 1 - len(row))
        row[index] = value
    return row


def write_workbook(path, sheets, adjust=None):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(workbook)
    workbook.save(path)
    return path


def run(*arguments):
    """Run the command line. Any exception but an exit fails the test."""
    return CliRunner().invoke(main, [str(word) for word in arguments], catch_exceptions=False)


def rows_of(*arguments):
    result = run(*arguments, "--format", "json")
    assert result.exit_code in (0, 1), result.stderr
    return json.loads(result.stdout)


def risks(*arguments):
    """The initial and residual risk of each effect."""
    rows = rows_of("score", *arguments)
    return {row["effect"]: (row["initial_risk"], row["residual_risk"]) for row in rows}


def findings(*arguments):
    return rows_of("validate", *arguments)["findings"]


def places(*arguments):
    """The code and the cell of each finding."""
    return sorted((finding["code"], finding["cell"]) for finding in findings(*arguments))


def refusal(*arguments):
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (2, ""), result.output
    return result.stderr


def analyse(*paths, config=None):
    return Analysis([Path(path) for path in paths], config)


def architecture(links, tops=(), escalations=(), activity="Survey"):
    """Sheets from links such as ('A', 'B', 'x; y'). A fourth item names another activity."""
    rows = [[*(link[3:] or [activity]), *link[:3]] for link in links]
    events = {(row[0], name) for row in rows for name in row[1:3] if name in tops}
    return {
        "Pathways": [PATHWAYS, *rows],
        "Events": [EVENTS, *([*event, "yes"] for event in sorted(events))],
        "Escalations": [ESCALATIONS, *([activity, *row] for row in escalations)],
    }
