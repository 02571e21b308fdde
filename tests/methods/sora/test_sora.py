"""The sora command: its inputs, its findings, and the other outputs that hold its result."""

import json

import openpyxl
import pytest

import ora_kg
from benchmarks import stock
from tests.sora_support import CLAIMED, CONTROLS, NEW, OLD, found, statuses, toml
from tests.support import (
    CASES,
    SURVEY,
    findings,
    refusal,
    rows_of,
    run,
)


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
        "value": 5,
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
        ({"size": 8, "people": 50_000, "urban": True, "M1A": None}, [None, None, None]),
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
        (CLAIMED, {"demonstrated_density": 2}, "may be too low"),
        (
            NEW | {"version": "2.5-easa"},
            {"airport": True, "veil_or_tmz": True, "height": 900},
            "ARC-d",
        ),
        (OLD, {"size": 1, "energy": 4, "mass": 9, "speed": 30}, "4,050 J"),
    ],
)
def test_inputs_that_sit_badly_together_are_questioned(base, changes, words, operation):
    (finding,) = findings(operation(base, **changes))
    assert (finding["code"], words in finding["message"]) == ("doubtful-operation", True)


def test_an_assumption_that_cannot_matter_is_not_named(operation):
    assert findings(operation(airport=None, veil_or_tmz=None, urban=True, vlos=True)) == []


def without_places(result):
    return result | {"findings": sorted(finding["message"] for finding in result["findings"])}


@pytest.mark.parametrize(
    ("command", "name"), [("import", "a.ttl"), ("import", "a.jsonld"), ("export", "a.xlsx")]
)
@pytest.mark.sampled(2)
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
        b for a, b, *_ in book["SORA operation"].rows if a.value == "Greatest population density"
    )
    cell.value = 600
    book.save(path)
    assert rows_of("sora", path)["intrinsic_grc"] == 6
    cell.value = "1,200"
    book.save(path)
    assert f"sheet 'SORA operation', cell {cell.coordinate}: 'Greatest pop" in refusal("sora", path)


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
    assert "Top speed:</span> 30 m/s" in page
    assert "Transponder veil or mandatory zone:</span> no" in page
    codes = [
        f["code"] for f in json.loads((tmp_path / "out" / "findings.json").read_text())["findings"]
    ]
    assert codes == [
        "objective-unaddressed",
        "unsupported-correction",
        "planned-control",
        "objective-too-weak",
    ]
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
        ("ground.people_per_km2", 400, 600, None),
        ("intrinsic GRC", 5, 6, [1]),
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
        "OSO 08",
        "too weak",
        True,
        [1],
    )


def test_a_report_is_undecided_while_the_containment_is_open(operation, tmp_path):
    run("report", operation(), "-o", tmp_path / "out")
    assert "containment is not determined" in (tmp_path / "out" / "index.html").read_text("utf-8")


def test_an_unsupported_correction_shows_in_the_table_the_verdict_and_diff(
    operation, workbook, tmp_path
):
    objectives = "M1A, TMPR, OSO 1, 3, 6, 7, 8, 9, 13, 16, 17, 20, 23"
    for integrity in (0.95, 0.3):
        rows = [["Manual", objectives, "H", "H"], ["Chute", "M2", "M", "M", integrity]]
        run("report", operation(), workbook([CONTROLS, *rows]), "-o", tmp_path / str(integrity))
    page = (tmp_path / "0.3" / "index.html").read_text("utf-8")
    assert "Undecided: SORA credits a mitigation with more" in page
    assert "Chute (medium, but its integrity supports only -0.15)" in page
    graphs = [tmp_path / name / "graph.ttl" for name in ("0.95", "0.3")]
    (move,) = [row for row in rows_of("diff", *graphs) if row["section"] == "result"]
    assert (move["term"], move["risk_rose"], move["edits"]) == ("supported correction", True, [1])


@pytest.mark.parametrize(
    ("changes", "level"), [({"assembly": 500_000}, "outside SORA"), ({"nearby": 60_000}, "high")]
)
def test_diff_sees_a_higher_containment(changes, level, operation):
    adjacent = {"nearby": 1200, "assembly": 0, "sheltered": True}
    rows = rows_of("diff", operation(**adjacent), operation(name="new.toml", **adjacent | changes))
    assert [(row["old"], row["new"]) for row in rows if row["risk_rose"]] == [("low", level)]


def test_diff_sees_that_another_edition_asks_for_more(tmp_path):
    old, new = CASES / "all-clear" / "sora25-oso04-sail4.toml", tmp_path / "easa.toml"
    new.write_text(old.read_text("utf-8").replace('"2.5"', '"2.5-easa"'), "utf-8")
    risen = [row for row in rows_of("diff", old, new) if row["risk_rose"]]
    assert [(row["name"], row["old"], row["new"]) for row in risen] == [("OSO 04", "low", "medium")]


def test_diff_sees_a_higher_supported_sail(operation, workbook, tmp_path):
    for level in ("medium", "low"):
        book = workbook([CONTROLS, ["Chute", "M2", level, "high"]])
        run("import", operation(NEW, M2="high"), book, "-o", tmp_path / f"{level}.ttl")
    rows = rows_of("diff", tmp_path / "medium.ttl", tmp_path / "low.ttl")
    risen = [(row["old"], row["new"], row["edits"]) for row in rows if row["risk_rose"]]
    assert risen == [(4, 5, [1]), ("III", "IV", [1])]


def test_a_skipped_sheet_gives_no_operation(operation, text_file, tmp_path):
    run("export", *SURVEY, "-o", tmp_path / "a.xlsx")
    config = text_file("c.toml", '[[table]]\nsheet = "SORA operation"\nskip = true')
    result = rows_of("sora", tmp_path / "a.xlsx", operation(people=600), "--config", config)
    assert result["intrinsic_grc"] == 6
