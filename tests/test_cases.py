"""The acceptance cases, and the figures of the ORA paper's Table 3."""

import json

import pytest

from benchmarks import stock
from tests.support import CASES, HIKER, analyse, findings, risks, rows_of, run

EXPECTED = json.loads((CASES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_case_gives_its_expected_answers(name):
    expected, found = EXPECTED[name], findings(CASES / name)
    if "risks" in expected:
        assert risks(CASES / name) == {effect: tuple(r) for effect, r in expected["risks"].items()}
    errors = {finding["code"] for finding in found if finding["severity"] == "error"}
    assert errors == set(expected.get("errors", errors))
    assert run("validate", CASES / name).exit_code == bool(errors)
    for code, sheet, cell in expected.get("findings", ()):
        assert any(
            (f["code"], f["sheet"], f["cell"]) == (code, sheet, cell or f["cell"]) for f in found
        )


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.sampled(4)
def test_stock_pyshacl_finds_the_same_in_the_saved_graph(name, tmp_path):
    import rdflib

    assert run("import", CASES / name, "-o", tmp_path / "graph.ttl").exit_code == 0
    ours = analyse(CASES / name).validation.findings
    assert stock.findings(rdflib.Graph().parse(tmp_path / "graph.ttl")) == {
        (finding.code, finding.severity, finding.node, finding.message) for finding in ours
    }


def test_every_calculated_figure_of_table_3():
    rows = rows_of("query", "likelihoods", HIKER)
    assert [
        (row["role"], row["initial_likelihood"], row["likelihood_with_controls"]) for row in rows
    ] == [
        ("cause", 5, 1),
        ("cause", 3, 2),
        ("cause", 4, 3),
        ("top event", 5, 3),
        ("effect", 4, 1),
        ("effect", 5, 1),
    ]
    assert [list(row.values())[2:] for row in rows_of("score", HIKER)] == [
        ["Loss of UAV", 3, 4, 12, "High", 3, 1, 3, "Low", 3, 1, 3, "Low"],
        ["Flight into terrain", 5, 5, 25, "Very High", 5, 1, 5, "Moderate", 5, 1, 5, "Moderate"],
    ]


def test_a_misspelt_control_is_suggested_and_gets_no_credit():
    path = CASES / "hiker-rescue-as-printed.xlsx"
    messages = {finding["code"]: finding["message"] for finding in findings(path)}
    assert "Did you mean 'Heterogeneous situational awareness'?" in messages["unknown-control"]
    assert "is 2, but the rules give 3" in messages["stated-value-differs"]
