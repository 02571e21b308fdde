"""Stores a SORA in the graph: its tables, its steps, and the compliance of the controls."""

from collections.abc import Iterator

from ora_kg.config.probability import ProbabilitySettings
from ora_kg.graph.answers import Value
from ora_kg.graph.doubts import doubt_triples
from ora_kg.graph.facts import Facts
from ora_kg.graph.store import Graph
from ora_kg.graph.terms import Triple, literal
from ora_kg.methods.sora.compliance import Compliance, claimed_correction, requirements, status_of
from ora_kg.methods.sora.contributions import Contributions
from ora_kg.methods.sora.editions import easa_warnings
from ora_kg.methods.sora.views import Operation
from ora_kg.methods.sora.working import Working
from ora_kg.model.vocabulary import COMPUTED, ORA
from ora_kg.names import slug

_RESULTS = (
    *("intrinsicGrc", "finalGrc", "encounterCategory", "initialArc", "residualArc", "tmpr"),
    *("riskRatio", "sail", "adjacentArea", "containmentTable", "containment"),
)


def add_sora(graph: Graph, working: Working, settings: ProbabilitySettings) -> None:
    facts = Facts(graph)
    (node,) = (operation.iri for operation in facts.all(Operation))
    triples = [triple for table in working.tables.values() for triple in table.triples()]
    triples += _determination(node, working)
    if graph.has_any("EventInstance", "Control", "Barrier"):
        triples += _compliance(node, working, Contributions(facts, settings))
    graph.add_triples(triples)


def _described(node: str, **values: Value) -> Iterator[Triple]:
    return ((node, term, literal(value)) for term, value in values.items() if value is not None)


def _requirement_node(name: str) -> str:
    return f"{COMPUTED}requirement-{slug(name)}"


def _determination(node: str, working: Working) -> Iterator[Triple]:
    yield from _described(node, **{term: working.values.get(term) for term in _RESULTS})
    yield from _described(node, outsideSora="; ".join(working.outside) or None)
    worded = working.operation.worded
    yield from ((node, "soraNote", literal(worded(note))) for note in working.notes)
    doubts = [*working.doubts, *easa_warnings(working)]
    yield from doubt_triples(
        doubt._replace(node=node, message=worded(doubt.message)) for doubt in doubts
    )
    for number, (name, result, cell) in enumerate(working.steps, 1):
        step = f"{COMPUTED}sora-step-{slug(name)}"
        yield step, "type", f"<{ORA}SoraStep>"
        yield step, "decidedBy", f"<{cell.node}>"
        yield from _described(step, number=number, label=name, stepResult=result)
    for number, (name, subject, level, cell, _) in enumerate(requirements(working), 1):
        requirement = _requirement_node(name)
        yield requirement, "type", f"<{ORA}Requirement>"
        yield requirement, "decidedBy", f"<{cell.node}>"
        yield from _described(
            requirement, number=number, label=name, comment=subject, requiredRobustness=level
        )


def _compliance(node: str, working: Working, given: Contributions) -> Iterator[Triple]:
    compliance = Compliance(node, working, given)
    supported = compliance.supported.values
    yield from _described(
        node, supportedFinalGrc=supported.get("finalGrc"), supportedSail=supported.get("sail")
    )
    for contribution in given.all:
        yield from _described(
            contribution.node.iri,
            robustness=None if contribution.rank is None else contribution.level,
        )
    for requirement in requirements(working):
        serving = given.serving(requirement.name)
        yield from _described(
            _requirement_node(requirement.name),
            compliance=status_of(requirement, serving),
            robustness=serving[0].level if serving and serving[0].rank is not None else None,
            servedBy="; ".join(compliance.described(item, requirement) for item in serving) or None,
        )
    for barrier, claims in compliance.corrections.items():
        found = given.performance(barrier)
        yield from _described(
            barrier.iri,
            claimedCorrection=claimed_correction(claims),
            supportedCorrection=found.correction if found else None,
        )
    yield from doubt_triples([*given.doubts, *compliance.doubts()])
