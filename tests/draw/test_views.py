"""The drawings of the views, maximal bow ties, and factoring."""

import random

import pytest

import ora_kg
from benchmarks.generate import chain_links, diamond_links
from ora_kg.draw.drawings import pictures, view_names
from tests.geometry import Drawing
from tests.graph.test_audit import EXAMPLE, LEAVES, LOG, STRUCK, analysis
from tests.support import CASES, analyse, architecture, refusal, run

FOCUS = {
    "barrier-slice": "Ground-based surveillance",
    "control-slice": "Carry a second radio",
    "event-slice": LEAVES,
    "threat-slice": "Battery cell fails",
    "consequence-slice": STRUCK,
    "escalation-slice": "Spare radio's battery is flat",
}


def pathways_of(picture):
    """Each lane as its first event, its last, and its controls in the order of time."""
    for lanes, direction in ((picture.left, -1), (picture.below, -1), (picture.right, 1)):
        for lane in lanes:
            if "note" not in (lane.inner.kind, lane.outer.kind):
                controls = tuple(guard.card.text for guard in lane.guards)
                yield *(lane.inner.text, lane.outer.text)[::direction], controls[::direction]


@pytest.mark.parametrize(
    "view", [name for name in view_names() if name not in ("fault-trees", "argument")]
)
@pytest.mark.sampled(2)
def test_every_view_of_the_example_is_tidy(view, tmp_path):
    files = ora_kg.load(EXAMPLE, LOG).draw(tmp_path, view=view, focus=FOCUS.get(view))
    assert files
    for file in files:
        Drawing(file).assert_tidy()


@pytest.mark.parametrize("view", [view for view in view_names() if view not in FOCUS])
@pytest.mark.parametrize("case", ["loop", "temporal-conflict", "escalation-reuses-control"])
def test_a_faulty_architecture_still_draws(view, case, tmp_path):
    result = run("draw", CASES / f"structure-{case}.xlsx", "-o", tmp_path, "--view", view)
    assert result.exit_code == 0
    if view == "architecture":
        assert any(
            case.replace("-", " ").capitalize() in Drawing(file).titles("finding")
            for file in tmp_path.iterdir()
        )


def test_any_event_can_be_the_centre():
    (picture,) = pictures(analysis(EXAMPLE), "bow-ties", "hard landing")
    assert {(start, end) for start, end, _ in pathways_of(picture)} == {
        ("Gust during the flare", "Control is lost near the ground"),
        ("Motor fails", "Control is lost near the ground"),
        ("Control is lost near the ground", "Hard landing"),
        ("Hard landing", STRUCK),
        ("Hard landing", "Aircraft is damaged"),
    }
    assert len(pictures(analysis(EXAMPLE), "bow-ties", STRUCK)) == 3


def test_a_bow_tie_includes_what_leads_to_its_escalation_factors(workbook):
    links = [("A", "T", "x"), ("T", "Z", "y"), ("B", "F", "w"), ("C", "G", "v"), ("D", "E", "u")]
    path = workbook(architecture(links, "T", [("F", "x", "g"), ("G", "w", "h")]))
    (picture,) = pictures(analyse(path), "bow-ties", None)
    assert {start for start, _, _ in pathways_of(picture)} == set("ATBC")


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.sampled(2)
def test_the_bow_ties_of_the_central_events_recompose_to_the_original(seed, workbook):
    rng = random.Random(seed)
    pairs = {tuple(sorted(rng.sample("ABCDEFGH", 2))) for _ in range(rng.randint(1, 11))}
    links = [(*pair, f"c{n}; d{n}") for n, pair in enumerate(sorted(pairs))]
    links.append((*links[0][:2], "parallel"))
    factors = pictures(analyse(workbook(architecture(links))), "central-events", None)
    drawn = {pathway for picture in factors for pathway in pathways_of(picture)}
    assert drawn == {(start, end, tuple(text.split("; "))) for start, end, text in links}

    def after(event):
        return {event}.union(*(after(end) for start, end in pairs if start == event))

    events = {event for pair in pairs for event in pair}
    comparable = {e: frozenset(o for o in events if o in after(e) or e in after(o)) for e in events}
    maximal = {
        own for own in comparable.values() if not any(own < other for other in comparable.values())
    }
    assert sorted(sorted(comparable[p.centre.text]) for p in factors) == sorted(
        map(sorted, maximal)
    )


def test_factoring_prefers_a_top_event(workbook):
    path = workbook(architecture(chain_links(6), ["E1"]))
    assert [picture.centre.text for picture in pictures(analyse(path), "central-events", None)] == [
        "E1"
    ]


def test_the_simplified_view_splits_routes_and_merges_barriers():
    (picture,) = pictures(
        analysis(EXAMPLE), "simplified-barrier-centric", "Control is lost near the ground"
    )
    assert {barriers for _, end, barriers in pathways_of(picture) if end == STRUCK} == {
        ("Avoidance maneuvers", "Crew protection"),
        ("Cushion the touchdown", "Crew protection"),
        ("Emergency procedures", "Crew protection"),
    }


def test_the_simplified_view_of_2_to_the_50_routes_claims_only_what_all_have(workbook):
    (picture,) = pictures(
        analyse(workbook(architecture(diamond_links(50), ["Out 49"]))),
        "simplified-barrier-centric",
        None,
    )
    assert list(pathways_of(picture)) == [
        ("In 0", "Out 49", tuple(f"Guard between {n}" for n in range(49)))
    ]


def test_a_slice_marks_its_focus_and_the_views_say_role_and_status():
    def guards(view, focus):
        found = pictures(analysis(CASES / "bvlos-architecture.xlsx"), view, focus)
        return {guard.card.text: guard.card for lane in found[0].below for guard in lane.guards}

    assert [
        n for n, card in guards("barrier-slice", "Avoidance maneuvers").items() if card.is_focus
    ] == ["Divert or land at once"]
    assert guards("crew-allocation", None)["Publish a NOTAM"].badges[0].text == "Mission manager"
    assert guards("existing-and-new", None)["Terminate the flight"].badges[0].text == "New"


def test_an_effect_under_several_top_events_shows_the_worst_of_each_risk():
    (picture,) = pictures(analysis(EXAMPLE), "architecture", "Launch and recovery")
    card = next(lane.inner for lane in picture.below if lane.inner.text == STRUCK)
    assert [badge.text.split()[2] for badge in card.badges] == ["16", "12", "8"]


def test_wrong_views_and_names_are_refused(tmp_path):
    assert "Did you mean 'architecture'?" in refusal(
        "draw", EXAMPLE, "-o", tmp_path, "--view", "architectur"
    )
    assert "needs --focus" in refusal("draw", EXAMPLE, "-o", tmp_path, "--view", "control-slice")
    assert "no event called" in refusal("draw", EXAMPLE, "-o", tmp_path, "--focus", "Nothing")


def test_a_focus_that_is_no_top_event_still_shows_the_risks():
    (picture,) = pictures(analysis(EXAMPLE), "bow-ties", "Damaged pack is charged")
    assert picture.right[-1].outer.findings == ["unacceptable-risk"]
