"""The generated GSN argument, and the user's own."""

from xml.etree import ElementTree

import pytest
import yaml

import ora_kg
from benchmarks import generate, stock
from tests.methods.fault_trees.test_fault_trees import ABORT
from tests.methods.probability.test_quantify import sheets
from tests.support import BOW_TIES, CASES, LOG, ROOT, ROW, changed, findings, refusal, run

EXAMPLE = [ROOT / "examples" / name for name in ("bvlos-operations.xlsx", "flight-abort.gsn.yaml")]
STATUSES = (
    "SELECT ?text ?status WHERE { ?goal a ora:Goal ; ora:statement ?text ; "
    "ora:claimStatus ?status }"
)
ROOT_CLAIM = "The risk of the operation is acceptable"
OWN = "G1: {text: Mine, supportedBy: [Sn1], %s}\nSn1: {text: Trial report}\n"


def statuses(*paths, config=None):
    return dict(ora_kg.load(*paths, config=config).query(STATUSES).itertuples(index=False))


@pytest.fixture
def bow_tie(workbook):
    """The residual likelihood is 2, so the risk is twice the severity."""

    def write(severity=1, evidence="Drop test"):
        controls = [["Control Name", "Control Strength", "Evidence"]]
        controls += [["Return home", 4, "Flight test"], ["Parachute", 3, evidence]]
        return workbook({"Main": [BOW_TIES, changed(ROW, I=severity)], "Controls": controls})

    return write


@pytest.mark.parametrize(
    ("severity", "evidence", "status"),
    [
        (1, "Drop test", "supported"),
        (1, None, "undeveloped"),
        (1, "TBD", "undeveloped"),
        (1, "TBD-001", "undeveloped"),
        (1, "Missing evidence", "undeveloped"),
        (1, "None available so far", "undeveloped"),
        (1, "Full flight test report to follow", "undeveloped"),
        (None, "Drop test", "undeveloped"),
        (4, "Drop test", "undeveloped"),
    ],
)
def test_only_evidence_and_acceptable_numbers_support_a_claim(severity, evidence, status, bow_tie):
    assert statuses(bow_tie(severity, evidence))[ROOT_CLAIM] == status


def test_a_risk_that_the_matrix_rejects_fails(workbook):
    assert statuses(workbook([LOG, [1, "Fire", "Burn", 5, 5, "Fuse", 5]]))[ROOT_CLAIM] == "failing"


def test_a_missed_target_fails_whatever_the_evidence(workbook):
    def claim(target):
        tables = sheets([("T", "Top", "a")], {"T": 0.1, "Top": (None, target)}, {"A": 0.9})
        tables["Controls"] = [["Control Name", "Barrier", "Evidence"], ["a", "A!", "Test"]]
        return statuses(workbook(tables))[ROOT_CLAIM]

    assert (claim(0.02), claim(0.002), claim(None)) == ("supported", "failing", "undeveloped")


def test_a_trees_target_comes_from_the_configuration(text_file):
    config = text_file("c.toml", "[probability.targets]\nAbortFails = 1e-4")
    assert statuses(ABORT, config=config)[ROOT_CLAIM] == "failing"
    assert [finding["code"] for finding in findings(ABORT, "--config", config)] == [
        "unacceptable-risk"
    ]
    typo = text_file("d.toml", "[probability.targets]\nAbortFail = 1e-4")
    assert "Did you mean" in refusal("validate", ABORT, "--config", typo)


@pytest.mark.parametrize(
    ("severity", "evidence", "key"),
    [
        (1, None, "barrier: parachute"),
        (1, None, "contract: Parachute"),
        (4, "Test", "review: Crash"),
    ],
)
def test_your_own_argument_develops_a_claim(severity, evidence, key, bow_tie, text_file, tmp_path):
    paths = [bow_tie(severity, evidence), text_file("own.gsn.yaml", OWN % key)]
    assert statuses(*paths)[ROOT_CLAIM] == "supported"
    run("import", *paths, "-o", tmp_path / "graph.ttl")
    assert statuses(tmp_path / "graph.ttl") == statuses(*paths)


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (OWN % "event: Fly-away", []),
        (OWN % "event: Fly-awy", ["dangling-reference"]),
        ("G1: {text: a, supportedBy: [Sn1, Sn2]}\nSn1: {text: b}", ["dangling-reference"]),
        (
            "G1: {text: a, supportedBy: [G2]}\nG2: {text: b, supportedBy: [G1], event: Crash}",
            ["argument-cycle"] * 2,
        ),
        ("G1: {text: a, supportedBy: [C1]}\nC1: {text: b}", ["illegal-link"]),
        ("S1: {text: a, supportedBy: [Sn1]}\nSn1: {text: b}", ["illegal-link"]),
        ("G1: {text: a, inContextOf: [Sn1]}\nSn1: {text: b}", ["illegal-link"]),
    ],
)
def test_faults_in_your_own_argument(text, codes, bow_tie, text_file, tmp_path):
    paths = [bow_tie(), text_file("own.gsn.yaml", text)]
    assert [(f["code"], f["file"]) for f in findings(*paths)] == [
        (c, "own.gsn.yaml") for c in codes
    ]
    assert sorted(found[0] for found in stock.findings(ora_kg.load(*paths).to_rdflib())) == codes
    assert (statuses(*paths)[ROOT_CLAIM] == "supported") == text.startswith(OWN[:20])
    assert run("report", *paths, "-o", tmp_path / "out").exit_code == bool(codes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("G1: [", "not valid YAML"),
        ("- G1", "must hold keys"),
        ("G1: {text: a}\nG1: {text: b}", "line 2 repeats 'G1'"),
        ("X1: {text: a}", "nodeType"),
        ("G1: {text: {a: b}}", "must be text"),
        ("G1: {text: a, defeated: true}", "'defeated' is not supported"),
    ],
)
def test_unusable_yaml(text, cause, bow_tie, text_file):
    assert cause in refusal("validate", bow_tie(), text_file("own.yaml", text))


@pytest.mark.parametrize(
    "paths", [EXAMPLE, [ABORT], *([path] for path in sorted(CASES.glob("*.xlsx")))]
)
@pytest.mark.sampled(3)
def test_the_export_keeps_the_rules_of_gsn2x(paths, tmp_path):
    run("export", *paths, "-o", tmp_path / "case.gsn.yaml")
    elements = yaml.safe_load((tmp_path / "case.gsn.yaml").read_text("utf-8"))
    used = set()
    for element in elements.values():
        links = element.get("supportedBy", []) + element.get("inContextOf", [])
        assert len(set(links)) == len(links)
        used.update(links)
        if element["nodeType"] in ("Goal", "Strategy"):
            assert ("supportedBy" in element) != element.get("undeveloped", False)
    assert [elements[name]["nodeType"] for name in elements.keys() - used] == ["Goal"]
    # Read back as an argument of the user's, it passes our shapes too.
    assert len(findings(*paths[:1], tmp_path / "case.gsn.yaml")) == len(findings(*paths[:1]))


def test_every_goal_is_drawn_with_its_status_and_contracts_are_context(tmp_path):
    assessment = ora_kg.load(*EXAMPLE)
    paths = assessment.draw(tmp_path, view="argument")
    texts = {e.text for p in paths for e in ElementTree.parse(p).iter() if e.tag.endswith("}text")}
    ids = assessment.query("SELECT ?id WHERE { ?goal a ora:Goal ; rdfs:label ?id }")["id"]
    titles = {
        e.text for p in paths for e in ElementTree.parse(p).iter() if e.tag.endswith("}title")
    }
    assert set(ids) <= titles
    assert "G1" in texts
    # Only the names that the user wrote are left, and none that we made from a hash.
    assert {text for text in texts if text.startswith("G_")} == {"G_Abort", "G_Link", "G_Power"}
    assert {"[failing]", "[undeveloped]", "[supported]"} <= texts
    assert any(text.startswith("Contract for") for text in texts)
    assert "is <b>failing</b>" in assessment.report(tmp_path / "out").read_text("utf-8")


def test_a_large_assessment_without_evidence_is_argued_on_request(tmp_path):
    assessment = ora_kg.load(generate.bow_ties(tmp_path / "many.xlsx", 51))
    assert assessment.query(STATUSES).empty
    assessment.export(tmp_path / "case.gsn.yaml")
    assert "'Upset 50'" in (tmp_path / "case.gsn.yaml").read_text()


@pytest.mark.parametrize(
    "text", ["None yet", "no", "not tested", "Report pending", "TBA", 0, False]
)
def test_a_placeholder_is_no_evidence(text, bow_tie, text_file):
    assert statuses(bow_tie(1, text))[ROOT_CLAIM] == "undeveloped"
    own = text_file("own.yaml", f"Sn1: {{text: {text}, barrier: Parachute}}")
    assert statuses(bow_tie(1, None), own)[ROOT_CLAIM] == "undeveloped"
    assert statuses(bow_tie(1, "No-fly zone chart"))[ROOT_CLAIM] == "supported"


@pytest.mark.parametrize(
    ("cells", "status", "code"),
    [
        ((0.99, None, 10, 9), "failing", "integrity-contradicted"),
        ((0.99, None, 90, 2), "supported", None),
    ],
)
def test_observed_failures_can_contradict_a_barrier(cells, status, code, workbook):
    tables = sheets(
        [("T", "Top", "a"), ("Top", "End", "")], {"T": 0.1, "End": (None, 1)}, {"A": cells}
    )
    tables["Controls"] = [["Control Name", "Barrier", "Evidence"], ["a", "A!", "Test"]]
    path = workbook(tables)
    assert statuses(path)[ROOT_CLAIM] == status
    assert {finding["code"] for finding in findings(path)} - {"uncontrolled-pathway"} == {code} - {
        None
    }


def test_errors_and_the_authors_refusal_withhold_support(workbook, bow_tie, text_file):
    controls = [["Control Name", "Control Strength", "Evidence"], ["Fuse", 3, "Test"]]

    def claim(*cells):
        log = [
            [*LOG, "Residual Risk Acceptable?", "Initial Risk Score"],
            [1, "Fire", "Burn", 2, 3, "Fuse", 1, *cells],
        ]
        return statuses(workbook({"Log": log, "Controls": controls}))[ROOT_CLAIM]

    assert (claim("Yes", 6), claim("No", 6), claim("Yes", 2)) == (
        "supported",
        "failing",
        "undeveloped",
    )
    cycle = text_file(
        "c.yaml", "G1: {text: a, supportedBy: [G2]}\nG2: {text: b, supportedBy: [G1]}"
    )
    assert statuses(bow_tie(), cycle)[ROOT_CLAIM] == "undeveloped"


@pytest.mark.parametrize(("key", "meant"), [("barier", "barrier"), ("supportedby", "supportedBy")])
def test_a_misspelt_key_is_not_passed_over(key, meant, bow_tie, text_file):
    path = text_file("own.yaml", OWN % f"{key}: Parachute, url: x, rankIncrement: 1")
    assert f"Write '{meant}'" in refusal("validate", bow_tie(), path)
