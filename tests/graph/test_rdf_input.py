import pytest

import ora_kg
from tests.support import (
    BOW_TIES,
    CASES,
    CONTROLS,
    HIKER,
    ROOT,
    ROW,
    changed,
    findings,
    refusal,
    risks,
    rows_of,
    run,
)

BY_HAND = (ROOT / "examples" / "by-hand.ttl").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "suffix"),
    [
        *(
            ("hiker-rescue-as-printed", suffix)
            for suffix in (".ttl", ".nt", ".rdf", ".jsonld", ".trig", ".nq")
        ),
        ("bvlos-architecture", ".ttl"),
        ("hazard-log", ".jsonld"),
    ],
)
@pytest.mark.sampled(2)
def test_a_saved_graph_stands_in_for_its_workbook(name, suffix, tmp_path):
    source, saved, again = CASES / f"{name}.xlsx", tmp_path / f"a{suffix}", tmp_path / f"b{suffix}"
    run("import", source, "-o", saved)
    run("import", saved, "-o", again)
    assert again.read_bytes() == saved.read_bytes()
    assert rows_of("score", saved) == rows_of("score", source) == rows_of("score", source, saved)
    assert findings(saved) == findings(source) == findings(saved, again, source)


def test_computed_values_in_an_input_are_not_trusted(tmp_path):
    run("import", HIKER, "-o", tmp_path / "graph.ttl")
    text = (tmp_path / "graph.ttl").read_text().replace("ora:netEffect 3", "ora:netEffect 1")
    (tmp_path / "graph.ttl").write_text(text.replace("ora:strength 5", "ora:strength 3"))
    # Every prevention pathway now lets 3 or less through, and both recovery controls let 3 through.
    assert risks(tmp_path / "graph.ttl") == {
        "Loss of UAV": (12, 9),
        "Flight into terrain": (25, 15),
    }


def test_turtle_written_by_hand_scores_and_draws(text_file, tmp_path):
    path = text_file("mine.ttl", BY_HAND)
    assert risks(path) == {"Crash outside the area": (16, 8)}
    assert findings(path) == []
    assert len(ora_kg.load(path).draw(tmp_path)) == 1


def test_turtle_and_a_workbook_compose_by_name(text_file, workbook):
    row = changed(ROW[:5], A="corridor mapping", B="FLY-AWAY", C="Gust", D=5, E="Wind limit")
    book = workbook(
        [BOW_TIES, row, [], CONTROLS, ["Wind limit", 2], ["Return to home"], ["Parachute"]]
    )
    assert risks(text_file("mine.ttl", BY_HAND), book) == {"Crash outside the area": (20, 12)}


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("ora:to :crash", "ora:to :nowhere", "malformed-graph"),
        ("ora:to :crash ;", "", "malformed-graph"),
        ("ora:control :parachute", "ora:control :parachte", "malformed-graph"),
        ("ora:control :parachute", 'ora:control "Parachute"', "malformed-graph"),
        (":crash ora:activity :mapping ;", ":crash", "malformed-graph"),
        ("ora:severity 4", "ora:severty 4", "unknown-term"),
        ("ora:severity 4", "ora:severity 4, 5", "conflicting-values"),
        ("ora:severity 4", 'ora:severity "bad"', "out-of-range"),
    ],
)
@pytest.mark.sampled(2)
def test_a_fault_in_turtle_is_found_by_us_and_by_stock_pyshacl(old, new, code, text_file, tmp_path):
    from benchmarks import stock

    assert old in BY_HAND
    path = text_file("mine.ttl", BY_HAND.replace(old, new))
    ours = findings(path)
    assert (code, "error", "mine.ttl") in [(f["code"], f["severity"], f["file"]) for f in ours]
    assert {f[0] for f in stock.findings(ora_kg.load(path).to_rdflib())} == {
        f["code"] for f in ours
    }
    assert run("report", path, "-o", tmp_path / "out").exit_code == 1


def test_an_integrity_close_to_one_survives(workbook, tmp_path):
    path = workbook(
        {"Main": [BOW_TIES, ROW], "Barriers": [["Barrier", "Integrity"], ["Abort", 0.99999999]]}
    )
    run("import", path, "-o", tmp_path / "graph.ttl")
    found = ora_kg.load(tmp_path / "graph.ttl").query(
        "SELECT ?value { ?barrier ora:integrity ?value }"
    )
    assert found["value"].tolist() == [0.99999999]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BY_HAND[:-20], "cut off"),
        ("<urn:a> <urn:b> <urn:c> .", "no assessment"),
        ("# nothing", "no assessment"),
        (BY_HAND.replace("ora:formatVersion 1", "ora:formatVersion 2"), "format 2"),
    ],
)
def test_unusable_turtle_is_refused(text, cause, text_file):
    assert cause in refusal("validate", text_file("bad.ttl", text))


@pytest.mark.parametrize("four", ["4.0", '"4"', '"4"^^<http://www.w3.org/2001/XMLSchema#int>'])
def test_a_rating_in_another_datatype(four, text_file):
    assert risks(text_file("a.ttl", BY_HAND.replace(" 4 ", f" {four} "))) == {
        "Crash outside the area": (16, 8)
    }
