"""The decision diagrams, held against an enumeration of all states."""

import math
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product

import pytest

from ora_kg.methods.probability.boolean.building import Built, TooLargeError
from ora_kg.methods.probability.boolean.cut_sets import CutSets
from ora_kg.methods.probability.boolean.diagram import Diagram
from ora_kg.methods.probability.boolean.formula import FALSE, TRUE, Formula
from ora_kg.methods.probability.boolean.plan import Plan

LIMIT = 2**16


def random_formula(seed):
    """Also each node's truth table, worked out without the formula, and each state's variables."""
    rng, formula = random.Random(seed), Formula()
    variables = [formula.variable() for _ in range(rng.randint(2, 8))]
    states = [
        frozenset(v for v, bit in zip(variables, bits, strict=True) if bit)
        for bits in product((0, 1), repeat=len(variables))
    ]
    nodes = [(v, [v in state for state in states]) for v in variables]
    nodes += [(TRUE, [True] * len(states)), (FALSE, [False] * len(states))][: seed % 5 == 0]
    kinds = ["and", "or", "and", "or", "atleast"] + ["not", "xor"] * (seed % 2)
    for _ in range(rng.randint(1, 10)):
        kind = rng.choice(kinds)
        picked = rng.sample(nodes, 1 if kind == "not" else min(len(nodes), rng.randint(2, 4)))
        if rng.random() < 0.6:
            nodes = [node for node in nodes if node not in picked]
        inputs, least = [node for node, _ in picked], rng.randint(1, len(picked))
        make, rule = {
            "and": (formula.all_of, all),
            "or": (formula.any_of, any),
            "not": (lambda own: formula.negation(own[0]), lambda own: not own[0]),
            "xor": (formula.odd_number_of, lambda own: sum(own) % 2 == 1),
            "atleast": (
                lambda own, k=least: formula.at_least(k, own),
                lambda own, k=least: sum(own) >= k,
            ),
        }[kind]
        truth = [rule(own) for own in zip(*(table for _, table in picked), strict=True)]
        nodes.append((make(inputs), truth))
    chances = {
        v: Fraction(rng.choice(["0", "1", "0.5", "0.3", "0.99", "1e-20"])) for v in variables
    }
    return formula, nodes, states, chances


def enumerated(truth, states, chances):
    return sum(
        math.prod(p if v in state else 1 - p for v, p in chances.items())
        for state, is_true in zip(states, truth, strict=True)
        if is_true
    )


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.sampled(2)
def test_probabilities_and_derivatives(seed):
    formula, nodes, states, chances = random_formula(seed)
    built = Built(formula, [node for node, _ in nodes], LIMIT)
    both = {v: (float(p), float(1 - p)) for v, p in chances.items()}
    found = built.probabilities(both)
    assert Diagram(built).probabilities(both) == found
    for node, truth in nodes:
        assert found[node] == pytest.approx(enumerated(truth, states, chances), rel=1e-12, abs=0)
    root, truth = nodes[-1]
    decimals = {v: Decimal(p.numerator) / p.denominator for v, p in chances.items()}
    _, slopes = Diagram(Built(formula, [root], LIMIT)).derivatives(root, decimals)
    for variable in chances:
        high, low = (enumerated(truth, states, chances | {variable: p}) for p in (1, 0))
        assert float(slopes.get(variable, 0)) == pytest.approx(high - low, rel=1e-12, abs=1e-110)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("order", ["lightest_gates_first", "deepest_first"])
def test_the_orders_for_large_formulas_give_the_same_probability(order, seed, monkeypatch):
    monkeypatch.setattr(Plan, "gates_first", getattr(Plan, order))
    formula, nodes, states, chances = random_formula(seed)
    root, truth = nodes[-1]
    both = {v: (float(p), float(1 - p)) for v, p in chances.items()}
    found = Built(formula, [root], LIMIT).probabilities(both)[root]
    assert found == pytest.approx(enumerated(truth, states, chances), rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(200))
def test_minimal_cut_sets(seed):
    formula, nodes, states, chances = random_formula(seed)
    root, truth = nodes[-1]
    cuts = [state for state, is_true in zip(states, truth, strict=True) if is_true]
    minimal = {cut for cut in cuts if not any(other < cut for other in cuts)}
    cut_sets = CutSets(formula, root, LIMIT)
    listed = list(cut_sets.likeliest({v: float(p) for v, p in chances.items()}))
    assert cut_sets.count() == len(listed) == len(minimal)
    assert set(map(frozenset, listed)) == minimal
    products = [math.prod(chances[v] for v in cut) for cut in listed]
    assert products == sorted(products, reverse=True)


def test_cut_sets_are_counted_and_ranked_without_listing_them():
    formula = Formula()
    pairs = [(formula.variable(), formula.variable()) for _ in range(100)]
    cut_sets = CutSets(formula, formula.all_of([formula.any_of(pair) for pair in pairs]), LIMIT)
    assert cut_sets.count() == 2**100
    chances = {v: p for pair in pairs for v, p in zip(pair, (0.1, 0.2), strict=True)}
    assert set(next(cut_sets.likeliest(chances))) == {second for _, second in pairs}


def test_a_deep_formula_needs_no_deep_stack():
    formula = Formula()
    node = formula.variable()
    for depth in range(5000):
        node = (formula.all_of, formula.any_of)[depth % 2]([node, formula.variable()])
    halves = {v: (0.5, 0.5) for v, kind in enumerate(formula.operators) if kind == "variable"}
    # p = 1/2 + p/4 at the fixed point.
    assert Diagram(Built(formula, [node], LIMIT)).probabilities(halves)[node] == pytest.approx(
        2 / 3
    )


def test_the_node_limit_holds():
    formula = Formula()
    root = formula.at_least(30, [formula.variable() for _ in range(60)])
    with pytest.raises(TooLargeError):
        Diagram(Built(formula, [root], 500))
