"""The sora command: its inputs, its findings, and its tie to a workbook."""

import json
import math

import openpyxl
import pytest

import ora_kg
from benchmarks import stock
from ora_kg.read.objectives import requirements
from tests.sora_support import NEW, OLD, inputs, toml
from tests.support import (
    CASES,
    ESCALATIONS,
    EVENTS,
    PATHWAYS,
    SURVEY,
    findings,
    refusal,
    rows_of,
    run,
)

CLAIMED = inputs(NEW, M1A="low", M2="medium")
CONTROLS = ["Control Name", "SORA Objective", "Integrity Level", "Assurance Level", "Integrity"]
CONTROLS += ["Barrier", "Robustness", "Status"]
BARRIERS = ["Barrier", "Integrity", "SORA Objective", "Integrity Level", "Assurance Level"]
BARRIERS += ["Demands", "Failures", "Fault Tree"]


@pytest.fixture
def operation(text_file):
    return lambda base=CLAIMED, name="op.toml", **changes: text_file(name, toml(base, **changes))


def statuses(result):
    return {row["requirement"]: row["status"] for row in result["requirements"]}


def found(result):
    """Each finding's code and cell, but for the requirements that a small test leaves out."""
    return [(f["code"], f["cell"]) for f in result["findings"] if "unaddressed" not in f["code"]]


def test_the_survey_case():
    result = rows_of("sora", CASES / "sora-survey.toml")
    keys = ("intrinsic_grc", "final_grc", "residual_arc", "sail", "containment")
    assert [result[key] for key in keys] == [5, 3, "b", "II", None]
    assert result["steps"][0] == {
        "step": "Intrinsic GRC",
        "result": "5",
        "table": "Intrinsic ground risk",
        "row": "below 500 per km²",
        "column": "3 m, 35 m/s",
        "cell": 5,
        "source": "JARUS SORA 2.5 Main Body, Table 2",
    }
    (finding,) = result["findings"]
    assert finding["code"] == "assumed-airspace"
    assert "air.airport would give ARC-c" in finding["message"]
    assert set(statuses(result).values()) == {None}
    assert ora_kg.load(CASES / "sora-survey.toml").sora() == result
    assert run("sora", CASES / "sora-survey.toml").exit_code == 0
    assert run("sora", CASES / "sora-survey.toml", "--fail-on", "warning").exit_code == 1


@pytest.mark.parametrize(
    ("changes", "classes"),
    [
        ({"size": 41}, [None, None, None]),
        ({"size": 8, "people": 50_000, "urban": True}, [None, None, None]),
        ({"size": 40, "people": 40_000, "urban": True}, [10, 8, None]),
        ({"nearby": 10, "assembly": 500_000}, [5, 3, "II"]),
    ],
)
def test_an_operation_outside_sora_is_not_clamped_and_no_waiver_passes_it(
    changes, classes, operation, text_file
):
    result = rows_of("sora", path := operation(**changes))
    assert [result[key] for key in ("intrinsic_grc", "final_grc", "sail")] == classes
    assert (result["containment"], found(result)) == (None, [("outside-sora", None)])
    text = run("sora", path, "--config", text_file("c.toml", 'levels.outside-sora = "warning"'))
    assert (text.exit_code, "outside SORA" in text.stdout.splitlines()[0]) == (1, True)


@pytest.mark.parametrize(
    ("base", "changes", "words"),
    [
        *[(NEW, {key: None}, "is missing") for key in ("size", "speed", "people", "height")],
        *[(NEW, {key: None}, f"air.{key} is missing") for key in ("controlled", "urban", "vlos")],
        (NEW | {"version": None}, {}, "version is missing"),
        (OLD, {"energy": None}, "kinetic_energy_j is missing"),
        (OLD, {"area": None}, "ground.area is missing"),
        (OLD, {"assemblies": False}, "adjacent.arc_d is missing"),
        (NEW, {"nearby": 100}, "largest_assembly is missing"),
        (NEW, {"airport": True, "controlled": True}, "air.class is missing"),
        (NEW | {"version": "3.0"}, {}, '"2.5", "2.0"'),
        (NEW, {"size": 0}, "above 0"),
        (NEW, {"size": "2.5 m"}, "without quotes or a unit"),
        (NEW, {"size": True}, "a number"),
        (NEW, {"people": -1}, "from 0"),
        (NEW, {"people": 10**400}, "from 0"),
        (NEW, {"vlos": "no"}, "true or false"),
        (NEW, {"vlos": 1}, "true or false"),
        (NEW, {"demonstrated_density": 1.5}, "from 1 to 5"),
        (NEW, {"M2": "strong"}, '"medium"'),
        (NEW, {"M2": "low"}, "only at none or medium or high"),
        (NEW, {"M3": "low"}, "no part in SORA 2.5"),
        (OLD, {"people": 10}, "no part in SORA 2.0"),
        (NEW, {"M1A": "medium", "M1B": "medium"}, "cannot be combined"),
        (NEW | {"ground.mitigations.m1a": "low"}, {"M1A": "low"}, "given twice"),
        (NEW, {"airspace": "D"}, "air.controlled says otherwise"),
        (NEW, {"controlled_area": True}, "Remove one"),
        (OLD, {"controlled_area": True, "area": "gathering"}, "rules out"),
        (NEW, {"above_fl600": True}, "too low"),
        (NEW, {"above_fl600": True, "height": 70_000, "vlos": True}, "cannot both"),
        (NEW, {"airprot": True}, "Did you mean 'airport'?"),
        (NEW | {"sail": "II"}, {}, "Did you mean 'stated.sail'?"),
        (NEW | {"adjacent": 3}, {}, "must be a table"),
        (NEW | {"format": 2}, {}, "format 2"),
        ({"matrix": "icao-9859"}, {}, "--config"),
    ],
)
def test_a_faulty_operation_is_refused(base, changes, words, operation):
    message = refusal("sora", operation(base, **changes))
    assert message.startswith("Error: op.toml: ")
    assert words in message


@pytest.mark.parametrize("number", ["nan", "inf"])
def test_a_number_must_be_finite(number, text_file):
    text = toml(NEW, people=None) + f"ground.people_per_km2 = {number}"
    assert "people_per_km2 is" in refusal("sora", text_file("op.toml", text))


def test_all_faults_come_at_once_and_the_library_raises_on_loading(operation):
    with pytest.raises(ora_kg.InputError, match="3 faults"):
        ora_kg.load(operation(size=-1, vlos=None, urbn=True))
    assert "no input describes" in refusal("sora", SURVEY[1])


def test_spellings_of_an_operation(text_file):
    text = toml(NEW | {"version": 2.5, 'ground.mitigations."M1(A)"': "Low"}, M2="MEDIUM")
    text += 'stated = { sail = "SAIL ii", residual_arc = "ARC-B" }'
    result = rows_of("sora", text_file("op.toml", text, "utf-16"))
    assert (result["final_grc"], result["findings"]) == (3, [])


@pytest.mark.parametrize(
    ("key", "lower", "higher"),
    [("intrinsic_grc", 4, 6), ("final_grc", 2, 4), ("residual_arc", "a", "c"), ("sail", "I", "IV")],
)
def test_a_stated_class_is_compared(key, lower, higher, operation):
    for stated, severity in ((lower, "error"), (higher, "warning")):
        (finding,) = findings(path := operation(CLAIMED | {f"stated.{key}": stated}))
        assert (finding["code"], finding["severity"]) == ("stated-value-differs", severity)
        assert finding["message"].startswith(f"stated.{key} is {stated}, but")
        assert run("sora", path).exit_code == (severity == "error")


def test_any_stated_sail_understates_an_operation_outside_sora(operation):
    result = findings(operation(NEW | {"stated.sail": "VI"}, size=50))
    assert [finding["severity"] for finding in result] == ["error", "error"]


@pytest.mark.parametrize(
    ("base", "changes", "words"),
    [
        (NEW, {"people": 5000}, "air.urban is false"),
        (NEW, {"demonstrated_density": 2}, "may be too low"),
        (NEW, {"airport": True, "veil_or_tmz": True, "height": 900}, "ARC-d"),
        (OLD, {"size": 1, "energy": 4, "mass": 9, "speed": 30}, "4,050 J"),
    ],
)
def test_inputs_that_sit_badly_together_are_questioned(base, changes, words, operation):
    (finding,) = findings(operation(base, **changes))
    assert (finding["code"], words in finding["message"]) == ("doubtful-operation", True)


def test_an_assumption_that_cannot_matter_is_not_named(operation):
    assert findings(operation(airport=None, veil_or_tmz=None, urban=True)) == []


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("OSO#8; oso-09\nOSO 23 Environmental conditions", ["OSO 08", "OSO 09", "OSO 23"]),
        ("OSO 8, 9 and #13", ["OSO 08", "OSO 09", "OSO 13"]),
        ("OSO #06 - C3 link, radio and modem", ["OSO 06"]),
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
    assert "no integrity" in run("sora", *paths).stdout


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


def without_places(result):
    return result | {"findings": sorted(finding["message"] for finding in result["findings"])}


@pytest.mark.parametrize(
    ("command", "name"), [("import", "a.ttl"), ("import", "a.jsonld"), ("export", "a.xlsx")]
)
def test_a_saved_assessment_holds_its_operation(command, name, tmp_path, operation):
    assert run(command, *SURVEY, "-o", saved := tmp_path / name).exit_code == 0
    expected = without_places(rows_of("sora", *SURVEY))
    assert without_places(rows_of("sora", saved)) == expected
    assert without_places(rows_of("sora", saved, SURVEY[0])) == expected
    assert "differs from the one in" in refusal("sora", saved, operation())


def test_an_operation_of_2_0_survives_an_export_by_itself(tmp_path, operation):
    run("export", path := operation(OLD | {"name": "=1+1"}), "-o", tmp_path / "a.xlsx")
    assert rows_of("sora", tmp_path / "a.xlsx") == rows_of("sora", path)


def test_the_exported_workbook_has_the_compliance_and_an_operation_to_edit(tmp_path):
    run("export", *SURVEY, "-o", path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    rows = {row[0]: row[2:] for row in book["SORA compliance"].iter_rows(values_only=True)}
    assert rows["OSO 08"] == ("medium", "low", "too weak", "Operations manual (low)")
    cell = next(
        b for a, b, _ in book["SORA operation"].iter_rows() if a.value == "ground.people_per_km2"
    )
    cell.value = 600
    book.save(path)
    assert rows_of("sora", path)["intrinsic_grc"] == 6
    cell.value = "1,200"
    book.save(path)
    assert f"sheet 'SORA operation', cell {cell.coordinate}: ground.people" in refusal("sora", path)


def test_results_and_tables_in_a_saved_graph_are_not_trusted(tmp_path):
    run("import", SURVEY[0], "-o", path := tmp_path / "a.nt")
    text = path.read_text("utf-8")
    assert '#sail> "II"' in text
    path.write_text(
        text.replace('#sail> "II"', '#sail> "I"').replace('#value> "II"', '#value> "I"'), "utf-8"
    )
    assert rows_of("sora", path)["sail"] == "II"


@pytest.mark.parametrize(("base", "version", "objectives"), [(NEW, "2.5", 17), (OLD, "2.0", 24)])
def test_the_tables_are_in_the_graph_with_their_sources(base, version, objectives, operation):
    rows = rows_of("query", "sora-tables", operation(base))
    assert {(row["version"], bool(row["source"])) for row in rows} == {(version, True)}
    assert sum(row["row"].startswith("OSO") for row in rows) == objectives * 6
    sails = [row["value"] for row in rows if row["table"] == "SAIL"]
    assert sails[:4] == ["I", "II", "IV", "VI"]


def test_stock_rdflib_and_pyshacl_agree(operation, workbook):
    rows = [
        ["Chute", "M2", "low", "hm", 0.5],
        ["Drill", "OSO 8, M3", "low", "high", None, None, "high"],
    ]
    assessment = ora_kg.load(
        operation(CLAIMED | {"stated.sail": "V"}, airport=None), workbook([CONTROLS, *rows])
    )
    graph, ours = assessment.to_rdflib(), assessment.validate()
    theirs = sorted(
        (code, severity, message) for code, severity, _, message in stock.findings(graph)
    )
    assert theirs == sorted(zip(ours["code"], ours["severity"], ours["message"], strict=True))


def test_the_report_shows_the_compliance_and_keeps_text_as_text(tmp_path, operation):
    assert run("report", *SURVEY, "-o", tmp_path / "out").exit_code == 0
    page = (tmp_path / "out" / "index.html").read_text("utf-8")
    assert "Not ready: 2 SORA requirements are not met." in page
    assert "-0.82, less than is claimed" in page
    codes = [
        f["code"] for f in json.loads((tmp_path / "out" / "findings.json").read_text())["findings"]
    ]
    assert codes == ["objective-unaddressed", "unsupported-correction", "objective-too-weak"]
    assert (
        run("report", operation(NEW | {"name": "<i>x"}, size=50), "-o", tmp_path / "out").exit_code
        == 1
    )
    page = (tmp_path / "out" / "index.html").read_text("utf-8")
    assert ("&lt;i&gt;x" in page, "<i>x" in page, "no SAIL" in page) == (True, False, True)


def test_diff_traces_a_higher_sail_to_its_input(operation):
    old, new = operation(), operation(name="new.toml", people=600)
    rows = rows_of("diff", old, new)
    assert [(row["term"], row["old"], row["new"], row["edits"]) for row in rows] == [
        ("ground.people_per_km2", "400", "600", None),
        ("final GRC", 3, 4, [1]),
        ("SAIL", "II", "III", [1]),
    ]
    assert [
        run("diff", *pair, "--fail-on", "rise").exit_code for pair in ((old, new), (new, old))
    ] == [1, 0]


def test_diff_sees_an_objective_that_is_no_longer_met(operation, workbook, tmp_path):
    for level in ("medium", "low"):
        book = workbook([CONTROLS, ["Manual", "OSO 8", "high", level]])
        run("import", operation(), book, "-o", tmp_path / f"{level}.ttl")
    edit, move, _ = rows_of("diff", tmp_path / "medium.ttl", tmp_path / "low.ttl")
    assert (edit["term"], edit["cell"]) == ("assurance level", "D2")
    assert (move["name"], move["new"], move["risk_rose"], move["edits"]) == (
        "'OSO 08'",
        "too weak",
        True,
        [1],
    )


def test_a_report_is_undecided_while_the_containment_is_open(operation, tmp_path):
    run("report", operation(), "-o", tmp_path / "out")
    assert "Undecided: SORA's containment" in (tmp_path / "out" / "index.html").read_text("utf-8")
