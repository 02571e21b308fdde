"""The author's own scales, classes and limits, and the author's slips against them."""

import html
import re
from itertools import chain, product

import openpyxl
import pytest
from openpyxl.styles import PatternFill

from tests.export.test_template import filled
from tests.reading_support import (
    HAZARDS,
    LIKELIHOODS,
    PRODUCTS,
    SEVERITIES,
    UNKNOWN,
    clear_scores,
    codes_of,
    matrix_of,
    reading_of,
    register,
    remarked,
    remarks,
    scored,
    scores,
    with_results,
)
from tests.support import findings, places, rows_of, run

RISK_AND_CLASS = "initial_risk initial_category"
CHANCES = ["1 Unlikely", "2 Possible", "3 Likely"]
HARMS = ["1 Slight", "2 Moderate", "3 Serious", "4 Fatal"]
# A row for each likelihood. A product of 3 is Low or Medium, so no bands give these classes.
GRID = [
    ["Low", "Low", "Low", "Medium"],
    ["Low", "Medium", "Medium", "High"],
    ["Medium", "Medium", "High", "High"],
]
RANKS = [[1, 2, 4, 7], [3, 5, 8, 10], [6, 9, 11, 12]]
PAIRS = list(product((1, 2, 3), (1, 2, 3, 4)))
CLASSES = [name for row in GRID for name in row]
TIMES = [likelihood * severity for likelihood, severity in PAIRS]
COLOURS = {"Low": "00B050", "Medium": "FFC000", "High": "FF0000"}
ORIENTATIONS = list(product(("likelihood down", "likelihood across"), (1, -1), (1, -1)))


def log(pairs, headings="", *columns):
    """A hazard for each likelihood and severity. `headings` are those of the further columns."""
    names = [f"{HAZARDS[at % 6]} at site {at // 6 + 1}" for at in range(len(pairs))]
    header = "|".join(filter(None, ["Hazard|Likelihood|Severity", headings]))
    return register(header, names, *zip(*pairs, strict=True), *columns)


def grid(cells, way="likelihood down", down=1, across=1):
    axes = [("Likelihood", CHANCES), ("Severity", HARMS)]
    if way == "likelihood across":
        axes, cells = axes[::-1], list(zip(*cells, strict=True))
    (side, labels), (top, headings) = axes
    rows = [
        [None, label, *row[::across]]
        for label, row in list(zip(labels, cells, strict=True))[::down]
    ]
    rows[0][0] = side
    return [[None, None, top], [None, None, *headings[::across]], *rows]


def in_rows(cells):
    return [cells[at : at + 4] for at in (0, 4, 8)]


def replaced(cells, at, value):
    return [*cells[:at], value, *cells[at + 1 :]]


def rejected(*arguments):
    """The rows whose risk is not accepted."""
    found = [own for own in findings(*arguments) if own["code"] == "unacceptable-risk"]
    return sorted(int(finding["cell"][1:]) for finding in found)


def report_text(path):
    assert run("report", path, "-o", path.parent / "report").exit_code == 0
    page = (path.parent / "report" / "index.html").read_text("utf-8")
    bare = re.sub(r"(?s)<(script|style|svg)\b.*?</\1>|<[^>]+>", " ", page)
    return " ".join(html.unescape(bare).split())


@pytest.mark.parametrize("orientation", ORIENTATIONS, ids=str)
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (GRID, [TIMES, CLASSES]),
        (in_rows([f"{n} {own}" for n, own in zip(TIMES, CLASSES, strict=True)]), [TIMES, CLASSES]),
        (RANKS, [[rank for row in RANKS for rank in row], [None] * 12]),
    ],
    ids=["words", "numbers and words", "arbitrary numbers"],
)
@pytest.mark.sampled(2)
def test_a_grid_in_any_orientation(cells, expected, orientation, workbook):
    path = workbook({"Register": log(PAIRS), "Matrix": grid(cells, *orientation)})
    assert scores(RISK_AND_CLASS, path) == expected


@pytest.mark.parametrize("orientation", ORIENTATIONS, ids=str)
def test_a_grid_of_numbers_with_a_colour_key(orientation, workbook):
    key = [[], *([None, name] for name in COLOURS)]

    def paint(book):
        for row, cells in enumerate([*grid(GRID, *orientation), *key], 1):
            for column, name in enumerate(cells, 1):
                if name in COLOURS:
                    book["Matrix"].cell(row, column).fill = PatternFill("solid", COLOURS[name])

    matrix = [*grid(in_rows(TIMES), *orientation), *key]
    path = workbook({"Register": log(PAIRS), "Matrix": matrix}, paint)
    assert scores(RISK_AND_CLASS, path) == [TIMES, CLASSES]


def test_a_grid_above_the_register_is_no_finding(workbook):
    path = workbook([*grid(GRID, down=-1), [], *log(PAIRS)])
    assert clear_scores("initial_category", path) == [CLASSES]


BANDED = [(1, 1), (2, 3), (4, 2), (3, 4), (3, 5), (5, 5)]
BANDED_SCORES = [1, 6, 8, 12, 15, 25]
BANDED_CLASSES = ["Low", "Low", "Medium", "Medium", "High", "High"]
BANDS = [["Score", "Risk level"], ["1-6", "Low"], ["7-14", "Medium"], ["15-25", "High"]]


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("Risk score", BANDS),
        (
            "Risk score",
            [["Level", "From", "To"], ["Low", 1, 6], ["Medium", 7, 14], ["High", 15, 25]],
        ),
        ("Risk score", [["Low", "Medium", "High"], ["≤ 6", "7 – 14", "≥ 15"]]),
        ("Risk score", [["Risk score: 1-6 = Low, 7-14 = Medium, 15-25 = High"]]),
        ("Risk score", [["A score up to 6 is Low, 7 to 14 is Medium, and 15 or more is High."]]),
        ("Risk score\nLow 1-6\nMedium 7-14\nHigh 15-25", []),
    ],
    ids=["ranges", "from and to", "across", "line", "sentence", "heading"],
)
def test_bands_give_the_classes(heading, key, workbook):
    path = workbook({"Register": log(BANDED, heading, BANDED_SCORES), "Key": key})
    assert clear_scores(RISK_AND_CLASS, path) == [BANDED_SCORES, BANDED_CLASSES]


@pytest.mark.parametrize(
    "formula",
    [
        '=IF(D#>=15,"High",IF(D#>=7,"Medium","Low"))',
        '=IF(D#="","",IF(D#<7,"Low",IF(D#<=14,"Medium","High")))',
        '=IF(B#*C#>14,"High",IF(AND(B#*C#>6,B#*C#<15),"Medium","Low"))',
    ],
)
def test_the_formula_of_the_class_column_gives_the_classes(formula, workbook):
    columns = [[own.replace("#", str(row)) for row in range(2, 8)] for own in ("=B#*C#", formula)]
    path = workbook(log(BANDED, "Risk score|Risk level", *columns))
    with_results(path, chain(*zip(BANDED_SCORES, BANDED_CLASSES, strict=True)))
    assert clear_scores(RISK_AND_CLASS, path) == [BANDED_SCORES, BANDED_CLASSES]
    # No row implies the class of likelihood 5 with severity 1, or with 2.
    assert matrix_of(path)["cells"][4] == ["Low", "Medium", "High", "High", "High"]


def test_formulas_that_were_saved_without_their_values_give_the_classes_too(workbook):
    formulas = "=B#*C#", '=IF(D#>=15,"High",IF(D#>=7,"Medium","Low"))'
    columns = [[own.replace("#", str(row)) for row in range(2, 8)] for own in formulas]
    path = workbook(log(BANDED, "Risk score|Risk level", *columns))
    assert clear_scores("initial_category", path) == [BANDED_CLASSES]


def test_the_rows_give_the_classes_and_no_more_than_they_imply(workbook):
    pairs = [*BANDED, (2, 2), (4, 5), (5, 1)]
    path = workbook(log(pairs, "Risk level", [*BANDED_CLASSES, None, None, None]))
    assert scored("initial_category", path) == [*BANDED_CLASSES, "Low", "High", None]
    assert places(path) == []


@pytest.mark.parametrize(
    ("chances", "harms"),
    [
        ("Low,Medium,High", "Low,Medium,High"),
        ("L,M,H", "low,MEDIUM,High"),
        ("Very low,Low,Medium,High,Very high", "Very low,Low,Medium,High,Very high"),
        (
            "Rare,Unlikely,Possible,Likely,Almost certain",
            "Insignificant,Minor,Moderate,Major,Catastrophic",
        ),
        ("Unlikely,Possible,Likely", "Negligible,Marginal,Critical,Catastrophic"),
    ],
)
def test_plain_words_score_as_the_product_of_their_ranks(chances, harms, workbook):
    cells = list(product(*(enumerate(own.split(","), 1) for own in (chances, harms))))[::-1]
    path = workbook(log([(chance, harm) for (_, chance), (_, harm) in cells]))
    expected = [likelihood * severity for (likelihood, _), (severity, _) in cells]
    assert scores(RISK_AND_CLASS, path) == [expected, [None] * len(cells)]


def test_the_sheet_of_the_issue(workbook):
    rows = [
        ["Risk", "Likliness", "Severity", "Mitigation"],
        ["Parts arrive late", "High", "Medium", "Order early"],
        ["Laptop is stolen", "Low", "High", "Keep backups"],
        ["Tutor falls ill", "Medium", "Low", "Name a deputy"],
    ]
    path = workbook(rows)
    assert clear_scores("initial_risk", path) == [[6, 3, 2]]


@pytest.mark.parametrize(
    ("pairs", "expected"),
    [
        ([(7, 9), (2, 10), (4, 3), (1, 6)], [63, 20, 12, 6]),
        ([(0.5, 7), (3, 15), (6, 1), (10, 3)], [3.5, 45, 6, 30]),
        ([("0,5", 7), (3, 15), ("0,2", 40), (10, 3)], [3.5, 45, 8, 30]),
        ([("35%", 4), ("10%", 5), ("80%", 2), ("50%", 1)], [1.4, 0.5, 1.6, 0.5]),
        ([("1/10,000", 5), ("1/100", 2), ("1/1,000", 4), ("1/10", 1)], [0.0005, 0.02, 0.004, 0.1]),
        ([(0.1, 20000), (0.5, 3000), (0.25, 800), (0.02, 150000)], [2000, 1500, 200, 3000]),
        ([("10%", "$20,000"), ("50%", "$3,000"), ("25%", "$800")], [2000, 1500, 200]),
    ],
    ids=["1 to 10", "Kinney", "decimal comma", "percent", "fractions", "money", "dollars"],
)
def test_numbers_as_typed(pairs, expected, workbook):
    path = workbook(log(pairs))
    assert clear_scores(RISK_AND_CLASS, path) == [pytest.approx(expected), [None] * len(pairs)]


LETTERED = [("A", 3), ("C", 1), ("B", 2), ("A", 1)]


@pytest.mark.parametrize(
    ("words", "upwards"),
    [(("Likely", "Possible", "Rare"), "CBA"), (("Rare", "Possible", "Likely"), "ABC")],
)
def test_letters_run_as_their_legend_says(words, upwards, workbook):
    key = [["Likelihood", "Meaning"], *zip("ABC", words, strict=True)]
    path = workbook({"Register": log(LETTERED), "Key": key})
    assert scores("initial_likelihood initial_severity", path) == [list("ACBA"), [3, 1, 2, 1]]
    assert (codes_of(matrix_of(path), "likelihood"), places(path)) == (list(upwards), [])


def test_letters_with_no_legend_get_no_score_and_one_finding(workbook):
    path = workbook(log(LETTERED))
    assert (scored("initial_risk", path), places(path)) == ([None] * 4, [("unknown-scale", "B1")])


def test_1_is_the_worst_by_the_legend(workbook):
    key = [["Severity", "Meaning"], *enumerate(["Catastrophic", "Major", "Minor", "Negligible"], 1)]
    rows = log(
        [(3, 1), (2, 2), (4, 3)], "Residual likelihood|Residual severity", [3, 2, 4], [2, 1, 4]
    )
    assert places(workbook({"Register": rows, "Key": key})) == [("residual-exceeds-initial", "E3")]


def test_1_is_the_worst_by_the_stated_classes(workbook):
    path = workbook(log([(4 - one, 5 - other) for one, other in PAIRS], "Risk level", CLASSES))
    assert scored("initial_category", path) == CLASSES
    matrix = matrix_of(path)
    assert (codes_of(matrix, "likelihood")[-1], codes_of(matrix, "severity")[-1]) == (1, 1)
    assert "stated-value-differs" not in dict(places(path))


def test_a_score_that_is_a_sum(workbook):
    sums = [2, 5, 6, 7, 8, 10]
    path = workbook(log(BANDED, "Risk score", sums))
    assert clear_scores(RISK_AND_CLASS, path) == [sums, UNKNOWN]


TENS = [(7, 9), (2, 10), (4, 3), (1, 6), (8, 8), (5, 2)]
DETECTION = [2, 3, 10, 4, 1, 7]
# Sheets, and the one cell that breaks the author's own rules.
SLIPS = {
    "class differs from the grid": (
        {"Register": log(PAIRS, "Risk level", replaced(CLASSES, 7, "Medium")), "Key": grid(GRID)},
        "D9",
    ),
    "class differs from the bands": (
        {"Register": log(BANDED, "Risk level", replaced(BANDED_CLASSES, 2, "Low")), "Key": BANDS},
        "D4",
    ),
    "one pair classed two ways": (
        log([*PAIRS, (2, 4), (2, 4)], "Risk level", [*CLASSES, "Medium", "High"]),
        "D14",
    ),
    "worse pair milder": (log(PAIRS, "Risk level", replaced(CLASSES, 11, "Low")), "D13"),
    "wrong product": (log(TENS, "Risk score", [63, 20, 7, 6, 64, 10]), "D4"),
    "wrong product of words": (
        log(
            list(product(("Low", "Medium", "High"), repeat=2)),
            "Score",
            [1, 2, 3, 2, 4, 5, 3, 6, 9],
        ),
        "D7",
    ),
    "wrong sum": (log(BANDED, "Risk score", [2, 5, 6, 6, 8, 10]), "D5"),
    "wrong RPN": (log(TENS, "Detection|RPN", DETECTION, [126, 60, 12, 24, 64, 70]), "E4"),
}


@pytest.mark.parametrize("case", SLIPS)
def test_a_slip_is_found_at_its_cell(case, workbook):
    sheets, cell = SLIPS[case]
    (finding,) = findings(workbook(sheets))
    assert (finding["code"], finding["severity"], finding["cell"]) == (
        "stated-value-differs",
        "error",
        cell,
    )


def test_a_rating_beyond_the_scale_in_its_heading_is_a_slip(workbook):
    rows = log(replaced(PAIRS, 3, (1, 44)))
    rows[0] = ["Hazard", "Likelihood (1-3)", "Severity (1-4)"]
    path = workbook(rows)
    assert scored("initial_risk", path) == replaced(TIMES, 3, None)
    assert places(path) == [("out-of-range", "C5")]


def test_one_unreadable_rating_costs_no_other_row_its_score(workbook):
    path = workbook(log(replaced(TENS, 1, (2, "1e999"))))
    assert scored("initial_risk", path) == [63, None, 12, 6, 64, 10]


def test_a_grid_that_falls_is_reported_and_the_worse_class_counts(workbook):
    path = workbook({"Register": log(PAIRS), "Matrix": grid(in_rows(replaced(CLASSES, 11, "Low")))})
    assert [(own["code"], own["sheet"]) for own in findings(path)] == [
        ("inconsistent-matrix", "Matrix")
    ]
    assert scored("initial_category", path) == CLASSES


def test_an_f3178_log_is_still_held_to_f3178(workbook):
    pairs = [(1, 2), (2, 2), (2, 3), (5, 2), (3, 4), (4, 4), (5, 4), (5, 5)]
    right = ["Low", "Low", "Moderate", "Moderate", "High", "High", "Very High", "Very High"]
    # Calling 12 Moderate contradicts no other row, only the standard.
    path = workbook(log(pairs, "Risk category", replaced(right, 4, "Moderate")))
    assert scored("initial_category", path) == right
    assert remarked(path) == [("stated-value-differs", "D6")]
    assert rejected(path) == [6, 7, 8, 9]


@pytest.mark.parametrize(
    "sheets",
    [log(TENS), {"Register": log(BANDED), "Key": BANDS}],
    ids=["no classes", "classes alone"],
)
def test_no_limit_is_invented(sheets, workbook):
    path = workbook(sheets)
    assert findings(path) == []
    assert re.search(r"no (\w+ )?criteria", report_text(path))


def test_the_report_says_that_f3178_was_assumed_for_bare_numbers(workbook):
    path = workbook(log(BANDED))
    assert scored("initial_category", path)[2:] == ["Moderate", "High", "High", "Very High"]
    assert re.search(r"F3178.{0,80}assumed|[Aa]ssumed.{0,80}F3178", report_text(path))


def bands_with(*advice):
    return [[*row, own] for row, own in zip(BANDS, ["Action", *advice], strict=True)]


@pytest.mark.parametrize(
    ("key", "rows"),
    [
        (bands_with("Acceptable", "Tolerable with review", "Unacceptable"), [6, 7]),
        (bands_with("No further action", "Not acceptable", "Stop work"), [4, 5, 6, 7]),
        ([["Score", "Class"], ["1-14", "Acceptable"], ["15-25", "Unacceptable"]], [6, 7]),
        ([*BANDS, [], ["High risks are not acceptable."]], [6, 7]),
    ],
    ids=["column", "strict", "names of classes", "sentence"],
)
def test_a_stated_limit_is_honoured(key, rows, workbook):
    assert rejected(workbook({"Register": log(BANDED), "Key": key})) == rows


@pytest.mark.parametrize(
    ("heading", "pairs"),
    [
        ("Severity", [("Low", "High"), ("High", "Medium"), ("Medium", "Low")]),
        ("Severity (1-10)", [(2, 9), (3, 5), (1, 4)]),
        ("Severity (1 = worst, 5 = least)", [(2, 1), (3, 5), (1, 4)]),
    ],
    ids=["words", "longer", "reversed"],
)
def test_two_sheets_on_different_scales_are_never_pooled(heading, pairs, workbook):
    first = register(
        "Hazard|Likelihood|Severity (1 = least, 5 = worst)", HAZARDS, LIKELIHOODS, SEVERITIES
    )
    second = [["Hazard", "Likelihood", heading], *log(pairs)[1:]]
    path = workbook({"Field": first, "Office": second})
    assert scored("initial_risk", path) == [*PRODUCTS, None, None, None]
    assert {(own["code"], own["sheet"]) for own in remarks(path)} == {("unknown-scale", "Office")}


@pytest.mark.parametrize(("command", "name"), [("export", "tidy.xlsx"), ("import", "graph.ttl")])
@pytest.mark.parametrize(
    "sheets",
    [
        {"Register": log(PAIRS), "Matrix": grid(RANKS)},
        {"Register": log(BANDED), "Key": bands_with("Acceptable", "Tolerable", "Unacceptable")},
        log([("Low", "High"), ("High", "Medium"), ("Medium", "Low")]),
        log([("35%", 4), ("10%", 5), ("80%", 2)]),
    ],
    ids=["grid", "limits", "words", "percent"],
)
@pytest.mark.sampled(3)
def test_the_export_and_the_saved_graph_keep_the_matrix(sheets, command, name, workbook, tmp_path):
    path, saved = workbook(sheets), tmp_path / name
    assert run(command, path, "-o", saved).exit_code == 0
    before = rows_of("score", path)
    assert None not in [row["initial_risk"] for row in before]
    assert rows_of("score", saved) == before
    assert [own["code"] for own in findings(saved)] == [own["code"] for own in findings(path)]


def test_the_template_follows_the_matrix(workbook, tmp_path):
    reading = reading_of(workbook({"Register": log(PAIRS), "Matrix": grid(GRID)}))
    row = {"Hazard": "Fire", "Severity": "Serious", "Unmitigated Likelihood": "Likely"}
    path = filled(tmp_path / "blank.xlsx", {"Hazard log": [row]}, "--config", reading)
    assert scores(RISK_AND_CLASS, path) == [[9], ["High"]]
    lists = str(list(openpyxl.load_workbook(path, read_only=True)["Matrix"].values))
    assert ("Fatal" in lists, "Catastrophic" in lists) == (True, False)


@pytest.mark.parametrize("first", [1, 2], ids=["three levels", "the middle of five"])
def test_the_rows_own_scores_say_how_words_are_numbered(first, workbook):
    scales = ("Unlikely", "Possible", "Likely"), ("Minor", "Moderate", "Major")
    cells = list(product(*(enumerate(own, first) for own in scales)))
    stated = [likelihood * severity for (likelihood, _), (severity, _) in cells]
    path = workbook(log([(chance, harm) for (_, chance), (_, harm) in cells], "Risk score", stated))
    assert clear_scores("initial_risk", path) == [stated]


@pytest.mark.parametrize("second", ["L,S", "L2,S2"])
def test_two_rows_that_fit_a_tenth_of_a_product_by_chance_make_no_scaling(second, text_file):
    rows = ["Flat,Crash,4,5,Land,2,5,5", "Link,Loss,3,4,Home,1,4,5", "Bird,Dent,2,2,Look,1,2,5"]
    path = text_file("log.csv", "\n".join([f"Hazard,Effect,L,S,Controls,{second},", *rows]))
    found = {row["top_event"]: row["initial_risk"] for row in rows_of("score", path)}
    assert found == {"Flat": 20, "Link": 12, "Bird": 4}
