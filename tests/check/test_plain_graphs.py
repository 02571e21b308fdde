"""Stock pySHACL on graphs that have no computed values."""

from collections import Counter

import pytest
import rdflib

from benchmarks import stock
from ora_kg.model.vocabulary import ORA, ontology
from ora_kg.resources import ONTOLOGY
from tests.check.test_findings import CASES as FINDINGS
from tests.check.test_structure import random_workbook
from tests.support import CASES, ROOT, analyse

BY_HAND = (ROOT / "examples" / "by-hand.ttl").read_text("utf-8")
MATRIX = "ora:matrix <urn:ora-kg:matrix:astm-f3178#matrix>"
HOME = "[ ora:position 1 ; ora:control :returnHome ]"
CHUTE = "[ ora:position 2 ; ora:control :parachute ]"
END = "ora:control :parachute ] ] ."

# The cases of test_findings.py that the stated facts are enough for.
CHECKED = {
    "loop",
    "temporal-conflict",
    "repeated-control",
    "short-circuit",
    "out-of-range",
    "conflicting-values",
    "missing-value",
}
NEED_STEPS = {"short-detour"}


def plain_findings(text):
    """The findings, other than the one that says that the check was partial."""
    found = stock.findings(rdflib.Graph().parse(data=text, format="turtle"))
    assert [level for code, level, *_ in found if code == "check-incomplete"] == ["error"]
    assert not [message for *_, message in found if "{?" in message or "{$" in message]
    return sorted(finding for finding in found if finding[0] != "check-incomplete")


def edited(old, new):
    assert old in BY_HAND
    return BY_HAND.replace(old, new)


def test_the_three_faults_are_found():
    found = plain_findings((CASES / "standards" / "plain-three-faults.ttl").read_text("utf-8"))
    assert [finding[:3] for finding in found] == [
        ("repeated-control", "error", "urn:ex:p3b"),
        ("short-circuit", "error", "urn:ex:p2"),
        ("temporal-conflict", "error", "urn:ex:FlyAway"),
    ]


def test_a_sound_graph_gets_only_the_result_that_it_was_checked_in_part():
    assert plain_findings(BY_HAND) == []


def test_an_empty_graph_does_not_pass():
    assert plain_findings("") == []


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        ("ora:severity 4", "ora:severity 6", "out-of-range", "of 'Crash outside the area' is '6'"),
        ("ora:likelihood 4", "ora:likelihood 0", "out-of-range", "'Link drops' -> 'Fly-away'"),
        ("ora:likelihood 4", 'ora:likelihood "1, 2"', "out-of-range", "likelihood scale"),
        ("ora:strength 3", "ora:strength 2.5", "out-of-range", "of 'Parachute' is '2.5'"),
        ("ora:strength 3", "ora:strength 3 ; ora:integrity 1.2", "out-of-range", "from 0 to 1"),
        ("astm-f3178", "icao-9859", "out-of-range", "E, D, C, B, A"),
        ("ora:severity 4", "ora:severity 4, 5", "conflicting-values", "as 4 and as 5"),
        (":crash ora:activity :mapping ;", ":crash", "malformed-graph", "one ora:activity"),
        ("ora:control :parachute", "ora:control :parachte", "malformed-graph", "an ora:Control"),
        ("ora:to :crash", "ora:to :nowhere", "malformed-graph", "one ora:to"),
        ("a ora:Link ; ora:from :linkDrops ;", "", "malformed-graph", "one ora:from"),
        ("ora:likelihood 4 ;", "", "missing-value", "'Fly-away' has no likelihood"),
        ("ora:likelihood 5 ;", "", "missing-value", "area' has no likelihood"),
        ("ora:severity 4", "", "missing-value", "has no severity"),
        ("; ora:strength 3", "", "missing-value", "'Parachute' has no strength"),
        (HOME, f"{HOME}, {HOME.replace('1', '2')}", "repeated-control", "stands twice"),
        (HOME, f"{HOME}, {CHUTE}", "repeated-control", "twice in one chain of events"),
        (
            END,
            f"ora:control :parachute ] ], [ ora:step {CHUTE}, [ ora:control :net ] ] ."
            ':net a ora:Control ; rdfs:label "Net" ; ora:strength 2 .',
            "short-circuit",
            "bypasses 'Net'",
        ),
        (
            END,
            f"{END} [] ora:from :crash ; ora:to :linkDrops ; ora:likelihood 1 .",
            "loop",
            "through 'Crash outside the area'",
        ),
        (END, f"{END} [] ora:from :crash ; ora:degrades :returnHome .", "loop", "'Return to home'"),
    ],
)
@pytest.mark.sampled(2)
def test_a_fault_in_a_graph_written_by_hand_gives_one_finding(old, new, code, words, text_file):
    text = edited(old, new)
    found = [f for f in plain_findings(text) if code == "missing-value" or f[0] != "missing-value"]
    assert [finding[0] for finding in found] == [code]
    assert words in found[0][3]
    assert code in {f.code for f in analyse(text_file("mine.ttl", text)).validation.findings}


@pytest.mark.parametrize("rating", ["4.0", '"4"', "4, 4.0"])
def test_other_spellings_of_a_rating_are_no_fault(rating):
    assert plain_findings(edited("ora:severity 4", f"ora:severity {rating}")) == []


def test_without_a_matrix_it_says_that_ratings_were_not_checked():
    graph = rdflib.Graph().parse(data=edited(MATRIX, ""), format="turtle")
    ((*_, message),) = stock.findings(graph)
    assert "ranges of likelihoods and severities were not checked" in message


@pytest.mark.parametrize("is_included", [False, True])
@pytest.mark.parametrize(
    "path", sorted((ONTOLOGY / "matrices").glob("*.ttl")), ids=lambda p: p.stem
)
@pytest.mark.sampled(3)
def test_every_rating_is_held_to_the_levels_of_its_matrix(path, is_included):
    matrix = rdflib.Graph().parse(path)
    text = f"@prefix ora: <{ORA}> . [] ora:matrix <urn:ora-kg:matrix:{path.stem}#matrix> .\n"
    expected = set()
    for term in ontology().subjects():
        scale = ontology().value(term, ORA + "codedBy")
        if scale and not term.startswith(ORA + "stated"):
            levels = {str(code) for code in matrix.objects(None, rdflib.URIRef(scale))}
            for code in "0156AEF":
                text += f'<{term}-{code}> <{term}> "{code}" .\n'
                if code not in levels:
                    expected.add(f"{term}-{code}")
    if is_included:
        text += path.read_text("utf-8")
    assert {node for code, _, node, _ in plain_findings(text) if code == "out-of-range"} == expected


@pytest.mark.parametrize("case", [case for case in FINDINGS if FINDINGS[case][0] in CHECKED])
@pytest.mark.sampled(2)
def test_the_stated_facts_of_a_workbook_show_its_fault_and_no_other(case, workbook):
    code, _, _, fires, _ = FINDINGS[case]
    path = workbook(fires)
    theirs = Counter(finding[:2] for finding in plain_findings(stock.stated_triples(path)))
    ours = Counter((f.code, f.severity) for f in analyse(path).validation.findings)
    assert theirs <= ours
    assert (code in {found for found, _ in theirs}) == (case not in NEED_STEPS)


def test_the_stated_facts_of_a_sound_workbook_get_no_finding():
    assert plain_findings(stock.stated_triples(ROOT / "examples" / "bvlos-operations.xlsx")) == []


def test_repeated_controls_are_the_same_with_and_without_the_steps(workbook):
    path = workbook(random_workbook(1, 8)[0])
    ours = {(f.code, f.severity, f.node, f.message) for f in analyse(path).validation.findings}
    theirs = plain_findings(stock.stated_triples(path))
    repeats = {finding for finding in ours if finding[0] == "repeated-control"}
    assert repeats
    assert {finding for finding in theirs if finding[0] == "repeated-control"} == repeats


@pytest.mark.parametrize(
    ("added", "groups"),
    [
        (
            '[] ora:activity :survey ; ora:event [ rdfs:label "Fly-away" ] .',
            ["event 'Fly-away'"],
        ),
        (':again ora:strength 4 ; rdfs:label "return  to home " .', ["control 'Return to home'"]),
        ("[] ora:from :linkDrops ; ora:to :flyAway .", ["link from 'Link drops'"]),
        (
            ':e rdfs:label "E" . [] ora:activity :mapping ; ora:event :e . '
            "[] ora:activity :mapping ; ora:event :e .",
            ["instance of 'E'"],
        ),
        (':other a ora:Control ; rdfs:label "Fly-away" .', []),
    ],
)
def test_nodes_that_ora_kg_would_merge_are_said_to_be_unchecked(added, groups):
    found = stock.findings(rdflib.Graph().parse(data=BY_HAND + added, format="turtle"))
    start = "Several nodes stand for the "
    said = [(code, text.split(". ")[0]) for code, *_, text in found if text.startswith(start)]
    assert said == [("check-incomplete", start + group) for group in groups]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (edited('; rdfs:label "Fly-away"', ""), "missing-name"),
        (
            edited("ora:likelihood 5", "ora:likelihood 5 ; ora:mitigatedSeverity 2")
            + ":crash ora:mitigatedSeverity 3 .",
            "conflicting-values",
        ),
    ],
    ids=["no label", "two residual severities"],
)
def test_a_fault_that_the_importer_brings_out_is_found_without_it(text, code):
    assert [finding[0] for finding in plain_findings(text)] == [code]
