"""Adds the role classes, the worst routes and the central events to a scored graph.

No score rests on them, and none of our checks of a table does. So a command that only validates
tables saves the time.
"""

from concurrent.futures import ThreadPoolExecutor

from ora_kg.graph.scoring.factoring import central_events
from ora_kg.graph.scoring.steps import run_steps_for_queries
from ora_kg.graph.store import Graph


def finish_for_queries(graph: Graph) -> None:
    """Does nothing the second time."""
    if graph.is_finished:
        return
    with ThreadPoolExecutor(1) as pool:
        central = pool.submit(central_events, graph)
        run_steps_for_queries(graph)
    graph.add_triples(central.result())
    graph.is_finished = True
