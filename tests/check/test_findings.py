"""Each finding fires at its cell, stays silent on a near miss, and is the same on stock pySHACL."""

from itertools import pairwise

import pytest

from benchmarks import stock
from ora_kg import Assessment
from ora_kg.check.codes import finding_codes
from tests.support import (
    BOW_TIES,
    CONTROLS,
    EVENTS,
    LCT,
    LOG,
    PATHWAYS,
    ROOT,
    ROW,
    STRENGTHS,
    analyse,
    architecture,
    changed,
    findings,
)


def bow_tie(*rows, extra=(), controls=STRENGTHS):
    return {"Main": [[*BOW_TIES, *extra], *rows], "Controls": controls}


def log(*rows, extra=()):
    return {"Main": [[*LOG, *extra], *rows]}


def barriers(*row):
    return bow_tie(ROW) | {
        "Barriers": [["Barrier", "Integrity", "Demands", "Failures"], ["Abort", *row]]
    }


def in_barriers(*names):
    controls = [
        [*CONTROLS, "Barrier"],
        *(["Parachute", 3, name] for name in names),
        ["Return home", 4],
    ]
    return bow_tie(ROW, controls=controls) | {
        "Barriers": [["Barrier", "Integrity"], ["Abort", 0.9], ["Spare", 0.9]]
    }


def rated_chain(*likelihoods):
    links = zip("ABTM", "BTMZ", likelihoods, strict=True)
    return {
        "Pathways": [PATHWAYS, *(["Survey", a, b, f"Guard {a}", rating] for a, b, rating in links)],
        "Events": [EVENTS, ["Survey", "T", "yes"], ["Survey", "Z", None, 2]],
        "Controls": [CONTROLS, *([f"Guard {name}", 3] for name in "ABTM")],
    }


ENTRY = ["H-1", "Fire", "Burn", 4, 3, "Extinguisher", 2]
LINE = [("A", "T", "x"), ("T", "Z", "y")]
WITH_CONTROLS = [f"{LCT} in presence of prevention controls"]

# Code, level, cell, sheets that fire, and sheets that nearly do.
CASES = {
    "loop": (
        "loop",
        "error",
        "B4",
        architecture([*LINE, ("Z", "A", "z")], "T"),
        architecture([*LINE, ("A", "Z", "z")], "T"),
    ),
    "self-loop": (
        "loop",
        "error",
        "B4",
        architecture([*LINE, ("T", "T", "z")], "T"),
        architecture(LINE, "T"),
    ),
    "escalation-loop": (
        "loop",
        "error",
        "C2",
        architecture(LINE, "T", [("Z", "x", "g")]),
        architecture(LINE, "T", [("A", "y", "g")]),
    ),
    "temporal": (
        "temporal-conflict",
        "error",
        "B4",
        architecture([*LINE, ("Z", "A", "z", "Patrol")], "T"),
        architecture([*LINE, ("A", "Z", "z", "Patrol")], "T"),
    ),
    "repeated-in-cell": (
        "repeated-control",
        "error",
        "D2",
        architecture([("A", "T", "x; w; X")], "T"),
        architecture([("A", "T", "x; w\nOR\nx; v")], "T"),
    ),
    "repeated-across": (
        "repeated-control",
        "error",
        "D4",
        architecture([*LINE, ("Z", "Y", "x")], "T"),
        architecture([*LINE, ("B", "T", "x"), ("T", "Z", "x", "Patrol")], "T"),
    ),
    "short-parallel": (
        "short-circuit",
        "error",
        "D2",
        architecture([("A", "T", "x; w\nOR\nx")], "T"),
        architecture([("A", "T", "x; w\nOR\nw; x")], "T"),
    ),
    "short-detour": (
        "short-circuit",
        "error",
        "D4",
        architecture([*LINE, ("A", "Z", "y")], "T"),
        architecture([*LINE, ("A", "Z", "y; x")], "T"),
    ),
    "reuse": (
        "escalation-reuses-control",
        "error",
        "D2",
        architecture(LINE, "T", [("F", "x", "y")]),
        architecture([*LINE, ("B", "T", "w")], "T", [("F", "x", "w")]),
    ),
    "reuse-nested": (
        "escalation-reuses-control",
        "error",
        "D3",
        architecture(LINE, "T", [("F", "x", "g"), ("G", "g", "y")]),
        architecture(LINE, "T", [("F", "x", "g"), ("G", "g", "h")]),
    ),
    "reuse-itself": (
        "escalation-reuses-control",
        "error",
        "D2",
        architecture(LINE, "T", [("F", "x", "x")]),
        architecture(LINE, "T", [("F", "x", "g"), ("G", "y", "g")]),
    ),
    "dangling": (
        "dangling-escalation",
        "warning",
        "C2",
        architecture(LINE, "T", [("F", "w", "g")]),
        architecture(LINE, "T", [("F", "X", "g")]),
    ),
    "likelihood-range": (
        "out-of-range",
        "error",
        "D2",
        bow_tie(changed(ROW, D=6)),
        bow_tie(changed(ROW, D=5)),
    ),
    "severity-range": (
        "out-of-range",
        "error",
        "I2",
        bow_tie(changed(ROW, I="Remote")),
        bow_tie(changed(ROW, I="Major")),
    ),
    "strength-range": (
        "out-of-range",
        "error",
        "B4",
        bow_tie(ROW, controls=[*STRENGTHS, ["Spare", 0]]),
        bow_tie(ROW, controls=[*STRENGTHS, ["Spare", 1]]),
    ),
    "integrity-range": ("out-of-range", "error", "B2", barriers(1.0001), barriers(1)),
    "integrity-text": ("out-of-range", "error", "B2", barriers("high"), barriers("99,9 %")),
    "failures-range": (
        "out-of-range",
        "error",
        "D2",
        barriers(None, 10, 11),
        barriers(None, "1,000", 11),
    ),
    "two-likelihoods": (
        "conflicting-values",
        "error",
        "D3",
        bow_tie(ROW, changed(ROW, D=5)),
        bow_tie(ROW, changed(ROW, D="Occasional"), changed(ROW, A="Patrol", D=5)),
    ),
    "two-barriers": (
        "conflicting-values",
        "error",
        "C3",
        in_barriers("Abort", "Spare"),
        in_barriers("Abort", "ABORT"),
    ),
    "two-severities": (
        "conflicting-values",
        "error",
        "I2",
        bow_tie(ROW) | {"Events": [EVENTS, ["Survey", "Crash", None, 5]]},
        bow_tie(ROW) | {"Events": [EVENTS, ["Survey", "Crash", None, 4]]},
    ),
    "duplicate-id": (
        "duplicate-id",
        "error",
        "A3",
        log(ENTRY, changed(ENTRY, A="h-1", B="Smoke")),
        log(changed(ENTRY, A=1)) | {"More": [LOG, changed(ENTRY, A=1)]},
    ),
    "worse-severity": (
        "residual-exceeds-initial",
        "error",
        "J2",
        bow_tie(changed(ROW, J=5), extra=["Residual Severity"]),
        bow_tie(changed(ROW, J=4), extra=["Residual Severity"]),
    ),
    "worse-likelihood": (
        "residual-exceeds-initial",
        "error",
        "G2",
        log(changed(ENTRY, G=4)),
        log(changed(ENTRY, G=3)),
    ),
    "stated-low": (
        "stated-value-differs",
        "error",
        "J2",
        bow_tie(changed(ROW, J=1), extra=WITH_CONTROLS),
        bow_tie(changed(ROW, J="Improbable"), extra=WITH_CONTROLS),
    ),
    "stated-high": (
        "stated-value-differs",
        "warning",
        "J2",
        bow_tie(changed(ROW, J=9), extra=["Residual Risk Score"]),
        bow_tie(changed(ROW, J=8), extra=["Residual Risk Score"]),
    ),
    "stated-category": (
        "stated-value-differs",
        "error",
        "H2",
        log(changed(ENTRY, H="Low"), extra=["Residual Risk"]),
        log(changed(ENTRY, H="8 - medium"), extra=["Residual Risk"]),
    ),
    "unknown-control": (
        "unknown-control",
        "warning",
        "H2",
        bow_tie(changed(ROW, H="Parachutes")),
        bow_tie(changed(ROW, H=" PARACHUTE")),
    ),
    "no-controls-table": (
        "unknown-control",
        "warning",
        "E2",
        bow_tie(ROW, controls=[CONTROLS, ["Parachute", 3]]),
        {"Main": [BOW_TIES, ROW]},
    ),
    "unknown-barrier": (
        "unknown-barrier",
        "warning",
        "C2",
        in_barriers("Aborts"),
        in_barriers("abort"),
    ),
    "no-likelihood": (
        "missing-value",
        "warning",
        "G2",
        bow_tie(changed(ROW, G=None)),
        bow_tie(changed(ROW, D=None, G=None, I=None)),
    ),
    "no-severity": (
        "missing-value",
        "warning",
        "I2",
        bow_tie(changed(ROW, I=None)),
        bow_tie(ROW, changed(ROW, B="Stall", I=None)),
    ),
    "no-strength": (
        "missing-value",
        "warning",
        "B3",
        bow_tie(ROW, controls=[*STRENGTHS[:2], ["Parachute"]]),
        bow_tie(ROW, controls=[*STRENGTHS, ["Unused"]]),
    ),
    "nothing-upstream": (
        "missing-value",
        "warning",
        "E2",
        rated_chain(None, 3, 3, 3),
        rated_chain(3, None, 3, 3),
    ),
    "gap-downstream": (
        "missing-value",
        "warning",
        "E5",
        rated_chain(3, 3, 3, None),
        rated_chain(3, 3, 3, 3),
    ),
    "log-gap": (
        "missing-value",
        "warning",
        "G2",
        log(changed(ENTRY, G=None)),
        {"Main": [LOG[:-1], ENTRY[:-1]]},
    ),
    "no-cause": (
        "incomplete-bow-tie",
        "warning",
        "B2",
        bow_tie(changed(ROW, C=None, D=None, E=None)),
        log(ENTRY),
    ),
    "no-effect": ("incomplete-bow-tie", "warning", "B2", log(changed(ENTRY, C=None)), log(ENTRY)),
    "stray-event": (
        "incomplete-bow-tie",
        "warning",
        "B4",
        architecture([*LINE, ("B", "Z", "w")], "T"),
        architecture([*LINE, ("B", "F", "w")], "T", [("F", "x", "g")]),
    ),
    "round-the-top": (
        "incomplete-bow-tie",
        "warning",
        "B4",
        architecture([*LINE, ("A", "Z", "w")], "T"),
        architecture([*LINE, ("A", "Z", "w"), ("Z", "Y", "v")], "TZ"),
    ),
    "uncontrolled": (
        "uncontrolled-pathway",
        "warning",
        "H2",
        bow_tie(changed(ROW, H="n/a")),
        bow_tie(ROW),
    ),
    "empty-barrier": (
        "uncontrolled-pathway",
        "warning",
        "D2",
        architecture(LINE, "T") | {"B": [["Barrier", "Integrity"], ["x", 0.9]]},
        architecture([("A", "T", "x; w")], "T") | {"B": [["Barrier", "Integrity"], ["x", 0.9]]},
    ),
    "divergent": (
        "divergent-outcomes",
        "warning",
        None,
        architecture([*LINE, ("A", "U", "x"), ("U", "Z", "w")], "TU"),
        architecture([*LINE, ("T", "Y", "y")], "T"),
    ),
    "divergent-activities": (
        "divergent-outcomes",
        "warning",
        None,
        architecture([*LINE, ("T", "Y", "y", "Patrol")], "T"),
        architecture([*LINE, ("T", "Z", "y", "Patrol")], "T"),
    ),
    "unacceptable": ("unacceptable-risk", "warning", "B2", log(changed(ENTRY, G=3)), log(ENTRY)),
    "marked-acceptable": (
        "unacceptable-risk",
        "warning",
        "H2",
        log(changed(ENTRY, G=3, H="Yes"), extra=["Acceptable?"]),
        log(changed(ENTRY, H="Yes"), extra=["Acceptable?"]),
    ),
    "unscored-severity": (
        "unscored-severity",
        "warning",
        "D2",
        bow_tie(ROW) | {"Events": [EVENTS, ["Survey", "Fly-away", None, 5]]},
        bow_tie(ROW) | {"Events": [EVENTS, ["Survey", "Crash", None, 4]]},
    ),
    "shared-link": (
        "ambiguous-controls",
        "warning",
        "F2",
        bow_tie(ROW, ["Survey", "Crash", "Fly-away", 2, "Net"]),
        bow_tie(ROW, ["Survey", "Crash", "Fly-away", 2, "Parachute"]),
    ),
    "unmitigated": (
        "unacceptable-risk",
        "warning",
        "B2",
        log(changed(ENTRY, G=None)),
        log(changed(ENTRY, E=2, G=None)),
    ),
    "formula": (
        "unreadable-formula",
        "error",
        "E2",
        log(changed(ENTRY, E="=1+2")),
        log(changed(ENTRY, H="=D2*G2"), extra=["Residual Risk"]),
    ),
    "nameless": (
        "missing-name",
        "error",
        "C3",
        bow_tie(ROW, [None, None, None, 5]),
        bow_tie(ROW, [None, None, "Gust", 5]),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_finding_fires_at_its_cell_and_not_on_a_near_miss(case, workbook):
    code, level, cell, fires, near_miss = CASES[case]
    (finding,) = [finding for finding in findings(workbook(fires)) if finding["code"] == code]
    assert (finding["severity"], finding["cell"]) == (level, cell or finding["cell"])
    assert finding["file"] == "book1.xlsx"
    assert "{?" not in finding["message"]
    assert code not in [finding["code"] for finding in findings(workbook(near_miss))]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.sampled(3)
def test_stock_pyshacl_on_rdflib_gives_the_same_findings(case, workbook):
    analysis = analyse(workbook(CASES[case][3]))
    ours = {(f.code, f.severity, f.node, f.message) for f in analysis.validation.findings}
    assert stock.findings(Assessment(analysis).to_rdflib()) == ours


def test_every_code_of_the_shapes_is_tested():
    tests = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("*.py"))
    assert [code for code in finding_codes() if f'"{code}"' not in tests] == []


def test_a_loop_is_spelled_out_once_and_not_echoed(workbook):
    links = [("A", "T", "x"), ("T", "Z", "x"), ("Z", "A", "x"), ("Z", "T", "x; w"), ("A", "Z", "x")]
    (finding,) = findings(workbook(architecture(links, "T")))
    assert finding["code"] == "loop"
    steps = finding["message"].split(": ")[1].split(".")[0].replace("'", "").split(" -> ")
    assert steps[0] == steps[-1]
    assert set(pairwise(steps)) <= {link[:2] for link in links}


def test_a_conflict_names_both_cells(workbook):
    first = workbook(bow_tie(ROW))
    (finding,) = findings(first, workbook({"More": [CONTROLS, ["parachute", 5]]}))
    assert "3 (book1.xlsx, sheet 'Controls', cell B3)" in finding["message"]
    assert "5 (book2.xlsx, sheet 'More', cell B2)" in finding["message"]


def test_a_name_reaches_its_message_unchanged(workbook):
    name = r"C:\1 \g<x> {?hint} 100%25"
    (finding,) = findings(workbook(bow_tie(changed(ROW, H=name))))
    assert finding["message"].startswith(f"'{name}' is not in")


def test_a_repeat_on_several_routes_says_so(workbook):
    found = findings(
        workbook(architecture([("A", "T", "x"), ("B", "T", "x"), ("T", "Z", "x")], "T"))
    )
    assert "on 'A' -> 'T' and 1 more, and again" in found[0]["message"]
