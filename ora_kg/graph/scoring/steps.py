"""Runs the queries in queries/steps/, which hold the scoring rules, and then finds detours."""

from collections.abc import Sequence
from functools import cache
from typing import Protocol

from ora_kg.graph.scoring.detours import detour_triples
from ora_kg.graph.store import Step
from ora_kg.model.vocabulary import ORA
from ora_kg.resources import QUERIES


class Engine(Protocol):
    """Any SPARQL 1.1 engine that holds the graph."""

    def construct_in_turn(self, steps: Sequence[Step]) -> None: ...

    def update(self, update: str) -> None: ...

    def ask(self, query: str) -> bool: ...

    def texts(self, query: str) -> list[list[str]]: ...


_LAYERS, _FOR_QUERIES = "2-layers-by-depth", "7-for-queries"


@cache
def stages() -> dict[str, list[str]]:
    """For the name of each folder, the text of its queries."""
    return {
        folder.name: [path.read_text("utf-8") for path in sorted(folder.glob("*.rq"))]
        for folder in sorted((QUERIES / "steps").iterdir())
    }


def run_steps(engine: Engine) -> None:
    """Add the scores and all else that the shapes read, one folder of queries after another."""
    deepest, waiting = 0, list[Step]()
    for name in (name for name in stages() if name != _FOR_QUERIES):
        if name == _LAYERS:
            engine.construct_in_turn(waiting)
            deepest, waiting = _find_layers(engine), []
        elif name.endswith("-by-depth"):
            waiting += (step for depth in range(1, deepest + 1) for step in _at(depth, name))
        else:
            waiting += map(Step, stages()[name])
    engine.construct_in_turn(waiting)
    if deepest > 1 and (triples := "".join(detour_triples(engine.texts))):
        engine.update(f"INSERT DATA {{ {triples} }}")


def run_steps_for_queries(engine: Engine) -> None:
    """Add to a scored graph what only queries read, such as the role classes."""
    engine.construct_in_turn([Step(query) for query in stages()[_FOR_QUERIES]])


def _at(depth: int, stage: str) -> list[Step]:
    terms = {"depth": str(depth), "previous": str(depth - 1)}
    return [Step(query, terms) for query in stages()[stage]]


def _find_layers(engine: Engine) -> int:
    """Mark the events at depth 1, then those at depth 2, and so on. Returns the greatest depth."""
    depth = 0
    while engine.ask(f"ASK {{ ?node <{ORA}depth> {depth} }}"):
        depth += 1
        engine.construct_in_turn(_at(depth, _LAYERS))
    return depth - 1
