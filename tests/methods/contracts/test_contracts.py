"""Safety contracts and the impact of a change. The wheel brake's figures are the paper's."""

import json
import math
import random
from itertools import product
from xml.etree import ElementTree

import pytest
from pytest import approx

import ora_kg
from benchmarks import generate
from tests.methods.fault_trees.test_fault_trees import ABORT, BRAKE
from tests.methods.probability.test_quantify import sheets
from tests.support import ROOT, refusal, rows_of, run

TARGET = ["--target", "3.3e-5"]
EXAMPLES = ROOT / "examples"


def limits(*arguments):
    return {row["event"]: row["max_allowed"] for row in rows_of("contracts", *arguments)}


def supplies(probability):
    return [word for n in (1, 2) for word in ("--set", f"BSS{n}PSF={probability}")]


def enumerated(path, chances):
    """The last gate's probability, from the file alone."""
    gates = {g.get("name"): g[0] for g in ElementTree.parse(path).iter("define-gate")}

    def occurs(element, state):
        if name := element.get("name"):
            return state[name] if name in state else occurs(gates[name], state)
        needs = {"or": 1, "and": len(element)}.get(element.tag) or int(element.get("min"))
        return sum(occurs(child, state) for child in element) >= needs

    states = (dict(zip(chances, s, strict=True)) for s in product((0, 1), repeat=len(chances)))
    return sum(
        math.prod(p if state[name] else 1 - p for name, p in chances.items())
        for state in states
        if occurs(list(gates.values())[-1], state)
    )


def test_the_wheel_brakes_allowed_probabilities():
    expected = {"LOOBS1": 1.019e-3, "BSS1PSF": 3.163e-4, "BSS1EF": 7.029e-4}
    expected |= {"BSS1and2DNO": 1.039e-6, "SWFCTLOBBC": 1.440e-5}
    rows = rows_of("contracts", BRAKE, *TARGET)
    assert {name: float(f"{limits(BRAKE, *TARGET)[name]:.3e}") for name in expected} == expected
    assert rows[0]["sensitivity"] == approx(7.029e-4 / 1.5e-4 - 1, rel=1e-4)
    assert rows[-1]["sensitivity"] == approx(3.3e-5 / 1.50295e-6 - 1, rel=1e-4)


def test_a_gates_options():
    rows = rows_of("contracts", BRAKE, *TARGET, "--show", "gates")
    own = {(r["option"], r["input"]): r["max_allowed"] for r in rows if r["contract"] == "LOOBS1"}
    assert own["all change", "BSS1EF"] == approx(7.029e-4, rel=1e-4)
    assert own["only this changes", "BSS1PSF"] == approx(1.0191e-3 - 1.5e-4, rel=1e-4)


@pytest.mark.parametrize(
    ("supply", "probability", "rating", "contained_by"),
    [
        (3e-4, 1.66415e-6, "low", {"LOOBS1", "LOOBS2"}),
        (5e-3, 2.80979e-5, "medium", {"SWFCTLOBBC", "BSFCLOBC"}),
        (6e-3, 3.94203e-5, "high", set()),
    ],
)
def test_the_three_changes(supply, probability, rating, contained_by, tmp_path):
    found = rows_of("impact", BRAKE, *TARGET, *supplies(supply), "--draw", tmp_path / "tree.svg")
    assert (found["rating"], found["probability"]) == (rating, approx(probability, rel=4e-6))
    assert {row["event"] for row in found["contained_by"]} == contained_by
    assert ("BSS1and2DNO" in [row["event"] for row in found["broken"]]) == (rating != "low")
    assert f"{rating.title()} impact" in (tmp_path / "tree.svg").read_text()


def test_a_baseline_is_kept_and_rebalanced(tmp_path):
    first, second = tmp_path / "first.json", tmp_path / "second.json"
    run("contracts", BRAKE, *TARGET, "--save", first)
    assert rows_of("impact", BRAKE, "--baseline", first)["changed"] == []
    run("impact", BRAKE, "--baseline", first, *supplies(3e-4), "--save", second)
    saved = {row["event"]: row["max_allowed"] for row in json.loads(second.read_text())["events"]}
    assert saved["LOOBS1"] == approx(2.004e-3, rel=3e-4)
    for baseline, rating in ((first, "medium"), (second, "low")):
        assert rows_of("impact", BRAKE, "--baseline", baseline, *supplies(1e-3))["rating"] == rating
    assert "first.json" in refusal("impact", BRAKE, "--baseline", first, "--save", first)
    other = tmp_path / "other.xml"
    other.write_text(BRAKE.read_text().replace("<and>", "<or>").replace("</and>", "</or>"))
    assert "logic" in refusal("impact", other, "--baseline", first)
    second.write_text(second.read_text().replace('"format": 1', '"format": 2'))
    assert "format 2" in refusal("impact", BRAKE, "--baseline", second)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.sampled(2)
def test_the_top_meets_its_target_with_every_event_at_its_limit(seed, tmp_path):
    rng = random.Random(seed)
    path = generate.fault_tree(tmp_path / "tree.xml", 8, seed)
    assessment = ora_kg.load(path)
    target = min(0.9, assessment.quantify()["probability"][0] * rng.choice([1.5, 10, 1000]))
    predicted = rng.sample([f"e{n}" for n in range(8)], rng.choice([0, 0, 1, 3]))
    rows = assessment.contracts(target=target, predict=predicted).query("kind == 'basic event'")
    now, most = (
        dict(zip(rows["event"], rows[c], strict=True)) for c in ("probability", "max_allowed")
    )
    assert enumerated(path, most) <= target * (1 + 1e-12)
    assert all(most[e] >= p if e in (predicted or now) else most[e] == p for e, p in now.items())
    alone = assessment.contracts("alone", target=target).iloc[0]
    reached = enumerated(path, now | {alone["event"]: alone["max_allowed"]})
    assert reached == approx(target, rel=1e-9) or (alone["max_allowed"] == 1 and reached < target)


def test_a_predicted_change_gets_the_whole_margin():
    found = limits(BRAKE, *TARGET, "--predict", "SWFSIIP")
    assert found["SWFSIIP"] == approx(6.5e-7 + 3.3e-5 - 1.50295e-6, rel=1e-4)
    assert found["BSS1EF"] == 1.5e-4


def test_an_architectures_consequence(workbook):
    links = [("T", "Top", "a"), ("Top", "End", "b")]
    path = workbook(sheets(links, {"T": 0.1, "End": (None, 0.016)}, {"A": 0.9, "B": 0.9}))
    # The ratio of 16 is 4 for each of Top and B, and Top's is 2 for each of T and A.
    assert limits(path) == approx({"End": 0.016, "Top": 0.04, "B!": 0.4, "T": 0.2, "A!": 0.2})
    found = ora_kg.load(path).impact({"A!": 0.5})
    assert (found["rating"], found["probability"], found["components"]) == ("medium", 0.005, ["a"])


def test_the_example_traces_a_cell_to_the_suspect_claims():
    old, new = EXAMPLES / "bvlos-operations.xlsx", EXAMPLES / "bvlos-revised.xlsx"
    (edit,) = [row for row in rows_of("diff", old, new) if row["section"] == "edit"]
    assert (edit["sheet"], edit["old"], edit["new"]) == ("Barriers", 0.999, 0.99)
    baseline = ["--baseline", EXAMPLES / "midair-contracts.json"]
    found = rows_of("impact", new, EXAMPLES / "flight-abort.gsn.yaml", *baseline)
    assert [row["event"] for row in found["changed"]] == ["Independent flight abort"]
    assert {"G_Abort", "G_Link"} <= {claim["id"] for claim in found["claims"]}
    assert "Range test of the abort link" in found["evidence"]
    assert not any("See and avoid" in claim["text"] for claim in found["claims"])


def test_a_basic_event_names_its_component_and_evidence():
    found = rows_of("impact", ABORT, "--target", "2e-3", "--set", "GroundPower=3e-4")
    assert found["components"] == ["Ground station battery"]
    assert found["evidence"] == ["Battery endurance test"]


def test_what_has_no_contracts_is_explained(text_file):
    missed = run("contracts", BRAKE, "--target", "1e-6")
    assert (missed.exit_code, missed.stdout) == (1, "")
    assert "no margin" in missed.stderr
    negated = text_file("t.xml", BRAKE.read_text().replace("or>", "xor>"))
    assert "negation" in refusal("contracts", negated, *TARGET)
    unknown = text_file("u.xml", BRAKE.read_text().replace('<float value="8e-07"/>', ""))
    assert "'BSVMIRFCSTA', which is unknown" in run("contracts", unknown, *TARGET).stderr
    assert "--target" in refusal("contracts", BRAKE)
    assert "--event" in refusal("contracts", BRAKE, ABORT, *TARGET)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("BSS1PSF=2", "from 0 to 1"),
        ("BSS1PSF=nan", "from 0 to 1"),
        ("BSS1PSF", "NAME=P"),
        ("BSS1PSG=0.1", "Did you mean"),
        ("LOOBS1=0.1", "follows from others"),
    ],
)
def test_unusable_changes(change, cause):
    assert cause in refusal("impact", BRAKE, *TARGET, "--set", change)


def test_stated_targets_bind_the_contracts_and_the_baseline(workbook, tmp_path):
    def version(target):
        events = {"T": 0.1, "Top": (None, target), "End": (None, 0.016)}
        return workbook(
            sheets([("T", "Top", "a"), ("Top", "End", "b")], events, {"A": 0.9, "B": 0.9})
        )

    saved = tmp_path / "saved.json"
    assert limits(version(0.02), "--event", "End", "--save", saved)["Top"] == 0.02
    assert "a target" in refusal("impact", version(0.011), "--baseline", saved)
    change = ["--set", "A!=0.3", "--save", tmp_path / "next.json"]
    result = run("impact", version(0.02), "--baseline", saved, *change)
    assert (result.exit_code, result.stdout[:12]) == (1, "Impact: high")
    assert not (tmp_path / "next.json").exists()


def test_shares_shrink_where_a_shared_event_would_break_the_target(text_file):
    sides = "".join(f'<or><basic-event name="x"/><basic-event name="{n}"/></or>' for n in "ab")
    events = "".join(
        f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
        for name, value in (("x", 1e-6), ("a", 0.01), ("b", 0.01))
    )
    gate = f'<define-gate name="top"><and>{sides}</and></define-gate>'
    path = text_file("tree.xml", f"<opsa-mef>{gate}{events}</opsa-mef>")
    # The top is x + (1 - x)ab. Doubling each OR, as the rules say, would allow x = 0.01.
    found = limits(path, "--target", "4e-4", "--predict", "x")
    assert found["x"] == approx((4e-4 - 1e-4) / (1 - 1e-4), rel=1e-6)


@pytest.mark.parametrize(
    ("value", "statuses"), [("3e-4", [0, 0]), ("5e-3", [1, 0]), ("6e-3", [1, 1])]
)
def test_a_rating_can_fail_a_pipeline(value, statuses):
    changes = [word for name in ("BSS1PSF", "BSS2PSF") for word in ("--set", f"{name}={value}")]
    results = (
        run("impact", BRAKE, *TARGET, *changes, "--fail-on", own) for own in ("medium", "high")
    )
    assert [result.exit_code for result in results] == statuses


def test_the_library_refuses_what_the_command_does(tmp_path):
    brake = ora_kg.load(BRAKE)
    with pytest.raises(ora_kg.InputError, match="No new baseline"):
        brake.impact({"BSS1PSF": 0.5, "BSS2PSF": 0.5}, target=3.3e-5, save=tmp_path / "a.json")
    with pytest.raises(ora_kg.InputError, match="give a baseline"):
        brake.impact(target=3.3e-5)


def test_a_replaced_target_is_announced_and_a_conflict_saves_no_baseline(workbook, tmp_path):
    book = sheets([("T", "Top", "a")], {"T": 0.1, "Top": (None, 0.02)}, {"A": 0.9})
    assert (
        "in place of the stated 0.02" in run("contracts", workbook(book), "--target", 0.05).stderr
    )
    book["Barriers"].append(["A!", 0.99])
    assert run("contracts", workbook(book)).exit_code == 1
    assert run("contracts", workbook(book), "--save", tmp_path / "a.json").exit_code == 1
    assert not (tmp_path / "a.json").exists()
