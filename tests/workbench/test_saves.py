"""What the workbench makes of a save: renamed sheets, moved rows, lost rows and a new matrix."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from ora_kg.errors import InputError
from ora_kg.workbench import server
from ora_kg.workbench.session import Session
from ora_kg.workbench.state import state
from tests.support import BOW_TIES, ROW, changed, findings
from tests.workbench.test_corrections import NUMBERS, WORDS, correct, opened

HEADER, FIRE, FLOOD = NUMBERS
THEFT = ["Theft", 4, 4, 3, "Lock"]
CSV = "Hazard,Likelihood,Severity\nFire,2,5\nFlood,3,2\nTheft,4,4\n"


@pytest.fixture(autouse=True)
def without_a_report(monkeypatch):
    monkeypatch.setattr("ora_kg.workbench.session.report_html", lambda analysis: b"")


def risks(session):
    return [row["initial_risk"] for row in session.current().scores.rows]


def save(session, path):
    path.replace(session.named[0])
    session.reload()


def test_corrections_follow_a_renamed_sheet(workbook):
    session = opened(workbook({"A": NUMBERS, "B": [HEADER, THEFT]}))
    correct(session, "role", column=3, role="initial_severity")
    correct(session, "skip", sheet=1, isSkipped=True)
    save(session, workbook({"Risks": [["Title"], *NUMBERS], "Old": [HEADER, THEFT]}))
    assert risks(session) == [2 * 1, 3 * 4]
    session.undo()
    assert sorted(risks(session)) == [2 * 1, 3 * 4, 4 * 4]


def test_the_user_says_which_sheet_it_is_where_that_is_not_certain(workbook):
    session = opened(workbook({"A": NUMBERS}))
    correct(session, "role", column=3, role="initial_severity")
    save(session, workbook({"B": [["Title"], *NUMBERS], "C": NUMBERS}))
    assert "The sheet 'A' has corrections" in state(session)["error"]
    assert state(session)["sheetsOffered"] == ["B", "C"]
    with pytest.raises(InputError, match="changed in the meantime"):
        session.rename_lost_sheet("D")
    session.rename_lost_sheet("B")
    assert risks(session) == [2 * 1, 3 * 4, 2 * 5, 3 * 2]
    session.undo()
    session.rename_lost_sheet("")
    assert risks(session) == [2 * 5, 3 * 2] * 2
    assert state(session)["sheetsOffered"] is None


def test_a_text_that_is_cut_short_is_not_passed_over(text_file):
    def shortfall(text):
        path.write_text(text)
        session.reload()
        return state(session)["shortfall"]

    session = opened(path := text_file("log.csv", CSV))
    first = shortfall(CSV[: CSV.index("Flood")])
    assert first == "2 risks have disappeared: 'Flood', 'Theft'. log.csv had 3 rows, and now has 1."
    assert shortfall(CSV[: CSV.index("Theft")]).startswith("1 risk has disappeared: 'Theft'.")
    session.accept_shortfall(first)
    assert "its last row may be cut short" in shortfall(CSV[:-2])
    assert shortfall(CSV) == ""
    session.accept_shortfall(shortfall(CSV.replace("Flood,3,2\n", "")))
    assert shortfall(CSV.replace("Flood,3,2\n", "").replace("2,5", "1,5")) == ""


def test_a_lost_cause_is_told_though_no_risk_disappears(text_file):
    rows = [BOW_TIES, ROW, changed(ROW, C="Gust", D=5)]
    lines = [",".join(map(str, row)) + "\n" for row in rows]
    session = opened(path := text_file("ties.csv", "".join(lines)))
    path.write_text("".join(lines[:2]))
    session.reload()
    assert state(session)["shortfall"] == "ties.csv had 2 rows, and now has 1."


def test_in_a_workbook_a_deleted_risk_is_told_and_a_reworded_one_is_not(workbook):
    session = opened(workbook(NUMBERS))
    save(session, workbook([HEADER, FIRE, ["Deluge", *FLOOD[1:]]]))
    assert state(session)["shortfall"] == ""
    save(session, workbook([HEADER, FIRE]))
    assert state(session)["shortfall"] == "1 risk has disappeared: 'Deluge'."


def test_a_text_that_looks_cut_short_is_not_read_while_it_may_still_grow(text_file, monkeypatch):
    monkeypatch.setattr(server, "_LOOK_EVERY", 0)
    monkeypatch.setattr(server, "_LONGER_WAIT", 3600)
    session, read = opened(path := text_file("log.csv", CSV)), []

    async def reload():
        read.append(path.read_text())

    async def until(condition):
        while not condition():
            await asyncio.sleep(0.001)

    async def write_slowly():
        routes = SimpleNamespace(session=session, reload=reload, is_behind=False)
        following = asyncio.create_task(server._follow(routes))
        await until(lambda: read)
        path.write_text(CSV[:-10])
        await until(lambda: routes.is_behind or len(read) > 1)
        path.write_text(CSV + "Ice,1,1\n")
        await until(lambda: len(read) > 1)
        following.cancel()

    with ThreadPoolExecutor(1) as pool:  # Playwright may have a loop running on this thread.
        pool.submit(asyncio.run, asyncio.wait_for(write_slowly(), 30)).result()
    assert read == [CSV, CSV + "Ice,1,1\n"]


def test_the_last_row_follows_inserted_and_deleted_rows(workbook, text_file):
    config = text_file("own.toml", "[[table]]\nheader_row = 1\nlast_row = 3")
    session = Session([workbook([*NUMBERS, ["Example", 1, 1]])], config)
    session.reload()
    storm = ["Storm", 1, 3]
    save(session, workbook([["Title"], [], HEADER, FIRE, THEFT, FLOOD, storm, ["Example", 5, 5]]))
    assert risks(session) == [2 * 5, 4 * 4, 3 * 2, 1 * 3]
    assert session.configuration["table"] == [{"header_row": 3, "last_row": 7}]
    assert not session.is_saved
    save(session, workbook([HEADER, FIRE, ["Example", 5, 5]]))
    assert risks(session) == [2 * 5]
    save(session, workbook([HEADER, FIRE, FLOOD, THEFT]))
    assert risks(session) == [2 * 5, 3 * 2, 4 * 4]


def test_a_risk_past_the_last_row_of_a_saved_reading_is_reported(workbook, text_file):
    path = workbook([HEADER, THEFT, FIRE, FLOOD, ["Total", None, 11]])
    config = text_file("own.toml", "[[table]]\nlast_row = 3")
    (finding,) = (own for own in findings(path, "--config", config) if own["code"] == "left-out")
    assert finding["message"].startswith("The row 4 is past last_row = 3")
    assert finding["cell"] == "A4"


def test_a_changed_matrix_names_the_risks_that_changed_class(workbook):
    session = opened(workbook(NUMBERS))
    correct(session, "class", row=1, column=3, label="Very High")  # likelihood 2, severity 4
    assert session.moves() == [
        ("The matrix has changed.", False),
        (
            "'Fire': initial risk from 10 Moderate (acceptable with review) to 10 Very High "
            "(not acceptable).",
            True,
        ),
    ]
    session.undo()
    assert [move.is_rise for move in session.moves()] == [False, False]
    correct(session, "limit", label="Moderate", limit="unacceptable")
    assert [move.is_rise for move in session.moves()] == [False, True, True]


def test_a_change_to_scales_that_were_found_is_told_too(workbook):
    session = opened(workbook(WORDS))
    correct(session, "order", axis="likelihood", order=[0, 2, 1])
    assert [move.text for move in session.moves()] == [
        "The matrix has changed. No risk changed class. 2 risks have a different score."
    ]


def test_rows_that_cannot_be_matched_under_a_new_matrix_are_counted(workbook, text_file):
    config = text_file("own.toml", 'matrix = "astm-f3178"')
    session = Session([workbook(NUMBERS)], config)
    session.reload()
    config.write_text('matrix = "icao-9859"')
    save(session, workbook([HEADER[:3], ["Fire", 5, "A"], ["Theft", 1, "E"]]))
    summary, fire = session.moves()
    assert "2 risks have no match" in summary.text
    assert "to 5A Intolerable" in fire.text
    assert fire.is_rise


class Panic(BaseException):
    """Like the error of a Rust library, it is no Exception."""


@pytest.mark.parametrize(
    ("where", "failure"), [("Analysis", Panic), ("Shift.applied_to", MemoryError)]
)
def test_an_unforeseen_failure_marks_the_result_as_stale(where, failure, workbook, monkeypatch):
    def fail(*arguments):
        raise failure

    session = opened(workbook(NUMBERS))
    version = session.version
    with monkeypatch.context() as patch:
        patch.setattr(f"ora_kg.workbench.session.{where}", fail)
        save(session, workbook([HEADER, THEFT]))
    assert session.version > version
    with pytest.raises(InputError, match="no current result"):
        session.current()
    save(session, workbook([HEADER, FIRE]))
    assert risks(session) == [2 * 5]
