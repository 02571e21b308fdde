"""The structural shapes against a search of every route, on random graphs."""

import random
from itertools import combinations

import pytest

from benchmarks import stock
from benchmarks.generate import diamond_links
from tests.support import ESCALATIONS, PATHWAYS, analyse, architecture, places

STRUCTURAL = (
    "loop",
    "temporal-conflict",
    "repeated-control",
    "short-circuit",
    "escalation-reuses-control",
)


def random_activity(rng, prefix):
    """Pathways as (from, to, controls), and escalations as (degraded control, guards)."""
    events, controls = (
        [f"{prefix}E{n}" for n in range(6)],
        [f"c{n}" for n in range(rng.choice([4, 9]))],
    )
    pathways = set()
    for _ in range(rng.randint(2, 8)):
        ends = rng.sample(events, 2)
        ends = ends if rng.random() < 0.04 else sorted(ends)
        pathways.add((*ends, tuple(rng.sample(controls, rng.choice([0, 1, 1, 1, 2, 3])))))
    degraded, guard = rng.sample(controls, 2)
    return sorted(pathways), [(degraded, guard)]


def all_routes(pathways):
    """Every sequence of pathways that follow one another, or None if there is a cycle."""
    routes = [[pathway] for pathway in pathways]
    for route in routes:
        if route[-1][1] in [start for start, _, _ in route]:
            return None
        routes += [[*route, pathway] for pathway in pathways if pathway[0] == route[-1][1]]
    return routes


def brute_force(pathways, escalations):
    """The code of each finding, with the index of the pathway that it is about, if any."""
    routes = all_routes(pathways)
    if routes is None:
        return {("loop", None)}
    found = set()
    for route in routes:
        controls = [control for _, _, own in route for control in own]
        if set(route[-1][2]) & set(controls[: len(controls) - len(route[-1][2])]):
            found.add(("repeated-control", pathways.index(route[-1])))
        if any({degraded, guard} <= set(controls) for degraded, guard in escalations):
            found.add(("escalation-reuses-control", None))
        for index, (start, end, own) in enumerate(pathways):
            if (start, end) == (route[0][0], route[-1][1]) and set(own) < set(controls):
                found.add(("short-circuit", index))
    return found


def random_workbook(seed, activities):
    rng = random.Random(seed)
    sheets, expected = {}, set()
    for number in range(activities):
        name = f"A{number}"
        pathways, escalations = random_activity(rng, name)
        sheets[name] = [PATHWAYS, *([name, a, b, "; ".join(own)] for a, b, own in pathways)]
        sheets[f"{name} esc"] = [ESCALATIONS, *([name, f"{name}F", *row] for row in escalations)]
        expected |= {(name, *finding) for finding in brute_force(pathways, escalations)}
    return sheets, expected


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.sampled(2)
def test_the_shapes_find_what_a_search_of_all_routes_finds(seed, workbook):
    sheets, expected = random_workbook(seed, 40)
    found = {
        (f.sheet.split()[0], f.code, int(f.cell[1:]) - 2 if f.code in STRUCTURAL[2:4] else None)
        for f in analyse(workbook(sheets)).validation.findings
        if f.code in STRUCTURAL
    }
    assert found == expected
    assert {code for _, code, _ in expected} >= set(STRUCTURAL[2:])


@pytest.mark.thorough
def test_stock_rdflib_and_pyshacl_agree_on_random_graphs(workbook):
    path = workbook(random_workbook(1, 8)[0])
    theirs = stock.findings(stock.scored(stock.stated_triples(path)))
    ours = analyse(path).validation.findings
    assert {finding[:3] for finding in theirs} == {(f.code, f.severity, f.node) for f in ours}
    assert {f.code for f in ours} >= {"short-circuit", "repeated-control"}


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.sampled(2)
def test_temporal_conflict_is_a_cycle_that_needs_several_activities(seed, workbook):
    rng = random.Random(seed)
    links = [
        (*rng.sample("ABCDE", 2), f"c{n}", f"Mission {n % 3}") for n in range(rng.randint(4, 8))
    ]
    looped = {
        name
        for *_, name in links
        if all_routes([link[:3] for link in links if link[3] == name]) is None
    }
    conflicts = all_routes([link[:3] for link in links if link[3] not in looped]) is None
    codes = [code for code, _ in places(workbook(architecture(links)))]
    assert ("temporal-conflict" in codes, "loop" in codes) == (conflicts, bool(looped))


@pytest.mark.parametrize(
    ("last", "is_short"), [("Guard into R 49", True), ("Guard into R 48", False)]
)
def test_one_route_among_2_to_the_50_decides_a_short_circuit(last, is_short, workbook):
    # No route has both sides of diamond 48.
    controls = [f"Guard into L {n}" for n in range(49)] + [last]
    links = [("In 0", "Out 49", "\n".join(controls)), *diamond_links(50)]
    assert (("short-circuit", "D2") in places(workbook(architecture(links, ["In 25"])))) == is_short


def test_a_search_that_would_not_end_is_reported_and_not_passed(workbook):
    pairs = list(combinations(range(24), 2))
    random.Random(0).shuffle(pairs)
    links = [(f"E{n}", f"E{n + 1}", f"c{a}\nOR\nc{b}") for n, (a, b) in enumerate(pairs[:23])]
    links += [("E23", "End", "c0\nOR\nc1"), ("End", "Far", "; ".join(f"c{n}" for n in range(24)))]
    links.insert(0, ("E0", "Far", "; ".join(f"c{n}" for n in range(24))))
    assert ("check-incomplete", "D2") in places(workbook(architecture(links)))
