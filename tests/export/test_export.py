import re
from zipfile import ZipFile

import pytest

import ora_kg
from ora_kg.export.workbook.figures import replaceable_figures
from ora_kg.graph.facts import Facts
from ora_kg.model.views import LoggedScenario
from ora_kg.model.vocabulary import COMPUTED, DATA, DERIVED_FROM, ORA, computed_properties
from tests.check.test_findings import CASES as FAULTS
from tests.graph.test_scoring import random_bow_ties, random_chains
from tests.own_workbooks import opened
from tests.support import (
    BOW_TIES,
    CASES,
    CONTROLS,
    HIKER,
    LOG,
    ROOT,
    ROW,
    STRENGTHS,
    analyse,
    changed,
    findings,
    refusal,
    risks,
    rows_of,
    run,
)

PLACES = {DERIVED_FROM, *(ORA + name for name in ("entry", "order", "column", "cell", "value"))}


def facts(analysis):
    """The stated triples without their places. A log's rows are told apart by their order."""
    graph = analysis.graph
    index = Facts(graph)
    names = {}
    for number, scenario in enumerate(index.all(LoggedScenario)):
        names[scenario.iri] = f"row {number}"
        for way, pathway in enumerate(scenario.pathways):
            names[pathway.iri] = f"row {number} pathway {way}"
    # An export lists every control that has a strength, and has formulas for the right figures.
    passed_over = {ORA + "isListed", *PLACES, *computed_properties()}
    replaced = {(node, ORA + term) for node, term in replaceable_figures(analysis)}
    text = "\n".join(
        str(quad)
        for quad in graph.store
        if quad.predicate.value not in passed_over
        and (quad.subject.value, quad.predicate.value) not in replaced
        and not quad.subject.value.startswith((COMPUTED, DATA + "column", DATA + "problem"))
    )
    return set(re.sub(DATA + r"\w+-\w+", lambda iri: names.get(iri[0], iri[0]), text).splitlines())


def risks_of(analysis):
    columns, rows = analysis.scores
    return sorted(str([row[name] for name in columns]) for row in rows)


def assert_round_trip(path, folder, config=None):
    options = ["--config", config] if config else []
    exported = folder / "tidy.xlsx"
    assert run("export", path, "-o", exported, *options).exit_code == 0
    before, after = analyse(path, config=config), analyse(exported)
    assert facts(after) == facts(before)
    assert risks_of(after) == risks_of(before)
    return exported


@pytest.mark.parametrize("path", sorted(CASES.glob("*.xlsx")), ids=lambda path: path.stem)
@pytest.mark.sampled(3)
def test_a_case_exports_to_the_same_facts_and_findings(path, tmp_path):
    exported = assert_round_trip(path, tmp_path)
    codes = sorted(finding["code"] for finding in findings(path))
    assert sorted(finding["code"] for finding in findings(exported)) == codes
    assert sorted(row[0] for row in list(opened(exported)["Findings"].values)[3:]) == codes


@pytest.mark.parametrize("case", FAULTS)
@pytest.mark.sampled(5)
def test_a_fault_is_not_tidied_away(case, workbook, tmp_path):
    assert_round_trip(workbook(FAULTS[case][3]), tmp_path)


@pytest.mark.parametrize("generate", [random_bow_ties, random_chains])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.sampled(3)
def test_random_assessments_export_to_the_same_facts(generate, seed, workbook, tmp_path):
    assert_round_trip(workbook(generate(seed)[0]), tmp_path)


def test_details_notes_and_awkward_names_survive(workbook, tmp_path):
    header = [
        *BOW_TIES,
        "Recovery Control Strength",
        "Recovery Control Type",
        "Source",
        "Components Involved",
        "Impact",
    ]
    rows = [
        [
            *changed(ROW, E="• Wait for\n• Stop; then land\n• 1. first", H="Net\nFoam"),
            "2\n3",
            "Gadget",
            "Radio",
            "Motor, Wing",
            "_x000A_",
        ],
        [
            *changed(ROW, C=None, D=None, E=None, F="Name"),
            None,
            None,
            "Battery",
            None,
            "Ask the insurer",
        ],
    ]
    controls = [
        [*CONTROLS, "Crew Role", "Evidence", "Owner"],
        ["Stop; then land", 2, "Pilot, Observer", "Test 1, 2", "Ops"],
        ["Approval", 3],
    ]
    log = [
        [*LOG, "Cause", "Remarks"],
        ["H-1", "Fire", "Burn", 4, 3, None, 2, "Short\nHeat", "See\nannex"],
        [None, None, "Smoke", 2, 3, "Vent", 1],
    ]
    path = workbook(
        {"Main": [header, *rows], "Controls": controls, "Log": log},
        lambda book: book["Log"].merge_cells("A2:A3"),
    )
    assert "duplicate-id" not in [
        finding["code"] for finding in findings(assert_round_trip(path, tmp_path))
    ]


@pytest.mark.parametrize("start", "=+-@")
def test_text_that_looks_like_a_formula_stays_text(start, workbook, tmp_path):
    def as_text(book):
        for cell in book["Main"][2]:
            cell.data_type = "s" if cell.data_type == "f" else cell.data_type

    name = f"{start}1+SUM(A1)"
    path = workbook([BOW_TIES, changed(ROW, B=name, E=name, F=name + "!")], as_text)
    cells = [c for sheet in opened(assert_round_trip(path, tmp_path)) for row in sheet for c in row]
    assert [cell.data_type for cell in cells if cell.value == name].count("s") >= 3
    assert not [cell for cell in cells if cell.data_type == "f" and "1+SUM" in cell.value]


def test_the_workbook_carries_its_matrix(workbook, text_file, tmp_path):
    docs = (ROOT / "docs" / "configuration.md").read_text("utf-8")
    own = re.search(r"```toml\n(\[matrix\].*?)```", docs, re.DOTALL)[1]
    for text in (own, 'matrix = "mil-std-882e"'):
        path = workbook([LOG, [1, "Fire", "Burn", 1, "A", "Foam", "C"]])
        assert_round_trip(path, tmp_path, text_file("c.toml", text))


def test_turtle_by_hand_keeps_its_scores(tmp_path):
    run("export", ROOT / "examples" / "by-hand.ttl", "-o", tmp_path / "tidy.xlsx")
    assert rows_of("score", tmp_path / "tidy.xlsx") == rows_of(
        "score", ROOT / "examples" / "by-hand.ttl"
    )


def test_exporting_twice_gives_the_same_bytes(tmp_path):
    for name in ("a.xlsx", "b.xlsx"):
        run("export", HIKER, "-o", tmp_path / name)
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    assert "no export" in refusal("export", HIKER, "-o", tmp_path / "a.pptx")


def sadl(path, folder):
    assert run("export", path, "-o", folder / "a.sadl").exit_code == 0
    return (folder / "a.sadl").read_text("utf-8").splitlines()


def test_sadl_has_the_papers_figures(tmp_path):
    assert {
        'control_backup_monitor (note "Backup Monitor") is a CONTROL with controlStrength 3.',
        "likelihoodOfCL2TE of cause_display_system_failure is Occasional.",
        "likelihoodOfCL2TEWithPC of cause_display_system_failure is Remote.",
        "likelihoodWithPC of top_event_drone_operator_loses_situational_awarene is Remote.",
        "recoveryControls of effect_flight_into_terrain is [control_collision_avoidance].",
        "residualLikelihood of effect_loss_of_uav is ExtremelyImprobable.",
        "initialSeverity of effect_loss_of_uav is Major.",
        "initialRiskScore of effect_flight_into_terrain is 25.",
        "residualRiskScore of effect_flight_into_terrain is 5.",
    } <= set(sadl(HIKER, tmp_path))


def test_sadl_keeps_series_apart_from_parallel(tmp_path):
    cause = "cause_gnss_multipath_under_the_deck"
    assert {
        f"preventionControl of {cause} is [series_{cause}, control_pilot_takes_manual_control].",
        f"seriesComposition of series_{cause} is [control_visual_odometry, "
        "control_stand_off_distance].",
    } <= set(sadl(CASES / "series-parallel.xlsx", tmp_path))


def test_sadl_names_are_unique_and_its_text_is_escaped(workbook, tmp_path):
    rows = [changed(ROW, F=name) for name in ("墜落", "衝突", 'a "b" \\')]
    lines = sadl(workbook({"Main": [BOW_TIES, *rows], "Controls": STRENGTHS}), tmp_path)
    assert [line for line in lines if line.endswith("is a EFFECT.")] == [
        'effect_ (note "墜落") is a EFFECT.',
        'effect__2 (note "衝突") is a EFFECT.',
        r'effect_a_b (note "a \"b\" \\") is a EFFECT.',
    ]


FIGURES = [
    "Initial Risk Score",
    "Residual Likelihood",
    "Residual Risk Score",
    "Residual Risk Category",
]


def exported_with(sheets, workbook, folder):
    run("export", workbook(sheets), "-o", folder / "tidy.xlsx")
    return opened(folder / "tidy.xlsx")


def test_a_strength_can_be_changed_in_one_cell_without_an_error(workbook, tmp_path):
    header = [*BOW_TIES, "Prevention Control Strength", "Recovery Control Strength", *FIGURES]
    rows = [
        changed([*ROW, 4, 3, 16, 2, 8, "Moderate"], B=top, C=f"{top} starts", F=effect)
        for top, effect in (("Fire", "Burn"), ("Stall", "Crash"))
    ]
    book = exported_with([header, *rows], workbook, tmp_path)
    (cell,) = (row[1] for row in book["Controls"].rows if row[0].value == "Return home")
    cell.value = 5
    book.save(path := tmp_path / "edited.xlsx")
    assert risks(path) == {"Burn": (16, 4), "Crash": (16, 4)}
    assert run("validate", path).exit_code == 0


def test_an_authors_wrong_figure_stays_in_view_and_is_found(workbook, tmp_path):
    sheets = {"Main": [[*BOW_TIES, *FIGURES], [*ROW, 16, 1, 8, "Moderate"]], "Controls": STRENGTHS}
    sheet = exported_with(sheets, workbook, tmp_path)["Bow ties"]
    (wrong,) = findings(tmp_path / "tidy.xlsx")
    cell = sheet[wrong["cell"]]
    assert (wrong["code"], cell.value) == ("stated-value-differs", 1)
    assert not sheet.column_dimensions[cell.column_letter].hidden


def test_what_an_older_templates_formula_showed_is_not_kept(workbook, tmp_path):
    sheets = {"Main": [[*BOW_TIES, FIGURES[2]], [*ROW, 12]], "Controls": STRENGTHS}
    with ZipFile(workbook(sheets)) as typed, ZipFile(path := tmp_path / "old.xlsx", "w") as old:
        for name in typed.namelist():
            formula = b"<f>INDEX(Workings!$A:$A,ROW())</f><v>12</v>"
            old.writestr(name, typed.read(name).replace(b"<v>12</v>", formula))
    run("export", path, "-o", tmp_path / "tidy.xlsx")
    assert [finding["code"] for finding in findings(path)] == ["stated-value-differs"]
    assert findings(tmp_path / "tidy.xlsx") == []


def test_a_graph_whose_risks_a_workbook_would_change_is_not_exported(text_file, tmp_path):
    graph = (ROOT / "examples" / "by-hand.ttl").read_text("utf-8")
    worse = graph.replace("ora:likelihood 5", "ora:likelihood 5 ; ora:mitigatedSeverity 5")
    assert run("export", text_file("a.ttl", graph), "-o", tmp_path / "a.xlsx").exit_code == 0
    result = run("export", text_file("b.ttl", worse), "-o", tmp_path / "b.xlsx")
    assert (result.exit_code, (tmp_path / "b.xlsx").exists()) == (1, False)
    assert "another risk for 'Fly-away'" in result.stderr


def test_current_ratings_do_not_turn_into_residual_ones(workbook, tmp_path):
    header = ["Hazard", "Effect", "Existing controls", "Current Severity", "Current Likelihood"]
    path = workbook([header, ["Fire", "Burn", "Foam", 4, 3], ["Stall", "Crash", "Trim", 5, 2]])
    run("export", path, "-o", tmp_path / "tidy.xlsx")
    assert risks(tmp_path / "tidy.xlsx") == {"Burn": (12, None), "Crash": (10, None)}


@pytest.mark.parametrize(("status", "today"), [("Open", 4), (None, 16)])
def test_a_rows_controls_stay_as_sure_as_they_were(status, today, workbook, tmp_path):
    headings = ["Hazard", "Likelihood", "Severity", "Existing controls"]
    headings += ["Residual likelihood", "Residual severity", "Status"]
    rows = [["Fire", 4, 4, "Bags", 1, 4, status], ["Wind", 4, 4, "Vane", 2, 4, "Complete"]]
    source = ora_kg.load(workbook({"Log": [headings, *rows]}))
    source.export(tmp_path / "out.xlsx")
    for assessment in (source, ora_kg.load(tmp_path / "out.xlsx")):
        assert list(assessment.scores()["current_risk"]) == [today, 8]
