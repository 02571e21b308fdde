"""Scores a copy of the assessment in which one control is lost.

The max and min along chains need the iterated steps, so no single query could give this.
"""

import pyoxigraph as ox

from ora_kg.graph.scoring.steps import run_steps, run_steps_for_queries
from ora_kg.graph.store import Graph
from ora_kg.model.vocabulary import COMPUTED, DERIVED_FROM, ORA, computed_properties

_UNNEEDED = {DERIVED_FROM, *(ORA + term for term in ("entry", "column", "cell", "value", "note"))}


def without_control(graph: Graph, control: str) -> Graph:
    """A scored copy in which the control has no strength.

    Each scenario in the copy keeps its original risks as ora:formerRisk and ora:formerCurrentRisk.
    """
    left_out = computed_properties() | _UNNEEDED
    copy = Graph()
    for (predicate,) in graph.texts("SELECT DISTINCT ?p WHERE { ?s ?p ?o }"):
        if predicate not in left_out:
            quads = graph.store.quads_for_pattern(None, ox.NamedNode(predicate), None)
            copy.store.extend(
                quad for quad in quads if not str(quad.subject).startswith(f"<{COMPUTED}")
            )
    copy.update(f"DELETE WHERE {{ <{control}> <{ORA}strength> ?strength }}")
    run_steps(copy)
    run_steps_for_queries(copy)
    for term, kept_as in (("residualRisk", "formerRisk"), ("currentRisk", "formerCurrentRisk")):
        former = graph.texts(f"SELECT ?scenario ?risk WHERE {{ ?scenario ora:{term} ?risk }}")
        copy.add("".join(f"<{node}> <{ORA}{kept_as}> <{risk}> .\n" for node, risk in former))
    return copy
