"""Nothing that is set in the workbench makes a risk look lower without a word."""

import pytest

from ora_kg.analysis import Analysis
from ora_kg.workbench.downloads import download
from ora_kg.workbench.what_if import without
from tests.support import BOW_TIES, CONTROLS, HIKER, ROOT, analyse, findings, refusal, run

REGISTER = [
    ["Hazard", "Likelihood (1-4)", "Severity (1-4)", "Existing controls", "Further action"],
    ["Fire", 2, 4, "Fuse", "Fit a sprinkler"],
    ["Flood", 4, 1, "Drain", None],
    ["Theft", 1, 3, "Lock", None],
]


def with_key(red_from=9, amber="Acceptable with review"):
    key = [
        ["Risk score", "Rating", "Meaning"],
        ["1-4", "Green", "Acceptable"],
        [f"5-{red_from - 1}", "Amber", amber],
        [f"{red_from}-16", "Red", "Not acceptable"],
    ]
    return {"Risks": REGISTER, "Key": key}


@pytest.fixture
def reading(workbook, tmp_path):
    run("export", workbook(with_key()), "-o", tmp_path / "reading.toml")
    return tmp_path / "reading.toml"


@pytest.mark.parametrize(
    ("key", "said"),
    [
        ({}, None),
        ({"red_from": 12}, None),
        ({"red_from": 8}, "is 'Red' (not acceptable)"),
        ({"amber": "Not acceptable"}, "is 'Amber' (not acceptable)"),
    ],
)
def test_a_key_that_became_stricter_than_the_saved_reading_is_reported(
    key, said, reading, workbook
):
    found = findings(workbook(with_key(**key)), "--config", reading)
    about_key = [own for own in found if own["message"].startswith("By this key")]
    assert [(own["sheet"], said in own["message"]) for own in about_key] == (
        [("Key", True)] if said else []
    )


def test_a_header_that_moved_names_the_line_to_correct(reading, workbook):
    moved = workbook(with_key() | {"Risks": [["Register of 2027"], *REGISTER]})
    assert "correct header_row" in refusal("score", moved, "--config", reading)


def test_further_action_that_is_read_as_actions_is_reported(workbook, text_file):
    after = [["Residual likelihood", "Residual severity"], [1, 4], [4, 1], [1, 3]]
    path = workbook([row + more for row, more in zip(REGISTER, after, strict=True)])
    config = text_file("c.toml", '[[table]]\ncolumns.action = "Further action"')
    for options, cells in (([], []), (["--config", config], ["E1"])):
        found = findings(path, *options)
        assert [own["cell"] for own in found if "is read as actions" in own["message"]] == cells


def test_switching_off_shows_a_risk_that_only_a_planned_control_would_hold(workbook):
    row = ["Survey", "Fly-away", "Gust", 4, "Wind limit", "Crash", 5, "Parachute", 5]
    controls = [[*CONTROLS, "Status"], ["Wind limit", 3, "existing"], ["Parachute", 4, "planned"]]
    analysis = analyse(workbook({"Main": [BOW_TIES, row], "Controls": controls}))
    tables = dict(without(analysis, "Wind limit"))
    # Strength 3 lets a likelihood of 3 through, and strength 4 one of 2.
    (today,) = tables["Risks that get worse today"].rows
    assert (today["Risk today"], today["Without it, at worst"]) == ("15 High", "20 Very High")
    assert tables["Residual risks that get worse"].rows == []
    assert "Risks that get worse today" not in dict(without(analysis, "Parachute"))


def test_the_tidy_workbook_leaves_out_a_fault_tree_and_says_so():
    analysis = Analysis([HIKER, ROOT / "examples" / "flight-abort.xml"])
    name, content, (notice,) = download(analysis, "xlsx", "a4", "")
    assert (name, content[:2]) == ("hiker-rescue-tidy.xlsx", b"PK")
    assert "flight-abort.xml" in notice
