"""The named queries: answers worked out by hand, and the same answers from both engines."""

import random
from functools import cache

import pyoxigraph as ox
import pytest
import rdflib

import ora_kg
from ora_kg.graph.queries import bound_text, named_queries
from ora_kg.graph.scoring.what_if import without_control
from tests.graph.test_scoring import random_bow_ties, random_chains
from tests.support import (
    BOW_TIES,
    CASES,
    CONTROLS,
    ROOT,
    ROW,
    STRENGTHS,
    SURVEY,
    analyse,
    changed,
    refusal,
    rows_of,
)

EXAMPLE = ROOT / "examples" / "bvlos-operations.xlsx"
LOG = CASES / "hazard-log.xlsx"
LEAVES, STRUCK = "Unmanned aircraft leaves the range", "Person on the ground is struck"
ARGUMENTS = {"event": LEAVES, "control": "Deploy the parachute", "barrier": "Avoidance maneuvers"}
SPECIAL = {"why": STRUCK, "escalation-slice": "Spare radio's battery is flat"}


@cache
def analysis(*paths):
    return analyse(*paths)


@cache
def on_rdflib(graph):
    return rdflib.Graph().parse(data=graph.serialize(ox.RdfFormat.N_TRIPLES), format="nt")


def ask(name, columns, *paths, **arguments):
    rows = analysis(*(paths or [EXAMPLE])).answer(named_queries()[name], arguments).rows
    return [tuple(row[column] for column in columns.split()) for row in rows]


# The example has no critical barrier, so test_management.py compares the engines on that query.
@pytest.mark.parametrize("name", sorted(named_queries().keys() - {"critical-barriers"}))
@pytest.mark.sampled(2)
def test_rdflib_gives_the_same_answer(name):
    query = named_queries()[name]
    both = analysis(*(SURVEY if name.startswith("sora-") else (EXAMPLE, LOG)))
    arguments = {
        p.name: SPECIAL.get(name, ARGUMENTS[p.name])
        for p in query.parameters
        if p.mode != "optional"
    }
    ours, graph = both.answer(query, arguments), both.graph
    if name == "control-loss":
        graph = without_control(graph, both.names.find("control", arguments["control"]))
    theirs = [
        row.asdict() for row in on_rdflib(graph).query(bound_text(query, arguments, both.names))
    ]
    assert ours.rows
    assert [[row[c] for c in ours.columns] for row in ours.rows] == [
        [row[c].toPython() if c in row else None for c in ours.columns] for row in theirs
    ]


def test_the_list_comes_from_the_headers():
    listed = {row["name"]: row for row in rows_of("query", "--list")}
    assert all(row["question"].endswith("?") for row in listed.values())
    assert (listed["why"]["parameters"], listed["crew-checklist"]["parameters"]) == (
        "[event]",
        "[role]",
    )


def test_a_wrong_or_missing_name_is_no_empty_answer():
    assert "Did you mean 'Geofence'?" in refusal(
        "query", "control-loss", EXAMPLE, "--param", "control=Geofense"
    )
    assert "needs --param event" in refusal("query", "event-slice", EXAMPLE)


def test_the_example_is_large_enough_and_has_only_its_intended_findings():
    assert len(ask("hazards-by-phase", "top_event")) == 9
    assert [f.code for f in analysis(EXAMPLE).validation.findings] == [
        "unacceptable-risk",
        *["planned-control"] * 7,
        "uncontrolled-pathway",
    ]


def test_controls_of_event():
    assert ask("controls-of-event", "side control adjacent", event="hard LANDING") == [
        ("prevention", "Observe the wind limit", False),
        ("prevention", "Inspect before each flight", False),
        ("prevention", "Fly on the remaining motors", False),
        ("prevention", "Cushion the touchdown", True),
        ("prevention", "Cut the motors", True),
        ("recovery", "Stand behind the net", True),
        ("recovery", "Wear eye protection", True),
    ]
    assert ask("controls-of-event", "side control", LOG, event="Battery cell fails") == [
        ("not stated", "Parachute")
    ]


def test_thin_pathways(workbook):
    assert ask(
        "single-control-pathways", "control pathway cell", CASES / "series-parallel.xlsx"
    ) == [
        ("Pilot takes manual control", 2, "E2"),
        ("Propeller cage", 1, "H2"),
        ("Dual-antenna heading", 1, "E3"),
    ]
    types = [
        ["Control Name", "Control Type"],
        ["Brief", "Procedures and Training"],
        ["Drill", "Training"],
        ["Net", "Safety Device"],
        ["Odd", "Procedral"],
    ]
    rows = [
        changed(ROW, E="Brief\nDrill\nOR\nBrief\nNet\nOR\nDrill\nUntyped\nOR\nOdd", H="Untyped")
    ]
    path = workbook({"Main": [BOW_TIES, *rows], "Controls": types})
    assert ask("procedural-pathways", "pathway procedures untyped", path) == [
        (1, 2, 0),
        (3, 1, 1),
        (4, 0, 1),
    ]


def test_control_loss_by_hand():
    columns = "effect residual_risk risk_if_lost risk_at_worst"
    path = CASES / "series-parallel.xlsx"
    # Without the cage the likelihood is the top event's 3. The severity was lessened from 3 to 2.
    assert ask("control-loss", columns, path, control="Propeller cage") == [
        ("Aircraft strikes a pier", 4, 6, 9)
    ]
    assert ask("control-loss", columns, path, control="Visual odometry") == []
    assert ask("control-loss", columns, LOG, control="Parachute") == [
        ("Aircraft falls on a bystander", 10, None, 15)
    ]


def test_control_loss_lists_no_fall_where_the_residual_risk_is_the_higher(workbook):
    header = ["Hazard", "Likelihood", "Severity", "Mitigation"]
    rows = [
        [*header, "Residual Likelihood", "Residual Severity"],
        ["Falls in its class", 4, 5, "Net", 5, 5],
        ["Falls a class", 1, 4, "Net", 3, 4],
        ["Falls, though likelier", 3, 2, "Net", 2, 5],
        ["Stays", 5, 4, "Net", 4, 5],
        ["Rises in its class", 5, 2, "Net", 2, 3],
        ["Rises, though milder", 4, 3, "Net", 1, 4],
    ]
    assert ask(
        "control-loss", "top_event residual_risk risk_at_worst", workbook(rows), control="Net"
    ) == [("Rises in its class", 2 * 3, 5 * 2), ("Rises, though milder", 1 * 4, 4 * 3)]


def test_control_loss_knows_a_scale_on_which_1_is_the_worst(workbook, text_file):
    rows = [
        ["Hazard", "Likelihood", "Severity", "Mitigation", "Residual Likelihood"],
        ["Falls", "B", 1, "Net", "A"],
        ["Rises", "A", 1, "Net", "B"],
    ]
    own = analyse(workbook(rows), config=text_file("own.toml", 'matrix = "mil-std-882e"'))
    answer = own.answer(named_queries()["control-loss"], {"control": "Net"})
    assert [row["top_event"] for row in answer.rows] == ["Rises"]


@pytest.mark.parametrize("generate", [random_bow_ties, random_chains])
@pytest.mark.sampled(2)
def test_control_loss_equals_scoring_a_workbook_without_the_control(generate, workbook):
    def residual(sheets):
        return {
            (r["top_event"], r["effect"]): r["residual_risk"]
            for r in rows_of("score", workbook(sheets))
        }

    sheets = generate(2)[0]
    path, before, worsened = workbook(sheets), residual(sheets), 0
    for name, _ in sheets["Controls"][1:]:
        after = residual(
            sheets | {"Controls": [row for row in sheets["Controls"] if row[0] != name]}
        )
        rows = ask(
            "control-loss", "top_event effect residual_risk risk_if_lost", path, control=name
        )
        expected = {(*key, before[key], after[key]) for key in before if before[key] != after[key]}
        assert {row for row in rows if row[2] != row[3]} == expected
        worsened += len(expected)
    assert worsened


def test_why_names_the_cause_pathway_and_cell():
    columns = "part from pathway limited_by value decides sheet cell"
    assert ask(
        "why", columns, CASES / "series-parallel.xlsx", event="Aircraft falls onto the road"
    ) == [
        (
            "prevention",
            "GNSS multipath under the deck",
            2,
            "Pilot takes manual control",
            3,
            True,
            "Controls",
            "B4",
        ),
        (
            "recovery",
            "Position estimate drifts",
            1,
            "the stated likelihood",
            5,
            False,
            "Bow ties",
            "G3",
        ),
        ("severity", None, None, "the stated severity", 5, True, "Bow ties", "I3"),
    ]
    assert ask("why", "part value cell", LOG, event="Bystander is struck") == [
        ("log", 3, "K6"),
        ("severity", 4, "E6"),
    ]


@pytest.mark.parametrize("generate", [random_bow_ties, random_chains])
def test_the_deciding_values_multiply_to_the_score(generate, workbook):
    sheets, expected = generate(4)
    path = workbook(sheets)
    scored = {key: values[3] for key, values in expected.items() if values[3]}
    assert scored
    for (top, effect), risk in scored.items():
        rows = [
            row
            for row in ask("why", "top_event part value decides", path, event=effect)
            if row[0] == top and row[3]
        ]
        (severity,), (likelihood,) = (
            {r[2] for r in rows if (r[1] == "severity") == wanted} for wanted in (True, False)
        )
        assert severity * likelihood == risk


def test_to_strengthen_by_hand():
    # Severity 5 is accepted up to likelihood 2, which strength 4 allows.
    assert ask(
        "to-strengthen",
        "likelihood_needed side from pathway strength_needed",
        CASES / "series-parallel.xlsx",
    ) == [
        (2, "prevention", "GNSS multipath under the deck", 2, 4),
        (2, "recovery", "Position estimate drifts", 1, 4),
    ]
    assert ask("to-strengthen", "effect likelihood_needed side", LOG) == [
        ("Bystander is struck", 2, None)
    ]
    assert ask("to-strengthen", "effect", event=STRUCK) == []


@pytest.mark.parametrize("option", ["prevention", "recovery"])
def test_following_either_option_is_enough_and_nothing_less_is(option, workbook):
    rng = random.Random(1)
    rows = [
        changed(
            ROW,
            B=f"Upset {n // 3}",
            C=f"Fault {n}",
            D=rng.randint(2, 5),
            E=f"P{n}",
            F=f"Loss {n // 3}",
            G=5,
            H=f"R{n // 3}",
            I=3 + n // 3 % 3,
        )
        for n in range(18)
    ]
    strengths = {name: rng.randint(1, 3) for row in rows for name in (row[4], row[7])}

    def unacceptable(strengths):
        path = workbook(
            {"Main": [BOW_TIES, *rows], "Controls": [CONTROLS, *map(list, strengths.items())]}
        )
        return path, {
            f.message for f in analysis(path).validation.findings if f.code == "unacceptable-risk"
        }

    path, before = unacceptable(strengths)
    advice = {
        f"P{start.split()[1]}" if option == "prevention" else f"R{start.split()[1]}": needed
        for own, start, needed in ask("to-strengthen", "side from strength_needed", path)
        if own == option
    }
    assert before
    assert unacceptable(strengths | advice)[1] == set()
    for name, needed in advice.items():
        assert unacceptable(strengths | advice | {name: needed - 1})[1]


def test_hazards_by_component_function_and_phase():
    assert ask("hazards-by-component", "component top_event residual_risk", LOG)[:2] == [
        ("Airframe", "Gust during the flare", 6),
        ("Battery", "Battery cell fails", 10),
    ]
    assert {
        row[1]
        for row in ask("hazards-by-function", "function top_event")
        if row[0] == "Energy management"
    } == {"Thrust is lost", "Thermal runaway"}
    assert ask(
        "hazards-by-phase", "hazardous_activity effects unacceptable for_review unknown", LOG
    )[2:4] == [
        ("Landing", 1, 0, 1, 0),
        ("Landing", 1, 1, 0, 0),
    ]


def test_unused_controls():
    assert ask("unused-controls", "control cell") == [("Charge in a fireproof cabinet", "A38")]


def test_importance_and_priority():
    path = CASES / "bvlos-architecture.xlsx"
    assert ask("barrier-importance", "barrier importance", path)[:3] == [
        ("Ground-based surveillance", 3),
        ("Independent flight abort", 3),
        ("Avoidance maneuvers", 2),
    ]
    assert ask("event-priority", "event priority activities precursors successors", path)[0] == (
        "Loss of separation",
        4,
        1,
        2,
        1,
    )
    assert ask("event-priority", "event activities precursors")[0] == (STRUCK, 3, 5)


def test_matrix_counts_add_up_and_show_the_unknown(workbook):
    path = workbook(
        {
            "Main": [BOW_TIES, ROW, changed(ROW, F="Dent", I=None), changed(ROW, F="Wreck")],
            "Controls": STRENGTHS,
        }
    )
    rows = ask("matrix-counts", "likelihood severity initial residual", path)
    assert len(rows) == 26
    assert [row for row in rows if any(row[2:])] == [(4, 4, 2, 0), (2, 4, 0, 2), (None, None, 1, 1)]


def test_slices():
    def pairs(name, **arguments):
        return {
            (start[:14], end[:14])
            for start, end in ask(name, "from to", CASES / "bvlos-architecture.xlsx", **arguments)
        }

    heads, enters, leaves = "Crewed aircraf", "Crewed aircraf", "Unmanned aircr"
    loss, collision = "Loss of separa", "Midair collisi"
    assert pairs("barrier-slice", barrier="Ground-based surveillance") == {
        (heads, enters),
        (enters, loss),
    }
    assert pairs("control-slice", control="Terminate the flight") == {
        (enters, loss),
        (leaves, loss),
    }
    assert pairs("event-slice", event="Midair collision") == {(loss, collision)}
    assert pairs("threat-slice", event=LEAVES) == {(leaves, loss), (loss, collision)}
    assert pairs("consequence-slice", event="Loss of separation") == {
        (heads, enters),
        (enters, loss),
        (leaves, loss),
    }
    assert pairs("escalation-slice", event="Voice radio fails") == {
        ("Voice radio fa", "Declare an eme"),
        (enters, loss),
    }
    assert len(pairs("architecture")) == 5


def test_barrier_views_count_a_barrier_once():
    rows = ask("barrier-centric", "from barrier controls")
    assert [row[1:] for row in rows if row[0] == "Visitor approaches the pad"] == [
        ("Pad discipline", 2)
    ]
    rows = ask("simplified-barrier-centric", "top_event event barrier")
    assert [
        row[2] for row in rows if row[:2] == ("Loss of separation", "Command link is lost")
    ] == [
        "Automatic containment",
        "Independent flight abort",
        "Link redundancy",
    ]


def test_crew_and_status():
    path = CASES / "bvlos-architecture.xlsx"
    assert ask("crew-allocation", "crew_role control", path)[-1] == (None, "See and avoid")
    assert ask("crew-checklist", "action", path, role="radar OPERATOR") == [
        ("Track traffic approaching the range",),
        ("Classify intruders in the range",),
    ]
    assert (
        len({row for row in ask("existing-and-new", "status control", path) if row[0] == "new"})
        == 5
    )
    assert list(ora_kg.load(path).query("existing-and-new"))[-1] == "to"


def test_an_escalation_factor_has_its_guards_and_a_cause_is_no_effect():
    assert ask("controls-of-event", "side control", event="Voice radio fails") == [
        ("escalation", "Carry a second radio")
    ]
    assert "no effect called" in refusal(
        "query", "to-strengthen", EXAMPLE, "--param", "event=Motor fails"
    )


def test_a_users_query_without_a_control_sees_the_worst_routes(workbook, text_file):
    query = text_file(
        "routes.rq",
        "# param control (lost control): The control that is lost.\n"
        "SELECT ?route { $control a ora:Control . ?any ora:worstLink/ora:caption ?route }"
        " ORDER BY ?route",
    )
    book = workbook({"Main": [BOW_TIES, ROW], "Controls": STRENGTHS})
    assert rows_of("query", query, book, "--param", "control=Parachute") == [
        {"route": "'Fly-away' -> 'Crash'"},
        {"route": "'Link drops' -> 'Fly-away'"},
    ]
