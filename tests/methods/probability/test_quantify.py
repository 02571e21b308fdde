"""Probabilities of architectures. Expected values are the papers', or worked out here."""

import json
import math
import random
from itertools import product

import pytest
from pytest import approx

import ora_kg
from tests.support import CASES, ESCALATIONS, PATHWAYS, places, refusal, rows_of, run

BVLOS = CASES / "bvlos-architecture.xlsx"
EVENTS = ["Hazardous Activity", "Event", "Top Event?", "Probability", "Target", "Severity"]
CONTROLS = ["Control Name", "Barrier", "Status", "Integrity"]
BARRIERS = ["Barrier", "Integrity", "Uncertainty", "Demands", "Failures", "Fault Tree"]


def close(value):
    return approx(value, rel=1e-12, abs=0)


def sheets(links, events, barriers, escalations=(), existing=(), heading="Probability"):
    """The control 'a2' is in the barrier 'A'. Events and barriers map names to their cells."""

    def cells(value):
        return list(value) if isinstance(value, tuple) else [value]

    controls = {name for row in (*links, *escalations) for name in row[2].split()}
    top = links[0][1]
    return {
        "Pathways": [PATHWAYS, *(["Fly", a, b, "\n".join(c.split())] for a, b, c in links)],
        "Events": [
            [heading if name == "Probability" else name for name in EVENTS],
            *(["Fly", e, "yes" * (e == top), *cells(v)] for e, v in ({top: None} | events).items()),
        ],
        "Controls": [
            CONTROLS,
            *(
                [c, c[0].upper() + "!", "existing" if c in existing else "new"]
                for c in sorted(controls)
            ),
        ],
        "Barriers": [BARRIERS, *([f"{name}!", *cells(v)] for name, v in barriers.items())],
        "Escalations": [
            ESCALATIONS,
            *(["Fly", f, d, "\n".join(c.split())] for f, d, c in escalations),
        ],
    }


def column(name, *arguments, key="event"):
    return {row[key]: row[name] for row in rows_of("quantify", *arguments)}


def codes(*arguments):
    ignored = ("incomplete-bow-tie", "uncontrolled-pathway")
    return [code for code, _ in places(*arguments) if code not in ignored]


def test_the_acceptance_case():
    expected = json.loads((CASES / "expected.json").read_text())[BVLOS.name]["probabilities"]
    found = column("probability", BVLOS)
    assert {event: found[event] for event in expected} == close(expected)
    assert column("meets_target", BVLOS)["Midair collision"] is True
    assert set(column("residual_severity", BVLOS).values()) == {5}


@pytest.mark.parametrize("controls", ["a b c d", "a b a2 c d"])
def test_a_barrier_counts_once_on_a_route(controls, workbook):
    integrities = {"A": 0.99, "B": 0.99, "C": 0.5, "D": 0.999}
    path = workbook(sheets([("T", "Top", controls)], {"T": 1}, integrities))
    (_, row) = rows_of("quantify", path, "--approximate")
    assert (row["probability"], row["approximation"]) == (5e-8, 5e-8)


def test_the_papers_threat_barrier_and_recovery(workbook):
    links = [("T", "Top", "a"), ("Top", "End", "b")]
    path = workbook(
        sheets(links, {"T": 1e-3, "End": (None, 1e-7)}, {"A": 0.999, "B": 0.9}, (), "b")
    )
    assert column("probability", path) == {"T": 1e-3, "Top": 1e-6, "End": 1e-7}
    assert column("initial_probability", path) == {"T": 1e-3, "Top": 1e-3, "End": 1e-4}
    assert column("meets_target", path)["End"] is True
    assert codes(path) == ["planned-control"]


def test_a_shared_barrier_is_a_common_cause_that_the_approximation_misses(workbook):
    links = [("T", "Top", "a"), ("Top", "End", "a2")]
    path = workbook(sheets(links, {"T": 0.1}, {"A": 0.9}))
    row = rows_of("quantify", path, "--approximate")[-1]
    assert (row["probability"], row["approximation"], row["approximation_ratio"]) == (
        0.01,
        1e-3,
        0.1,
    )


def test_tiny_probabilities_keep_their_digits(workbook):
    links = [("T", "Top", "a"), ("U", "Top", "b")]
    path = workbook(sheets(links, {"T": 1e-12, "U": 2e-12}, {"A": 0.99999999, "B": 0.99999999}))
    row = rows_of("quantify", path, "--approximate")[-1]
    assert (row["probability"], row["approximation"]) == (close(3e-20), close(3e-20))


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.sampled(2)
def test_random_architectures_against_all_states(seed, workbook):
    rng = random.Random(seed)
    pairs = [(a, b) for b in range(2, 6) for a in rng.sample(range(b), rng.randint(1, 2))]
    pool = ["a", "a2", "b", "b2", "c"]
    links = [(f"E{a}", f"E{b}", " ".join(rng.sample(pool, rng.randint(0, 2)))) for a, b in pairs]
    used = sorted({control for link in links for control in link[2].split()})
    escalations = [("F", control, "d") for control in rng.sample(used, min(2, len(used)))]
    escalations += [("G", "d", "e")] * bool(escalations)
    sources = {name: rng.choice([0.1, 0.5, 0.02]) for name in ("E0", "E1", "F", "G")}
    integrities = {name: rng.choice([0.9, 0.5, 0.99]) for name in "ABCDE"}
    existing = rng.sample([*pool, "d", "e"], 4)
    path = workbook(sheets(links, sources, integrities, escalations, existing))
    chances = sources | {name: 1 - own for name, own in integrities.items()}

    def occurs(name, state, counted):
        rows = [row for row in links if row[1] == name]
        rows += [row for row in escalations if row[1][0].upper() == name]
        return state.get(name) or any(
            occurs(start, state, counted)
            and all(occurs(c[0].upper(), state, counted) for c in guards.split() if c in counted)
            for start, _, guards in rows
        )

    def exact(events, counted=(*pool, "d", "e")):
        states = (dict(zip(chances, bits, strict=True)) for bits in product((0, 1), repeat=9))
        return sum(
            math.prod(p if state[name] else 1 - p for name, p in chances.items())
            for state in states
            if all(occurs(event, state, counted) for event in events)
        )

    assessment = ora_kg.load(path)
    for row in assessment.quantify().itertuples():
        assert row.probability == close(exact([row.event]))
        assert row.initial_probability == close(exact([row.event], existing))
    for row in assessment.quantify(given={"E5": "occurred"}).itertuples():
        assert row.probability == close(exact([row.event, "E5"]) / exact(["E5"]))


def test_a_missing_probability_is_unknown_downstream_only(workbook):
    links = [("T", "Top", "a"), ("U", "Other", "a"), ("Top", "End", "b"), ("Other", "End", "b")]
    path = workbook(sheets(links, {"T": 0.1}, {"A": 0.9, "B": 0.9}))
    assert column("probability", path) == {
        "T": 0.1,
        "U": None,
        "Top": 0.01,
        "Other": None,
        "End": None,
    }
    assert codes(path) == ["missing-value"]
    assert column("probability", path, "--given", "U=absent")["End"] == 0.001


@pytest.mark.parametrize(
    ("barrier", "escalations", "probability", "found"),
    [
        (None, [], 0.1, ["missing-value"]),
        (None, [("F", "a", "b")], 0.1 * 0.2 * 0.5, ["assumed-integrity"]),
        (0.9, [("F", "a", "b")], 0.1 * (1 - 0.9 * 0.9), []),
        (0.9, [("F", "a", "a2")], 0.1 * (1 - 0.9 * 0.8), ["circular-barrier"]),
        (1.2, [], None, ["out-of-range"]),
        ("high", [], None, ["out-of-range"]),
        ((0.9, 0.4), [], None, ["out-of-range"]),
        ((0.9, None, 100), [], 0.01, ["missing-value"]),
        ((0.9, None, 3, 4), [], None, ["out-of-range"]),
        ((None, None, None, None, "Absent"), [], None, ["unknown-fault-tree"]),
        ("0.99999999999999999999", [], None, ["out-of-range"]),
        ((0, None, 1, 1), [], 0.1, []),
        # A uniform prior; Beta(0.5, 4.5); and Beta(0.8, 7.2), which has deviation 0.1.
        ((None, None, 98, 1), [], 0.1 * 2 / 100, []),
        ((0.9, None, 95, 1), [], 0.1 * 1.5 / 100, []),
        ((0.9, 0.1, 92, 1), [], 0.1 * 1.8 / 100, []),
    ],
)
def test_a_barriers_credit(barrier, escalations, probability, found, workbook):
    events = {"T": 0.1} | ({"F": 0.2} if escalations else {})
    path = workbook(sheets([("T", "Top", "a")], events, {"A": barrier, "B": 0.5}, escalations))
    assert column("probability", path)["Top"] == (probability and close(probability))
    assert codes(path) == found


def test_an_event_that_defeats_the_barrier_before_it_is_unknown(workbook):
    links = [("T", "Top", "a"), ("Top", "End", "a2")]
    path = workbook(sheets(links, {"T": 0.1}, {"A": 0.9}, [("Top", "a2", "")]))
    assert column("probability", path) == {"T": 0.1, "Top": None, "End": None}
    assert codes(path) == ["circular-barrier"]


def test_a_loop_leaves_all_unknown(workbook):
    path = workbook(sheets([("T", "Top", "a"), ("Top", "T", "b")], {"T": 0.1}, {"A": 0.9}))
    assert set(column("probability", path).values()) == {None}
    assert run("quantify", path).exit_code == 1


def test_integrities_of_controls(workbook):
    tables = sheets([("T", "Top", "a\nLone\nNamed")], {"T": 1}, {"A": 0.99})
    tables["Controls"][1:] = [["a", "A!", "new", 0.9], ["Lone", None, "new", 0.5], ["Named"]]
    tables["Barriers"].append(["named", 0.8])
    path = workbook(tables)
    assert column("probability", path)["Top"] == close(0.1 * 0.5 * 0.2)
    assert codes(path) == ["integrities-differ"]


@pytest.mark.parametrize(
    ("cells", "found"),
    [
        ((None, 0.01), ["planned-control"]),
        ((None, 0.009), ["unacceptable-risk"]),
        ((0.0101,), []),
        ((0.001,), ["stated-value-differs"]),
        ((0.5,), ["stated-value-differs"]),
    ],
)
def test_targets_and_stated_probabilities(cells, found, workbook):
    path = workbook(sheets([("T", "Top", "a")], {"T": 0.1, "Top": cells}, {"A": 0.9}))
    assert codes(path) == found
    assert column("probability", path)["Top"] == 0.01
    assert run("validate", path).exit_code == (cells == (0.001,))


def test_severity_runs_leftwards_and_ranges_give_the_class(workbook, text_file):
    links = [("T", "Top", "a"), ("Top", "Bad", "b"), ("Top", "Mild", "c")]
    events = {"T": 0.1, "Bad": (None, None, 5), "Mild": (None, None, 2)}
    path = workbook(sheets(links, events, {"A": 0.9, "B": 0.9, "C": 0.999}))
    ranges = text_file("c.toml", "[probability]\nlikelihood_ranges = [0, 1e-7, 1e-5, 1e-3, 0.1]")
    assert column("initial_severity", path)["T"] == 5
    assert set(column("residual_category", path).values()) == {None}
    # 1e-3 starts likelihood 4, so 4 x 5; and 1e-5 starts likelihood 3, so 3 x 2.
    found = column("residual_category", path, "--config", ranges)
    assert (found["Bad"], found["Mild"]) == ("Very High", "Moderate")
    assert codes(path, "--config", ranges).count("unacceptable-risk") == 1
    unrated = workbook(sheets(links, events | {"Bad": None}, {}))
    assert column("residual_severity", unrated)["Top"] is None


@pytest.mark.parametrize(
    ("heading", "cell", "target", "expected"),
    [
        ("Probability (per flight hour)", 0.1, 0.5, (0.01, "per flight hour")),
        ("Probability per flight hour", 0.1, "0.5/flight-hour", (0.01, "per flight hour")),
        ("Probability", "1e-1 per Flight", None, (0.01, "per flight")),
        ("Probability", "0.1 per flight", "0.5 per year", (None, None)),
        ("Probability (0-1)", "1 x 10^-1/FH", "< 0.5 per flight hour", (0.01, "per flight hour")),
        ("Probability (%)", 10, None, (0.01, None)),
        ("Probability (%)", "0.1%", None, (1e-4, None)),
        ("Probability (%)", 0.1, None, (None, None)),
        ("Probability (x 1e-6)", 0.1, None, (None, None)),
        ("Probability (per 1000 flights)", 0.1, None, (None, None)),
        ("Probability", "0.1 per cent", None, (None, None)),
        ("Probability", "3 per year", None, (None, "per year")),
    ],
)
@pytest.mark.sampled(3)
def test_the_unit_of_exposure_is_carried(heading, cell, target, expected, workbook, tmp_path):
    events = {"T": cell, "Top": (None, target)}
    path = workbook(sheets([("T", "Top", "a")], events, {"A": 0.9}, heading=heading))
    run("export", path, "-o", tmp_path / "again.xlsx")
    for source in (path, tmp_path / "again.xlsx"):
        row = rows_of("quantify", source)[-1]
        assert (row["probability"], row["exposure"]) == expected
    assert ("mixed-exposure" in codes(path)) == (target == "0.5 per year")


def test_importance_and_the_integrity_that_a_target_needs(workbook):
    links = [("T", "Top", "a"), ("U", "Top", ""), ("Top", "End", "b")]
    path = workbook(sheets(links, {"T": 0.5, "U": 0.2}, {"A": 0.5, "B": 0.9}))
    rows = rows_of("quantify", path, "--show", "importance", "--target", "0.01")
    rows = {row["factor"]: list(row.values())[5:] for row in rows}
    # P = 0.1 x (1 - 0.75 x 0.8) = 0.04. With A lost it is 0.06, and with A perfect 0.02.
    assert rows["A!"] == [0.04, 0.5, 1.5, 2, 0.01, False, None, None]
    assert rows["B!"] == [0.4, 1, 10, "inf", 0.01, True, 0.025, 0.975]
    listed = rows_of("quantify", path, "--show", "cut-sets", "--top", "1")
    assert [list(row.values())[2:] for row in listed] == [[2, 1, 3, 0.025, "T; A!; B!"]]


def test_a_barrier_that_is_down_points_at_the_common_cause(workbook):
    escalations = [("F", "a", ""), ("F", "b", "")]
    path = workbook(
        sheets([("T", "Top", "a b")], {"T": 1, "F": 0.1}, {"A": 0.9, "B": 1}, escalations)
    )
    assert column("probability", path)["Top"] == 0.1
    assert column("probability", path, "--given", "a=down")["F"] == close(0.1 / 0.19)
    barriers = ["--show", "barriers", "--given", "A!=down"]
    found = column("failure_probability", path, *barriers, key="barrier")
    assert found == {"A!": 1, "B!": close(0.1 / 0.19)}
    assert "cannot happen" in refusal("quantify", path, "--given", "a=up", "--given", "F=occurred")


def test_samples_follow_the_beta_distribution(workbook):
    # No failure in 9 demands: the fragility is Beta(1, 10), so P(above x) = (1 - x)^10.
    events = {"T": 0.1, "Top": (None, 0.02)}
    path = workbook(sheets([("T", "Top", "a")], events, {"A": (None, None, 9, 0)}))
    arguments = ["quantify", path, "--samples", "100000"]
    row = rows_of(*arguments)[-1]
    assert row["percentile_5"] == approx(0.1 * (1 - 0.95**0.1), rel=0.05)
    assert row["percentile_95"] == approx(0.1 * (1 - 0.05**0.1), rel=0.02)
    assert row["chance_of_missing_target"] == approx(0.8**10, abs=0.004)
    assert rows_of(*arguments)[-1] == row != rows_of(*arguments, "--seed", "1")[-1]


def test_correction_factors_and_levels(workbook, text_file):
    barriers = {"A": (0.99, 0.02), "B": (0.9, 0.001), "C": 0.5}
    path = workbook(sheets([("T", "Top", "a b c")], {"T": 0.1}, barriers))
    levels = "[probability]\nintegrity_levels = { low = 0.9, medium = 0.99, high = 0.999 }\n"
    levels += "assurance_levels = { low = 0.05, medium = 0.01, high = 0.001 }"
    rows = rows_of("quantify", path, "--show", "barriers", "--config", text_file("c.toml", levels))
    assert [list(row.values())[5:] for row in rows] == [
        [-2, "medium", "low", "low"],
        [-1, "low", "high", "low"],
        [close(math.log10(0.5)), "none", None, None],
    ]


def test_results_are_in_the_graph_the_drawings_and_the_report(workbook, tmp_path):
    path = workbook(sheets([("T", "Top", "a")], {"T": 0.1, "Top": (None, 1e-3)}, {"A": 0.9}))
    run("report", path, "-o", tmp_path)
    page = (tmp_path / "index.html").read_text()
    assert "Not acceptable: a residual probability is too high." in page
    assert "1 missed, 0 unknown, 0 met" in page
    assert "Target 0.001 missed" in next(tmp_path.glob("diagrams/*.svg")).read_text()
    assert "ora:residualProbability" in (tmp_path / "graph.ttl").read_text()
    assert rows_of("quantify", tmp_path / "graph.ttl") == rows_of("quantify", path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--event", "Midair colision"], "Did you mean 'Midair collision'"),
        (["--given", "Midair collision=down"], "no barrier in use"),
        (["--given", "See and avoid=maybe"], "'down' or 'up'"),
        (["--given", "See and avoid"], "NAME=STATE"),
        (["--target", "2"], "from 0 to 1"),
        (["--target", "nan"], "from 0 to 1"),
        (["--show", "cut-sets", "--samples", "9"], "only to the table of events"),
    ],
)
def test_unusable_questions(arguments, cause):
    assert cause in refusal("quantify", BVLOS, *arguments)


@pytest.mark.parametrize(
    "line",
    [
        "node_limit = 0",
        "mission_time = -1",
        "likelihood_ranges = [0, 0.1]",
        "likelihood_ranges = [0, 0.3, 0.2, 0.4, 0.5]",
        "integrity_levels = { low = 0.9 }",
        "assurance_levels = { low = 0.01, medium = 0.1, high = 0.2 }",
    ],
)
def test_unusable_settings(line, text_file):
    config = text_file("c.toml", f"[probability]\n{line}")
    assert line.split()[0] in refusal("quantify", BVLOS, "--config", config)


@pytest.mark.parametrize(
    ("sheet", "index", "heading", "cell"),
    [("Events", 4, "Target (x 1e-6)", "E2"), ("Barriers", 1, "Integrity (PFD)", "B2")],
)
def test_a_heading_that_changes_the_meaning_is_an_error(sheet, index, heading, cell, workbook):
    tables = sheets([("T", "Top", "a")], {"T": 0.1, "Top": (None, 1)}, {"A": 0.01})
    tables[sheet][0] = [heading if n == index else own for n, own in enumerate(tables[sheet][0])]
    path = workbook(tables)
    assert ("out-of-range", cell) in places(path)
    assert column("meets_target", path)["Top"] is None


@pytest.mark.parametrize(("barrier", "cell"), [((0.9, 0.4), "C2"), (None, "B2")])
def test_a_doubt_names_the_cell_to_mend(barrier, cell, workbook):
    found = places(workbook(sheets([("T", "Top", "a")], {"T": 0.1}, {"A": barrier})))
    assert [place for code, place in found if code != "incomplete-bow-tie"] == [cell]


@pytest.mark.parametrize(("command", "name"), [("import", "a.ttl"), ("export", "a.xlsx")])
def test_ranges_and_levels_are_stored_with_the_assessment(
    command, name, workbook, text_file, tmp_path
):
    path = workbook(sheets([("T", "Bad", "a")], {"T": 0.01, "Bad": (None, None, 5)}, {"A": 0.9}))
    text = "[probability]\nintegrity_levels = { low = 0.5, medium = 0.9, high = 0.99 }\n"
    strict = text_file("c.toml", text + "likelihood_ranges = [0, 1e-7, 1e-5, 1e-3, 0.1]")
    lax = text_file("d.toml", text + "likelihood_ranges = [0, 0.2, 0.3, 0.4, 0.5]")
    run(command, path, "--config", strict, "-o", saved := tmp_path / name)
    assert column("residual_category", saved)["Bad"] == "Very High"
    assert rows_of("quantify", saved, "--show", "barriers")[0]["integrity_level"] == "medium"
    assert column("residual_category", saved, "--config", lax)["Bad"] == "Moderate"
    run(command, path, "--config", lax, "-o", other := tmp_path / f"other-{name}")
    assert "other likelihood_ranges" in refusal("quantify", saved, other)


def test_a_barrier_without_an_integrity_shows_none(workbook):
    (row,) = rows_of(
        "quantify", workbook(sheets([("T", "Top", "a")], {"T": 0.1}, {})), "--show", "barriers"
    )
    assert (row["integrity"], row["failure_probability"]) == (None, 1)


def test_one_activity_can_be_chosen():
    example, name = (
        CASES.parent.parent / "examples" / "bvlos-operations.xlsx",
        "Transit along the corridor to the range",
    )
    rows = rows_of("quantify", example, "--activity", name.upper())
    assert {row["hazardous_activity"] for row in rows} == {name}
    assert "Did you mean" in refusal("quantify", example, "--activity", name[:-3])


@pytest.mark.parametrize(
    ("barrier", "control", "initial", "residual"),
    [
        ("Removed", "existing", 0.1, 0.1),
        ("planned", "existing", 0.1, 0.01),
        (None, "Removed", 0.1, 0.1),
    ],
)
def test_a_barrier_counts_only_as_its_status_allows(barrier, control, initial, residual, workbook):
    sheets = {
        "Pathways": [["Activity", "From", "To", "Controls"], ["A", "Leak", "Spill", "Seal"]],
        "Events": [["Activity", "Event", "Probability"], ["A", "Leak", 0.1]],
        "Controls": [["Control", "Barrier", "Status"], ["Seal", "Containment", control]],
        "Barriers": [["Barrier", "Integrity", "Status"], ["Containment", 0.9, barrier]],
    }
    path = workbook(sheets)
    assert column("initial_probability", path)["Spill"] == initial
    assert column("probability", path)["Spill"] == residual
