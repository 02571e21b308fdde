"""What changed between two versions."""

import pytest

import ora_kg
from tests.geometry import Drawing
from tests.methods.fault_trees.test_fault_trees import ABORT, BRAKE
from tests.methods.probability.test_quantify import sheets
from tests.support import (
    BOW_TIES,
    CASES,
    CONTROLS,
    EVENTS,
    LOG,
    PATHWAYS,
    ROOT,
    ROW,
    STRENGTHS,
    changed,
    refusal,
    rows_of,
    run,
)

OTHER = ["Survey", "Fire", "Short", 2, "Fuse", "Burn", 2, None, 2]


@pytest.fixture
def versions(workbook):
    def write(rows, strengths=STRENGTHS):
        old = workbook({"Main": [BOW_TIES, ROW, OTHER], "Controls": STRENGTHS})
        return old, workbook({"Main": [BOW_TIES, *rows], "Controls": strengths})

    return write


def section(name, *paths):
    return [row for row in rows_of("diff", *paths) if row["section"] == name]


def test_a_weaker_control_raises_one_score(versions, tmp_path):
    paths = versions([OTHER, ROW], [CONTROLS, ["Parachute", 3], ["Return home", 3]])
    (edit,) = section("edit", *paths)
    assert [edit[key] for key in ("name", "term", "old", "new", "cell")] == [
        "Return home",
        "strength",
        4,
        3,
        "B3",
    ]
    # min(3, 3) x 4, where it was min(2, 3) x 4.
    (result,) = section("result", *paths)
    assert [result[key] for key in ("old", "new", "new_category", "edits")] == [8, 12, "High", [1]]
    assert [(f["name"], f["edits"]) for f in section("finding", *paths)] == [
        ("unacceptable-risk", [1])
    ]
    assert run("diff", *paths).exit_code == 0
    assert run("diff", *paths, "--fail-on", "rise", "--draw", tmp_path / "out").exit_code == 1
    assert run("diff", *reversed(paths), "--fail-on", "rise").exit_code == 0
    (picture,) = (tmp_path / "out").iterdir()
    assert "Changed: strength from 4 to 3" in picture.read_text()
    Drawing(picture).assert_tidy()


def test_each_result_names_only_its_own_edits(versions):
    paths = versions([changed(ROW, I=5), changed(OTHER, D=1)])
    edits = {row["number"]: row["cell"] for row in section("edit", *paths)}
    behind = {row["name"]: [edits[n] for n in row["edits"]] for row in section("result", *paths)}
    assert behind == {"Fly-away -> Crash": ["I2"], "Fire -> Burn": ["D3"]}


@pytest.mark.parametrize(
    ("rows", "has_risen"),
    [
        ([ROW], False),
        ([ROW, OTHER, changed(OTHER, B="Hail")], True),
        ([changed(ROW, D=None), OTHER], True),
        ([changed(ROW, D=5), OTHER], False),
    ],
)
def test_new_and_unknown_risks_count_as_risen(rows, has_risen, versions):
    result = run("diff", *versions(rows), "--fail-on", "rise")
    assert (result.exit_code, "Edits" in result.stdout) == (has_risen, True)


def test_a_removed_bow_tie_is_drawn_as_it_was(versions, tmp_path):
    run("diff", *versions([ROW]), "--draw", tmp_path / "out")
    assert [path.name[:12] for path in (tmp_path / "out").iterdir()] == ["removed-fire"]


def test_another_layout_is_no_change(workbook):
    links = [["Survey", "Link drops", "Fly-away", "Return home", 4]]
    links += [["Survey", "Fly-away", "Crash", "PARACHUTE", 5]]
    events = [EVENTS, ["Survey", "Fly-away", "yes"], ["Survey", "Crash", None, 4]]
    new = workbook({"P": [PATHWAYS, *links], "E": events, "C": STRENGTHS})
    old = workbook({"Main": [BOW_TIES, ROW], "Controls": STRENGTHS})
    assert run("diff", old, new).stdout == "No change.\n"


@pytest.mark.parametrize(
    "path", [*sorted(CASES.glob("*.xlsx")), ROOT / "examples" / "bvlos-operations.xlsx"]
)
@pytest.mark.sampled(4)
def test_an_export_is_no_change(path, tmp_path):
    run("export", path, "-o", tmp_path / "again.xlsx")
    assert [
        row for row in rows_of("diff", path, tmp_path / "again.xlsx") if row["section"] != "finding"
    ] == []


def test_rows_of_a_log_without_ids_are_matched_by_content(workbook):
    rows = [[None, "Fire", "Burn", 4, 3, "Fuse", 2], [None, "Fire", "Burn", 2, 2, "Lid", 1]]
    old, new = workbook([LOG, *rows]), workbook([LOG, rows[1], changed(rows[0], G=3)])
    assert [(row["old"], row["new"], row["cell"]) for row in section("edit", old, new)] == [
        (2, 3, "G3")
    ]
    assert len(section("result", old, new)) == 1


def test_probabilities_follow_escalations_and_trees(workbook, text_file):
    def version(guard):
        barriers = {"A": 1, "B": guard}
        return workbook(
            sheets([("T", "Top", "a")], {"T": 1, "F": 0.1}, barriers, [("F", "a", "b")])
        )

    (row,) = section("result", version(0.9), version(0.5))
    assert (row["old"], row["new"], row["edits"], row["risk_rose"]) == (0.01, 0.05, [1], True)
    worse = text_file("worse.xml", BRAKE.read_text().replace("8e-07", "9e-07"))
    frame = ora_kg.load(BRAKE).diff(ora_kg.load(worse))
    assert frame["name"].tolist() == ["BSVMIRFCSTA", "BSFCLOBC"]
    assert frame["edits"][1] == [1]


def test_text_stays_text_in_markdown(versions):
    result = run("diff", *versions([changed(ROW, F="<b>[x](y)*"), OTHER]), "--format", "markdown")
    assert r"\<b\>\[x\](y)\*" in result.stdout
    assert "## Edits" in result.stdout


def test_different_matrices_are_not_compared(workbook, text_file, tmp_path):
    log = workbook([LOG, ["1", "Fire", "Burn"]])
    run(
        "import",
        log,
        "--config",
        text_file("c.toml", 'matrix = "icao-9859"'),
        "-o",
        tmp_path / "a.ttl",
    )
    assert "different matrices" in refusal("diff", tmp_path / "a.ttl", log)


def test_an_effect_that_is_no_longer_scored_counts_as_risen(workbook):
    links = [PATHWAYS, ["Survey", "A", "B", "x", 4], ["Survey", "B", "C", "y", 5]]

    def version(mark):
        return workbook(
            {"P": links, "E": [EVENTS, ["Survey", "B", mark], ["Survey", "C", None, 4]]}
        )

    (row,) = section("result", version("yes"), version(None))
    assert (row["new"], row["risk_rose"], row["edits"]) == (None, True, [1])


@pytest.mark.parametrize(("probability", "cell"), [("0.1 per hour", "D3"), (None, "D3")])
def test_another_unit_or_a_cleared_cell_counts_as_risen(probability, cell, workbook):
    old, new = (
        workbook(sheets([("T", "Top", "a")], {"T": own}, {"A": 0.9}))
        for own in ("0.1 per year", probability)
    )
    assert run("diff", old, new, "--fail-on", "rise").exit_code == 1
    assert {row["cell"] for row in section("edit", old, new)} == {cell}


def test_a_tree_named_in_another_letter_case_is_traced_and_argued(workbook, text_file, tmp_path):
    book = workbook(
        sheets([("T", "Top", "a")], {"T": 0.1}, {"A": (None, None, None, None, "abortfails")})
    )
    tree = ABORT.read_text("utf-8")
    for name, text in (("old", tree), ("new", tree.replace("2e-4", "3e-4"))):
        run("import", book, text_file("tree.xml", text), "-o", tmp_path / f"{name}.ttl")
    results = section("result", tmp_path / "old.ttl", tmp_path / "new.ttl")
    assert {row["name"]: row["edits"] for row in results}["Top"] == [1]
    assert "is part of the assessment" not in (tmp_path / "new.ttl").read_text("utf-8")


def test_a_new_finding_is_told_from_one_with_the_same_words(workbook):
    def log(first):
        return workbook(
            [
                LOG,
                *(
                    [name, "Fall", "Strike", 4, 4, "Chute", n]
                    for name, n in (("H1", first), ("H2", 3))
                ),
            ]
        )

    rows = rows_of("diff", log(2), log(3))
    assert [(row["id"], row["edits"]) for row in rows] == [("H1", None), ("H1", [1]), (None, [1])]


@pytest.mark.parametrize(
    ("heading", "old", "new"),
    [("Crew Role", "Pilot", "Observer"), ("Evidence", "Trial 1", "Trial 2"), ("Owner", "7", "Ops")],
)
def test_each_detail_of_a_control_is_compared(workbook, heading, old, new):
    def version(value):
        controls = [[*CONTROLS, heading], ["Parachute", 3, value], ["Return home", 4]]
        return workbook({"Main": [BOW_TIES, ROW], "Controls": controls})

    (edit,) = section("edit", version(old), version(new))
    assert [edit[key] for key in ("name", "term", "old", "new", "cell")] == [
        *("Parachute", heading.lower(), old, new, "C2")
    ]
