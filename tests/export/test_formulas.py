"""The workbook's live formulas, as LibreOffice calculates them. They show ora-kg's number or ?."""

import random
import shutil
import subprocess

import openpyxl
import pytest

from ora_kg.model.matrix import builtin_matrix
from tests.export.test_template import filled
from tests.graph.test_scoring import Generator
from tests.own_workbooks import edit, find
from tests.support import (
    BOW_TIES,
    CONTROLS,
    EVENTS,
    HIKER,
    LCT,
    LTE,
    PATHWAYS,
    ROW,
    STRENGTHS,
    changed,
    findings,
    rows_of,
    run,
    write_workbook,
)

pytestmark = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
RESULTS = ("initial_risk", "initial_category", "residual_risk", "residual_category")
UNKNOWN = [None] * 4


def random_sheets(matrix):
    make, rng = Generator(3), random.Random(3)

    def rating(levels):
        level = rng.choice(levels)
        forms = [level.code, level.label.upper(), f"{level.code} - {level.label}"]
        return None if rng.random() < 0.03 else rng.choice(forms)

    rows = []
    for number in range(14):
        for line in range(3):
            row = {
                "Hazardous Activity": f"Mission {number % 2}",
                "Top Event": f"Upset {number // 2}",
            }
            row = {} if line else row
            row |= {"Cause": f"Fault {line}", LCT: rating(matrix.likelihoods)}
            row["Prevention Control"] = make.controls()[0].replace("Guard 1\n", "• GUARD 1; ")
            if line < 2:
                row |= {"Effect": f"Loss {number}.{line}", LTE: rating(matrix.likelihoods)}
                row["Recovery Control"] = make.controls()[0]
                row["Initial Severity"] = rating(matrix.severities)
                row["Residual Severity"] = matrix.severities[0].code if rng.random() < 0.3 else None
            rows.append(row)
    rows[0] |= {"Recovery Control": "Rated here", "Recovery Control Strength": 4}
    log = [
        {"Hazard": f"Fire {n}", "Effect": f"Burn {n}", "Severity": rating(matrix.severities)}
        | {
            stage + " Likelihood": rating(matrix.likelihoods)
            for stage in ("Unmitigated", "Mitigated")
        }
        for n in range(6)
    ]
    controls = [{"Control Name": name, "Control Strength": s} for name, s in make.strengths.items()]
    controls.append({"Control Name": "Unlisted"})
    return {"Bow ties": rows, "Hazard log": log, "Controls": controls}


def awkward_sheets():
    """An activity for each case. ROW scores 16 and 8, and its effect is named after the case."""

    def case(name, **cells):
        return changed(ROW, **({"A": name, "F": name} | cells))

    rows = [
        case("Semicolon", E="Check; then retire"),
        case("Split", E="Net?; Check; then retire"),
        case("Wildcard", E="Net?", H="Net*"),
        case("Removed", E="Old radio"),
        case("Barrier gone", E="Flare"),
        case("Namesake gone", E="Siren"),
        case("Unlisted gone", E="Horn", J=5),
        case("Barrier planned", E="Beacon"),
        case("Twice", E="Listed twice"),
        case("Foreign or", E="Return home\nODER\nNet?"),
        case("Beside", E="Rope", J=5),
        case("Beside too", E="Rope", J=2),
        case("Second route"),
        case("Second route", B="Fire", C="Fly-away", E=None, H=None),
        case("Inherited", F="Fire"),
        case("Inherited", B="Fire", C="Short", D=1, E=None, H=None),
        case("Loop"),
        case("Loop", B="Link drops", C="Fly-away", F=None, G=None, H=None, I=None),
        case("Pathway"),
        case("Event"),
    ]
    controls = [
        *([*row, None] for row in STRENGTHS[1:]),
        ["Check; then retire", 5, None],
        *(["Nets", 5, None], ["Net?", 2, "In progress"], ["Net*", 1, None]),
        *(["Old radio", 5, "removed"], ["Listed twice", 5, None], ["listed twice", 3, None]),
        *(["Flare", 5, None, "Signals"], ["Siren", 5, None], ["Beacon", 5, None, "Lights"]),
    ]
    barriers = [
        *([name, "Removed"] for name in ("Signals", "Siren", "Horn")),
        ["Lights", "Planned"],
    ]
    tables = {
        "Bow ties": ([*BOW_TIES, "Prevention Control Strength"], rows),
        "Controls": ([*CONTROLS, "Status", "Barrier"], controls),
        "Barriers": (["Barrier", "Status"], barriers),
        "Pathways": (PATHWAYS, [["Pathway", "Gust", "Fly-away", None, 5]]),
        "Events": (EVENTS, [["Event", "Event", None, 5]]),
    }
    return {
        title: [dict(zip(header, row, strict=False)) for row in rows]
        for title, (header, rows) in tables.items()
    }


@pytest.fixture(scope="module")
def calculated(tmp_path_factory, pytestconfig):
    """A folder with all of this module's workbooks, from one start of LibreOffice."""
    folder = tmp_path_factory.mktemp("formulas")
    for name in ("astm-f3178", "mil-std-882e"):
        (config := folder / "c.toml").write_text(f'matrix = "{name}"')
        filled(folder / f"{name}.xlsx", random_sheets(builtin_matrix(name)), "--config", config)
    filled(folder / "awkward.xlsx", awkward_sheets())
    # An empty template has formulas for 200 rows.
    count = 205 if pytestconfig.getoption("--thorough") else 40
    rows = [changed(ROW, B=f"Upset {n}", F=f"Loss {n}") for n in range(count)]
    large = write_workbook(folder / "in.xlsm", {"Main": [BOW_TIES, *rows], "Controls": STRENGTHS})
    run("export", large, "-o", folder / "large.xlsx")
    run("export", HIKER, "-o", folder / "hiker.xlsx")
    weaken_controls(whole := openpyxl.load_workbook(folder / "hiker.xlsx"))
    whole.save(folder / "hiker.xlsx")
    run("export", HIKER, "-o", folder / "matrix.xlsx")
    edit(folder / "matrix.xlsx", edit_matrix)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    options = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "done"]
    command = ["soffice", profile, *options, *folder.glob("*.xlsx")]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return folder / "done"


def weaken_controls(workbook):
    for (cell,) in workbook["Controls"].iter_rows(min_row=2, min_col=2, max_col=2):
        cell.value = cell.value and 2


def edit_matrix(workbook):
    sheet = workbook["Matrix"]
    sheet["B4"] = "likelihood + severity"
    sheet.cell(find(sheet, "Strength") + 5, 2, 2)
    sheet.cell(find(sheet, "Class of each risk") + 5, 7, "High")


def shown(path):
    """The scores and classes in each row with an effect, by top event and effect."""
    found = {}
    workbook = openpyxl.load_workbook(path, data_only=True, read_only=True)
    for title, top in (("Bow ties", "Top Event"), ("Hazard log", "Hazard")):
        header, *rows = workbook[title].values
        results = [n for n, heading in enumerate(header) if heading.endswith(("Score", "Category"))]
        name = None
        for row in rows:
            name = row[header.index(top)] or name
            if effect := row[header.index("Effect")]:
                found[name, effect] = [None if row[n] == "?" else row[n] for n in results]
    return found


def scored(path):
    return {
        (row["top_event"], row["effect"]): [row[name] for name in RESULTS]
        for row in rows_of("score", path)
    }


def assert_no_figure_is_doubted(path):
    doubts = {"stated-value-differs", "unread-value", "left-out", "hidden-data", "unknown-scale"}
    assert [finding for finding in findings(path) if finding["code"] in doubts] == []


@pytest.mark.parametrize(
    ("name", "least"),
    [("astm-f3178", 15), ("mil-std-882e", 15), ("large", 40), ("hiker", 2), ("matrix", 2)],
)
def test_the_formulas_agree_with_the_scores(name, least, calculated):
    path = calculated / f"{name}.xlsx"
    values = shown(path)
    assert values == scored(path)
    assert sum(None not in own for own in values.values()) >= least
    assert_no_figure_is_doubted(path)


def test_they_follow_an_edited_strength_and_an_edited_matrix(calculated):
    # Flight into terrain has likelihood 5 and severity 5, and a control of strength 5.
    def terrain(name):
        values = shown(calculated / f"{name}.xlsx")
        return next(own for (_, effect), own in values.items() if "terrain" in effect.lower())

    assert terrain("hiker") == [25, "Very High", 20, "Very High"]
    assert terrain("matrix") == [10, "Very High", 7, "High"]


def test_what_they_cannot_follow_is_unknown(calculated):
    path = calculated / "awkward.xlsx"
    only_initial = [16, "High", None, None]
    assert {effect: own for (top, effect), own in shown(path).items() if top == "Fly-away"} == {
        "Semicolon": [16, "High", 4, "Low"],
        "Wildcard": [16, "High", 16, "High"],
        "Barrier planned": [16, "High", 4, "Low"],
        **dict.fromkeys(("Barrier gone", "Namesake gone", "Unlisted gone"), only_initial),
        "Twice": [16, "High", 12, "High"],
        "Fire": [16, "High", 8, "Moderate"],
        **dict.fromkeys(("Split", "Removed", "Foreign or", "Beside", "Beside too"), only_initial),
        **dict.fromkeys(("Second route", "Loop", "Pathway", "Event"), UNKNOWN),
    }
    assert shown(path)["Fire", "Inherited"] == UNKNOWN
    assert_no_figure_is_doubted(path)
