"""The controls and barriers of a workbook against what SORA requires and credits."""

import math

import pytest

from ora_kg.interpret.objectives import requirements
from tests.sora_support import BARRIERS, CONTROLS, NEW, OLD, found, statuses
from tests.support import (
    BOW_TIES,
    ESCALATIONS,
    EVENTS,
    PATHWAYS,
    ROW,
    STRENGTHS,
    findings,
    risks,
    rows_of,
    run,
)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("OSO#8; oso-09\nOSO 23 Environmental conditions", ["OSO 08", "OSO 09", "OSO 23"]),
        ("OSO 8, 9 and #13", ["OSO 08", "OSO 09", "OSO 13"]),
        ("OSO #06 - C3 link, performance and reliability", ["OSO 06"]),
        ("m1a / M1 (B), M1-c + M2 (parachute)", ["M1(A)", "M1(B)", "M1(C)", "M2"]),
        ("• TMPR\n• containment", ["TMPR", "Containment"]),
        ("M1 buffer", ["M1"]),
        ("n/a", []),
        *[
            (text, [text])
            for text in ("M2 (not claimed)", "M2?", "OSO 08-11", "M21", "OSO 123", "8")
        ],
    ],
)
def test_the_names_in_a_cell(text, names):
    assert requirements(text) == names


@pytest.mark.parametrize(
    ("levels", "status", "achieved", "reported"),
    [
        (["medium", "medium"], "met", "medium", []),
        (["H", "Med"], "met", "medium", []),
        (["high", "low"], "too weak", "low", [("objective-too-weak", "D2")]),
        (["none", "high"], "too weak", "none", [("objective-too-weak", "C2")]),
        (["high", None], "too weak", None, [("objective-too-weak", "B2")]),
        (
            ["high", "hihg"],
            "too weak",
            None,
            [("out-of-range", "D2"), ("objective-too-weak", "B2")],
        ),
        (["high", "medium", None, None, "high"], "met", "medium", [("stated-value-differs", "G2")]),
        (
            ["high", "high", None, None, None, "Removed"],
            "too weak",
            None,
            [("out-of-range", "H2"), ("objective-too-weak", "B2")],
        ),
    ],
)
def test_robustness_is_the_lower_level(levels, status, achieved, reported, operation, workbook):
    result = rows_of("sora", operation(), workbook([CONTROLS, ["Manual", "OSO 8", *levels]]))
    row = next(row for row in result["requirements"] if row["requirement"] == "OSO 08")
    assert (row["required"], row["status"], row["achieved"]) == ("medium", status, achieved)
    assert found(result) == reported


def test_each_requirement_that_nothing_serves_is_a_finding(operation, workbook):
    result = rows_of("sora", operation(), workbook([CONTROLS, ["Manual", "OSO 2", "low", "low"]]))
    codes = [finding["code"] for finding in result["findings"]]
    # Eleven objectives are required at SAIL II, and so is the TMPR.
    assert (codes.count("objective-unaddressed"), codes.count("mitigation-unaddressed")) == (12, 2)
    assert statuses(result)["OSO 02"] == "not required"
    assert (result["sail"], result["supported_final_grc"], result["supported_sail"]) == (
        "II",
        5,
        "IV",
    )


def test_a_claim_is_lowered_to_a_level_that_is_reached_and_on_offer(operation, workbook):
    rows = [["Chute", "M2", "high", "medium"], ["Curfew", "M1(B)", "low", "low"]]
    paths = operation(NEW, M2="high", M1B="medium"), workbook([CONTROLS, *rows])
    result = rows_of("sora", *paths)
    assert (result["final_grc"], result["supported_final_grc"]) == (2, 4)
    assert found(result) == [("mitigation-too-weak", "D2"), ("mitigation-too-weak", "C3")]
    assert run("sora", *paths).exit_code == 1


def test_levels_belong_to_a_row_and_conflict_only_for_one_objective(operation, workbook):
    rows = [["Manual", "OSO 8", "high", "high"], ["Manual", "OSO 1", "low", "low"]]
    assert found(rows_of("sora", operation(), workbook([CONTROLS, *rows]))) == []
    result = rows_of("sora", operation(), workbook([CONTROLS, *rows, ["Manual", "OSO 8", "low"]]))
    assert statuses(result)["OSO 08"] == "too weak"
    assert found(result)[0] == ("conflicting-values", "C4")


def test_weak_controls_do_not_add_up_or_hide_behind_a_strong_one(operation, workbook):
    weak = [[name, "OSO 8", "low", "low"] for name in ("Manual", "Checklist")]
    assert (
        statuses(rows_of("sora", operation(), workbook([CONTROLS, *weak])))["OSO 08"] == "too weak"
    )
    result = rows_of(
        "sora", operation(), workbook([CONTROLS, weak[0], ["Drill", "OSO 8", "M", "M"]])
    )
    assert (statuses(result)["OSO 08"], found(result)) == ("met", [("weak-contribution", "C2")])


def test_a_name_of_the_other_version_counts_nowhere(operation, workbook):
    path = workbook([CONTROLS, ["Plan", "M3", "high", "high"], ["Drill", "OSO 10", "low", "low"]])
    unknown = [("unknown-objective", "B2"), ("unknown-objective", "B3")]
    assert found(rows_of("sora", operation(), path)) == unknown
    result = rows_of("sora", operation(OLD), path)
    assert (statuses(result)["M3"], "unknown-objective" in dict(found(result))) == ("met", False)


def test_a_requirement_without_a_level_is_addressed_and_never_met(operation, workbook):
    path = workbook([CONTROLS, ["Lookout", "TMPR", "high", "high"]])
    assert statuses(rows_of("sora", operation(vlos=True), path))["TMPR"] == "addressed"


def test_other_headings_and_an_integrity_in_words(operation, workbook):
    rows = [["Barrier", "OSO", "SORA mitigation", "Integrity", "Assurance"]]
    rows += [["Crew", 8, None, "Medium", "High"], ["Chute", None, "M2", "High", "Medium"]]
    result = rows_of("sora", operation(), workbook(rows))
    assert (statuses(result)["OSO 08"], statuses(result)["M2"], found(result)) == ("met", "met", [])


def test_objectives_under_an_unknown_heading_are_pointed_out(operation, workbook):
    path = workbook([["Control Name", "Control Strength", "Maps onto"], ["Manual", 3, "OSO #08"]])
    assert found(rows_of("sora", operation(), path)) == [("unread-column", "C1")]


def corrections(result):
    return {row["barrier"]: (row["claimed"], row["supported"]) for row in result["corrections"]}


@pytest.mark.parametrize(
    ("level", "serves", "cells", "claimed", "fragility"),
    [
        ("medium", "M2", [0.9], -1, 0.1),
        ("medium", "M2", [0.8999], -1, 0.1001),
        ("high", "M2", [0.99], -2, 0.01),
        ("high", "M2", [0.98], -2, 0.02),
        ("medium", "M2", [0], -1, 1),
        ("medium", "M1A, M2", [0.95], -2, 0.05),
        # A uniform prior and 3 failures in 8 demands: (1 + 3) / (2 + 8).
        ("medium", "M2", [None, 8, 3], -1, 0.4),
    ],
)
def test_a_correction_factor_is_held_against_the_integrity(
    level, serves, cells, claimed, fragility, operation, workbook
):
    path = workbook([BARRIERS, ["Chute", cells[0], serves, "high", "high", *cells[1:]]])
    result = rows_of("sora", operation(M2=level), path)
    assert corrections(result) == {"Chute": (claimed, pytest.approx(math.log10(fragility)))}
    assert found(result) == [("unsupported-correction", "B2")] * (fragility > 10.0**claimed)


def test_a_perfect_barrier_and_one_without_an_integrity_raise_no_warning(operation, workbook):
    rows = [["Chute", 1, "M2", "high", "high"], ["Roofs", None, "M1A", "low", "low"]]
    paths = operation(), workbook([BARRIERS, *rows])
    result = rows_of("sora", *paths)
    assert (corrections(result), found(result)) == (
        {"Chute": (-1, "-inf"), "Roofs": (-1, None)},
        [],
    )
    assert "unknown, as its integrity is not known" in run("sora", *paths).stdout


@pytest.mark.parametrize(("icing", "fragility"), [(0.2, 1 - 0.95 * 0.8), (None, 0.05)])
def test_a_control_has_its_barriers_fragility_with_escalations(
    icing, fragility, operation, workbook
):
    sheets = {
        "Pathways": [PATHWAYS, ["Survey", "Fall", "Strike", "Canopy"]],
        "Events": [
            EVENTS,
            ["Survey", "Fall", "yes", None, 1],
            ["Survey", "Ice", None, None, icing],
        ],
        "Escalations": [ESCALATIONS, ["Survey", "Ice", "Canopy"]],
        "Controls": [CONTROLS, ["Canopy", "M2", "high", "high", None, "Chute"]],
        "Barriers": [BARRIERS, ["Chute", 0.95]],
    }
    result = rows_of("sora", operation(), workbook(sheets))
    assert corrections(result) == {"Chute": (-1, pytest.approx(math.log10(fragility)))}
    assert (("unsupported-correction", "B2") in found(result)) == bool(icing)


def test_a_barriers_fault_tree_gives_its_fragility(operation, workbook, text_file):
    tree = """<opsa-mef><define-fault-tree name="t"><define-gate name="Fails">
    <or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
    <define-basic-event name="a"><float value="0.1"/></define-basic-event>
    <define-basic-event name="b"><float value="0.2"/></define-basic-event>
    </define-fault-tree></opsa-mef>"""
    path = workbook([BARRIERS, ["Chute", None, "M2", "high", "high", None, None, "fails"]])
    result = rows_of("sora", operation(), path, text_file("t.xml", tree))
    assert corrections(result) == {"Chute": (-1, pytest.approx(math.log10(1 - 0.9 * 0.8)))}


@pytest.mark.parametrize(
    ("integrity", "stated", "status", "codes"),
    [
        (0.99, None, "met", []),
        (0.9, "high", "too weak", ["objective-too-weak", "unsupported-level"]),
    ],
)
def test_configured_intervals_give_a_level_and_bound_a_stated_one(
    integrity, stated, status, codes, operation, workbook, text_file
):
    config = "probability.integrity_levels = { low = 0.9, medium = 0.99, high = 0.999 }"
    path = workbook([BARRIERS, ["Manual", integrity, "OSO 8", stated, "high"]])
    result = rows_of("sora", operation(), path, "--config", text_file("c.toml", config))
    assert (statuses(result)["OSO 08"], sorted(dict(found(result)))) == (status, codes)


PAIR = ["Integrity Level", "Assurance Level"]


@pytest.mark.parametrize(
    "header",
    [
        [[None, None, "Target", None, "Current"], ["Control Name", "OSO", *PAIR, *PAIR]],
        [
            [None, None, "Required", None, "Achieved"],
            ["Control Name", "OSO", *["Integrity", "Assurance"] * 2],
        ],
        [
            [
                "Control Name",
                "OSO",
                *(f"{own} ({word})" for word in ("required", "achieved") for own in PAIR),
            ]
        ],
        [
            [
                "Control Name",
                "OSO",
                *(f"{word} {own}" for word in ("Minimum", "Actual") for own in PAIR),
            ]
        ],
    ],
)
def test_a_level_that_is_only_required_earns_nothing(header, operation, workbook):
    result = rows_of("sora", operation(), workbook([*header, ["Manual", 8, "M", "M", "L", "L"]]))
    assert found(result) == [("objective-too-weak", f"E{len(header) + 1}")]


def test_two_unexplained_sets_of_levels_conflict(operation, workbook):
    path = workbook([["Control Name", "OSO", *PAIR, *PAIR], ["Manual", 8, "M", "M", "M", "L"]])
    result = rows_of("sora", operation(), path)
    assert (statuses(result)["OSO 08"], found(result)[0][0]) == ("too weak", "conflicting-values")


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["SORA Mitigation", *PAIR, "OSO", *(f"OSO {own}" for own in PAIR)],
            ["M2", "M", "M", 8, "L", "L"],
        ],
        [[*PAIR, "SORA Mitigation", *PAIR, "OSO"], ["M", "M", "M2", "L", "L", 8]],
        [["SORA Mitigation", *PAIR, "OSO"], ["M2", "M", "M", 8]],
    ],
)
def test_each_column_of_objectives_has_its_own_levels(rows, operation, workbook):
    path = workbook([["Control Name", *rows[0]], ["Chute", *rows[1]]])
    own = statuses(rows_of("sora", operation(), path))
    assert (own["M2"], own["OSO 08"]) == ("met", "too weak")


@pytest.mark.parametrize(
    "name", ["None identified", "No control in place", "To be bought later", "Chute (removed)"]
)
def test_a_placeholder_serves_nothing(name, operation, workbook):
    paths = operation(), workbook([CONTROLS, [name, "M2", "M", "M"], ["Roofs", "M1A", "L", "L"]])
    result = rows_of("sora", *paths)
    assert (statuses(result)["M2"], found(result)) == ("unaddressed", [("unread-value", "B2")])
    assert run("sora", *paths).exit_code == 1


@pytest.mark.parametrize(
    "remark",
    [
        "- missing",
        "(gap)",
        "(low)",
        "procedures withdrawn",
        "(ask Ops)",
        "(procedures to be written)",
        "(without procedures)",
        "\n(pending)",
        ", 6-monthly inspection",
    ],
)
def test_a_remark_after_a_name_takes_the_credit_away(remark, operation, workbook):
    result = rows_of(
        "sora", operation(), workbook([CONTROLS, ["Manual", f"OSO 08 {remark}", "M", "M"]])
    )
    assert (statuses(result)["OSO 08"], found(result)) == (
        "unaddressed",
        [("unknown-objective", "B2")],
    )


@pytest.mark.parametrize(
    ("heading", "text", "status", "code"),
    [
        ("Status", "Expired", "too weak", "out-of-range"),
        ("Status", "Not started", "too weak", "objective-too-weak"),
        ("Status", "Perhaps", "too weak", "unread-value"),
        ("Implemented?", "No", "too weak", "objective-too-weak"),
        ("Implemented?", "Yes", "met", None),
        ("Status", "Planned", "too weak", "objective-too-weak"),
        ("Status", "New", "met", None),
        ("Status", "Existing (old form superseded)", "too weak", "unread-value"),
        ("Status", "#REF!", "too weak", "unreadable-formula"),
        ("Status", "TBD", "too weak", "objective-too-weak"),
        ("Status", "-", "met", None),
    ],
)
def test_a_doubtful_status_earns_nothing_and_survives_an_export(
    heading, text, status, code, operation, workbook, tmp_path
):
    paths = operation(), workbook([[*CONTROLS[:4], heading], ["Manual", "OSO 8", "M", "M", text]])
    run("export", *paths, "-o", tmp_path / "a.xlsx")
    for result in (rows_of("sora", *paths), rows_of("sora", tmp_path / "a.xlsx")):
        assert statuses(result)["OSO 08"] == status
        assert set(dict(found(result))) == ({code, "objective-too-weak"} if code else set())


def test_objectives_that_cannot_count_where_they_stand_are_pointed_out(operation, workbook):
    sheets = {
        "Log": [
            ["Hazard", "Effect", "Mitigations", "SORA Objective"],
            ["Fall", "Strike", "Manual", "OSO 8"],
        ],
        "Matrix": [["OSO", "How we comply", *PAIR], ["OSO 8", "The manual", "M", "M"]],
        "Controls": [CONTROLS, ["Manual", "OSO 1", "H", "H"], [None, "OSO 8", "M", "M"]],
    }
    reported = {(f["code"], f["sheet"]) for f in findings(operation(), workbook(sheets))}
    assert reported >= {("unread-column", "Log"), ("left-out", "Matrix"), ("left-out", "Controls")}


def test_the_controls_name_may_come_last(operation, workbook):
    path = workbook([["OSO", *PAIR, "Control Name"], [8, "M", "M", "Manual"]])
    assert statuses(rows_of("sora", operation(), path))["OSO 08"] == "met"


@pytest.mark.parametrize(
    ("above", "suffix", "status"),
    [
        ([None, None, "Required robustness"], "", "too weak"),
        ([None, None, "Target levels for SAIL II"], "", "too weak"),
        ([], " (required by SORA)", "too weak"),
        ([], " [req'd]", "too weak"),
        ([], " (minimum)", "too weak"),
        (["Controls required for the survey"], " (L/M/H)", "met"),
    ],
)
def test_any_word_of_requirement_makes_a_level_a_note(above, suffix, status, operation, workbook):
    rows = [
        above,
        ["Control Name", "OSO", *(own + suffix for own in PAIR)],
        ["Manual", 8, "M", "M"],
    ]
    assert statuses(rows_of("sora", operation(), workbook(rows)))["OSO 08"] == status


@pytest.mark.parametrize(
    ("own", "of_controls", "status"),
    [
        ("Removed", [], "too weak"),
        ("new", ["Under review"], "too weak"),
        (None, ["TBD", "new"], "met"),
    ],
)
def test_a_barrier_is_in_doubt_by_its_status_or_all_its_controls(
    own, of_controls, status, operation, workbook, tmp_path
):
    sheets = {
        "Barriers": [["Barrier", "OSO", *PAIR, "Status"], ["Drills", 8, "M", "M", own]],
        "Controls": [
            ["Control Name", "Barrier", "Status"],
            *([f"Drill {n}", "Drills", s] for n, s in enumerate(of_controls)),
        ],
    }
    run("export", *(paths := (operation(), workbook(sheets))), "-o", tmp_path / "a.xlsx")
    for result in (rows_of("sora", *paths), rows_of("sora", tmp_path / "a.xlsx")):
        assert statuses(result)["OSO 08"] == status


def test_every_column_of_statuses_counts(operation, workbook):
    path = workbook(
        [[*CONTROLS[:4], "Status", "Implemented"], ["Manual", "OSO 8", "M", "M", "new", "No"]]
    )
    assert statuses(rows_of("sora", operation(), path))["OSO 08"] == "too weak"


def test_numbers_with_an_unknown_part_supply_no_level(operation, workbook, text_file):
    config = text_file(
        "c.toml", "probability.integrity_levels = { low = 0.5, medium = 0.9, high = 0.999 }"
    )
    path = workbook([BARRIERS, ["Chute", 0.99, "M2", None, "high", None, None, "NoSuchGate"]])
    assert statuses(rows_of("sora", operation(), path, "--config", config))["M2"] == "too weak"


def test_headings_that_only_sound_like_sora_change_no_score(workbook):
    controls = [["Control", "Strength", "Means of compliance", "Serves", "Assurance"]]
    controls += [[name, strength, "Audit", "Public", "Yearly"] for name, strength in STRENGTHS[1:]]
    path = workbook({"Main": [BOW_TIES, ROW], "Controls": controls})
    assert (risks(path), findings(path)) == ({"Crash": (16, 8)}, [])
