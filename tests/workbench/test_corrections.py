"""Correcting a reading. Each saved reading must give the same on the command line."""

import pytest

from ora_kg.errors import InputError
from ora_kg.workbench.edits import edited
from ora_kg.workbench.grids import Grids, grid
from ora_kg.workbench.session import Session
from ora_kg.workbench.state import reading
from ora_kg.workbench.what_if import without
from tests.support import BOW_TIES, ROOT, ROW, STRENGTHS, changed, rows_of

PROBABILITIES = "Residual probabilities if its barrier is down, and all others are in place"
NUMBERS = [
    ["Hazard", "Likelihood", "Severity", "Cost", "Mitigation"],
    ["Fire", 2, 5, 1, "Fuse"],
    ["Flood", 3, 2, 4, "Pump"],
]
WORDS = [
    ["Hazard", "Likelihood", "Severity"],
    ["Fire", "Low", "High"],
    ["Flood", "Medium", "Medium"],
    ["Theft", "High", "Low"],
]


def opened(*paths):
    session = Session(paths, None)
    session.reload()
    return session


def correct(session, action, **edit):
    edit = {"version": session.version, "action": action, "sheet": 0, "table": 0} | edit
    session.correct(edited(session, Grids(session), edit))


def scores(session, column="initial_risk"):
    """They are checked against the command line, under the reading as it is saved."""
    assert session.save(may_replace=False)
    theirs = rows_of("score", *session.named, "--config", session.reading_path)
    ours = [row[column] for row in session.current().scores.rows]
    assert ours == [row[column] for row in theirs]
    return ours


def test_a_role_moves_to_another_column_and_can_be_undone(workbook):
    path = workbook(NUMBERS)
    before, session = path.read_bytes(), opened(path)
    assert scores(session) == [2 * 5, 3 * 2]
    correct(session, "role", column=3, role="initial_severity")
    assert scores(session) == [2 * 1, 3 * 4]
    roles = [own["role"] for own in grid(Grids(session).view(0), 0, "")["tables"][0]["roles"]]
    assert roles == ["hazard", "initial_likelihood", "notes", "initial_severity", "controls"]
    assert session.moves()[0].is_rise
    assert "'Flood'" in session.moves()[0].text
    correct(session, "role", column=2, role="initial_likelihood")
    assert scores(session) == [5 * 1, 2 * 4]
    session.undo()
    session.undo()
    assert scores(session) == [10, 6]
    assert path.read_bytes() == before


def test_a_file_that_gives_no_result_can_be_corrected_until_it_does(workbook):
    session = opened(workbook([["Our list"], ["aa", "bb", "cc"], ["Fire", 2, 5], ["Flood", 3, 2]]))
    assert "no table was recognised" in session.error
    correct(session, "header", row=1)
    for column, role in enumerate(("hazard", "initial_likelihood", "initial_severity")):
        correct(session, "role", column=column, role=role)
    assert scores(session) == [10, 6]


def test_a_correction_that_spoils_the_result_is_refused(workbook):
    session = opened(workbook(NUMBERS))
    with pytest.raises(InputError, match="holds no table"):
        correct(session, "skip", isSkipped=True)
    assert (session.configuration, session.error) == ({}, "")
    with pytest.raises(InputError, match="changed in the meantime"):
        correct(session, "role", column=3, role="effect", version=0)


def test_a_sheet_is_skipped_and_taken_back(workbook):
    session = opened(workbook({"A": NUMBERS, "B": [NUMBERS[0], ["Theft", 4, 4, 1, "Lock"]]}))
    correct(session, "role", sheet=1, column=3, role="initial_severity")
    correct(session, "skip", sheet=1, isSkipped=True)
    assert scores(session) == [10, 6]
    correct(session, "skip", sheet=1, isSkipped=False)
    assert scores(session) == [10, 6, 4 * 1]


def test_setting_a_class_keeps_the_matrix_in_order(workbook):
    session = opened(workbook(NUMBERS))
    assert scores(session, "initial_category") == ["Moderate", "Moderate"]
    correct(session, "class", row=1, column=3, label="Very High")  # likelihood 2, severity 4
    assert scores(session, "initial_category") == ["Very High", "Moderate"]
    assert session.current().matrix.label == "ASTM F3178, changed"


def test_levels_in_words_are_reordered_and_classes_added(workbook):
    session = opened(workbook(WORDS))
    assert scores(session) == [1 * 3, 2 * 2, 3 * 1]
    correct(session, "order", axis="likelihood", order=[0, 2, 1])
    assert scores(session) == [1 * 3, 3 * 2, 2 * 1]
    correct(session, "new-class", label="Red")
    correct(session, "class", row=2, column=1, label="Red")
    correct(session, "limit", label="Red", limit="unacceptable")
    assert scores(session, "initial_category") == [None, "Red", None]
    assert b"Not acceptable" in session.result.html


def test_a_scale_on_which_1_is_the_worst_is_reversed(workbook):
    session = opened(workbook(NUMBERS))
    correct(session, "order", axis="severity", order=[4, 3, 2, 1, 0])
    # Fire is now the mildest: ranks 2 x 1. Flood has ranks 3 x 4, which F3178 calls High.
    assert scores(session, "initial_category") == ["Low", "High"]
    assert scores(session) == [2 * 1, 3 * 4]
    assert session.current().matrix.severities[-1].name == "1 Catastrophic"
    # With 1 the worst on both scales, the author's own products hold again.
    correct(session, "order", axis="likelihood", order=[4, 3, 2, 1, 0])
    assert scores(session) == [2 * 5, 3 * 2]


def test_a_level_that_the_cells_name_keeps_its_name_when_it_moves(workbook):
    rows = [WORDS[0], ["Fire", "3 Remote", "5 Catastrophic"], ["Flood", "5 Frequent", "2 Minor"]]
    session = opened(workbook(rows))
    correct(session, "order", axis="severity", order=[0, 2, 1, 3, 4])
    assert session.current().matrix.severities[2].name == "2 Minor"
    assert scores(session) == [3 * 5, 5 * 3]


def test_a_strangers_reading_is_not_replaced_unasked(workbook, tmp_path):
    (tmp_path / "reading.toml").write_text("# mine")
    session = opened(workbook(NUMBERS))
    assert session.has_unused_reading
    assert not session.save(may_replace=False)
    assert (tmp_path / "reading.toml").read_text() == "# mine"
    assert session.save(may_replace=True)
    assert not session.has_unused_reading


def test_a_half_written_file_keeps_the_last_result_as_stale(workbook):
    path = workbook({"Main": [BOW_TIES, ROW], "Controls": STRENGTHS})
    session = opened(path)
    good = session.result
    path.write_bytes(path.read_bytes()[:900])
    session.reload()
    assert session.result is good
    with pytest.raises(InputError, match="no current result"):
        session.current()
    workbook({"Main": [BOW_TIES, changed(ROW, I=5)], "Controls": STRENGTHS}).replace(path)
    session.reload()
    assert session.error == ""
    assert "residual risk from 8 Moderate" in session.moves()[0].text
    assert "to 10 Moderate" in session.moves()[0].text


def test_the_grid_greys_what_is_left_out_and_finds_a_cell(workbook):
    rows = [
        ["Title"],
        *NUMBERS,
        *([f"Hazard {n}", 1, 1] for n in range(150)),
        [None, None, None, 7],
    ]
    view = Grids(opened(workbook(rows))).view(0)
    assert [row["fate"] for row in grid(view, 0, "")["rows"][:3]] == ["outside", "header", "read"]
    far = grid(view, 0, "B140")
    assert (far["focus"], far["window"]["start"], far["rows"][-1]["fate"]) == (
        (139, 1),
        100,
        "left-out",
    )


def test_switching_a_control_off_shows_risks_and_probabilities(workbook):
    analysis = opened(workbook({"Main": [BOW_TIES, ROW], "Controls": STRENGTHS})).current()
    (row,) = dict(without(analysis, "Return home"))["Residual risks that get worse"].rows
    # min(2, 3) x 4 becomes min(4, 3) x 4.
    assert (row["Residual risk"], row["Without it, at worst"]) == ("8 Moderate", "12 High")
    analysis = opened(ROOT / "examples" / "bvlos-operations.xlsx").current()
    rows = dict(without(analysis, "See and avoid"))[PROBABILITIES].rows
    # Its integrity is 0.9, and it is the last barrier.
    (collision,) = (row for row in rows if row["Event"] == "Midair collision")
    assert float(collision["If it is down"]) == pytest.approx(10 * float(collision["Residual"]))


def test_no_correction_makes_a_deleted_file_current(workbook):
    session = opened(path := workbook(NUMBERS))
    correct(session, "role", column=3, role="initial_severity")
    path.unlink()
    session.reload()
    session.undo()
    assert "no such file" in session.error
    correct(session, "role", column=3, role="initial_severity")
    with pytest.raises(InputError, match="no such file"):
        session.current()


def test_a_save_that_changes_no_byte_keeps_what_moved(workbook):
    session = opened(path := workbook(NUMBERS))
    workbook([NUMBERS[0], ["Fire", 4, 5, 1, "Fuse"], NUMBERS[2]]).replace(path)
    session.reload()
    session.reload()
    assert session.moves()[0].is_rise


def test_corrections_follow_inserted_rows_and_columns(workbook):
    rows = [["Hazard", "Score", "Score", "Score"], ["Fire", 2, 5, 1], ["Flood", 3, 2, 4]]
    session = opened(path := workbook(rows))
    correct(session, "header", row=0)
    correct(session, "role", column=1, role="initial_likelihood")
    correct(session, "role", column=2, role="initial_severity")
    correct(session, "role", column=3, role="initial_severity")
    assert scores(session) == [2 * 1, 3 * 4]
    path.write_bytes(b"half a save")
    session.reload()
    wider = [[row[0], cost, *row[1:]] for row, cost in zip(rows, ("Cost", 1, 1), strict=True)]
    workbook([["A title"], [], *wider]).replace(path)
    session.reload()
    assert not session.is_saved
    assert scores(session) == [2 * 1, 3 * 4]
    session.undo()
    assert scores(session) == [2 * 5, 3 * 2]


def test_a_saved_reading_that_a_save_outdates_is_not_called_saved(workbook):
    session = opened(path := workbook(WORDS))
    session.save(may_replace=False)
    workbook([*WORDS, ["Storm", "Low", "Low"]]).replace(path)
    session.reload()
    assert session.is_saved
    workbook([*WORDS, ["Storm", "Very high", "Low"]]).replace(path)
    session.reload()
    assert not session.is_saved


def test_a_named_configuration_is_followed_too(workbook, text_file):
    config = text_file("own.toml", "format = 1")
    session = Session([workbook(NUMBERS)], config)
    assert config in session.followed
    session.reload()
    config.write_text("table = 3")
    session.reload()
    assert "own.toml" in session.error
    config.write_text('[[table]]\ncolumns = {initial_severity = "Cost", notes = "Severity"}')
    session.reload()
    assert [row["initial_risk"] for row in session.current().scores.rows] == [2 * 1, 3 * 4]
    session.undo()
    assert [row["initial_risk"] for row in session.current().scores.rows] == [2 * 5, 3 * 2]


def test_a_new_header_row_keeps_the_corrections_of_the_table_below(workbook):
    below = [["Hazard", "Cost", "Severity", "Likelihood"], ["Theft", 1, 4, 3], ["Storm", 2, 5, 1]]
    session = opened(workbook([*NUMBERS, [], [], *below]))
    correct(session, "role", table=1, column=1, role="initial_severity")
    correct(session, "header", row=0)
    assert scores(session) == [10, 6, 3 * 1, 1 * 2]


def test_tables_side_by_side_each_show_their_roles_and_can_be_corrected(workbook):
    right = [NUMBERS[0], ["Theft", 4, 4, 1, "Lock"], ["Storm", 1, 3, 5, "Wait"]]
    session = opened(workbook([[*a, None, None, *b] for a, b in zip(NUMBERS, right, strict=True)]))

    def table_with(column):
        shown = grid(Grids(session).view(0), 0, "")
        assert [part["table"] for part in shown["rows"][1]["tables"]] == [0, 1]
        (place,) = (n for n, own in enumerate(shown["tables"]) if column in own["columns"])
        return place

    correct(session, "role", table=table_with(10), column=10, role="initial_severity")
    assert sorted(scores(session)) == sorted([2 * 5, 3 * 2, 4 * 1, 1 * 5])
    correct(session, "role", table=table_with(3), column=3, role="initial_severity")
    assert sorted(scores(session)) == sorted([2 * 1, 3 * 4, 4 * 1, 1 * 5])


def test_a_reading_that_is_dropped_alone_applies_to_the_open_file(workbook):
    session = opened(workbook(NUMBERS))
    correct(session, "role", column=3, role="initial_severity")
    reading = session.hand_out()
    assert session.is_saved
    session.undo()
    session.open([("reading.toml", reading)])
    assert scores(session) == [2 * 1, 3 * 4]


def test_each_table_has_a_header_row_of_its_own(workbook):
    below = [["aa", "bb", "cc"], ["Theft", 4, 3], ["Storm", 1, 5]]
    session = opened(workbook([*NUMBERS, [], ["Our other list"], *below]))
    correct(session, "new-table", row=4)
    correct(session, "header", table=1, row=5)
    for column, role in enumerate(("hazard", "initial_likelihood", "initial_severity")):
        correct(session, "role", table=1, column=column, role=role)
    assert scores(session) == [2 * 5, 3 * 2, 4 * 3, 1 * 5]
    assert [own["header"] for own in grid(Grids(session).view(0), 0, "")["tables"]] == [0, 5]


def test_a_header_row_further_down_keeps_the_tables_side_by_side_above_it(workbook):
    right = [NUMBERS[0], ["Theft", 4, 4, 1, "Lock"], ["Storm", 1, 3, 5, "Wait"]]
    above = [[*a, None, None, *b] for a, b in zip(NUMBERS, right, strict=True)]
    session = opened(workbook([*above, [], ["aa", "bb", "cc"], ["Ice", 1, 1]]))
    correct(session, "new-table", row=4)
    risks = {row["top_event"]: row["initial_risk"] for row in session.current().scores.rows}
    assert [risks[name] for name in ("Fire", "Flood", "Theft", "Storm")] == [10, 6, 16, 3]


def test_one_correction_leaves_a_later_column_to_be_read_as_usual(workbook):
    session = opened(path := workbook(NUMBERS))
    correct(session, "role", column=3, role="notes")
    harms = ("Severity to environment", 1, 5)
    wider = [[*row[:3], own, *row[3:]] for row, own in zip(NUMBERS, harms, strict=True)]
    workbook(wider).replace(path)
    session.reload()
    assert scores(session) == [2 * 5, 3 * 5]


def test_one_correction_settles_no_other_doubt(workbook):
    def doubts():
        return " ".join(own["message"] for own in reading(session, Grids(session))["doubts"])

    session = opened(workbook(NUMBERS))
    assert "'Cost' (column D)" in doubts()
    correct(session, "role", column=4, role="effect")
    assert "'Cost' (column D)" in doubts()


def test_a_role_that_is_taken_away_does_not_pass_to_another_column(workbook):
    session = opened(workbook(NUMBERS))
    correct(session, "role", column=2, role="notes")
    roles = [own["role"] for own in grid(Grids(session).view(0), 0, "")["tables"][0]["roles"]]
    assert roles == ["hazard", "initial_likelihood", "notes", "notes", "controls"]
