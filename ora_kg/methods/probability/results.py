"""Works out the probabilities, and stores them in the graph."""

from collections.abc import Iterator

from ora_kg.config.settings import Settings
from ora_kg.errors import InputError
from ora_kg.graph.doubts import Doubt, doubt_triples
from ora_kg.graph.facts import Facts
from ora_kg.graph.store import Graph
from ora_kg.graph.terms import Triple, literal
from ora_kg.methods.probability.activities import activity_model
from ora_kg.methods.probability.boolean.building import Built, TooLargeError
from ora_kg.methods.probability.model import Model, as_probabilities, complement, reported
from ora_kg.methods.probability.severity import (
    carried_severities,
    likelihood_ranges,
    likelihood_rank,
)
from ora_kg.methods.probability.trees import tree_models
from ora_kg.model.matrix import Matrix
from ora_kg.model.views import Activity, Gate, Instance, Node, Uncertain
from ora_kg.model.vocabulary import COMPUTED
from ora_kg.names import did_you_mean, matching
from ora_kg.progress import tracked

_MOST_GATES = 200
"""In a larger tree only the top gate is worked out, which lets its inner gates be merged."""


def add_probabilities(graph: Graph, matrix: Matrix, settings: Settings) -> None:
    """Quantify the fault trees, and each activity that has a probability or a target."""
    facts = Facts(graph)
    begun = graph.texts(
        "SELECT DISTINCT ?activity WHERE { ?event ora:probability|ora:targetProbability ?any . "
        "?event ora:activity ?activity }"
    )
    models = [activity_model(facts.view(Activity, iri)) for (iri,) in begun] + tree_models(facts)
    ranges = likelihood_ranges(matrix, settings)
    triples: list[Triple] = []
    for model in tracked(models, "Quantifying"):
        found = _solve(model, settings.probability.node_limit)
        triples.append((model.subject.iri, "isQuantified", literal(True)))
        for stage, probabilities in found.items():
            triples += [
                (n.iri, f"{stage}Probability", literal(p)) for n, p in probabilities.items()
            ]
            if not model.is_tree and not model.subject.seen_as(Activity).has_loop:
                triples += _risks(model, stage, probabilities, matrix, ranges)
        triples += _targets(found["residual"])
        triples += _inputs(model)
    graph.add_triples(triples)


def quantified_models(facts: Facts) -> list[Model]:
    return models_of(
        facts, [activity for activity in facts.all(Activity) if activity.is_quantified]
    )


def models_of(facts: Facts, activities: list[Activity], with_formulas: bool = True) -> list[Model]:
    models = [
        activity_model(activity)
        for activity in sorted(activities, key=lambda activity: activity.name)
    ]
    return [model for model in models if model.events] + tree_models(facts, with_formulas)


def of_activity(models: list[Model], name: str) -> list[Model]:
    named = {model.subject.name: model for model in models if not model.is_tree}
    if not (found := matching(name, named)):
        raise InputError(
            f"no activity with probabilities is called '{name}'.{did_you_mean(name, named)}"
        )
    return [named[match] for match in sorted(found)]


def too_large(model: Model, node_limit: int) -> str:
    return (
        f"The decision diagram of '{model.subject.label}' is past the limit of "
        f"{node_limit:,} nodes. Split the model, or raise node_limit under [probability] in a "
        "--config file."
    )


def _solve(model: Model, node_limit: int) -> dict[str, dict[Node, float]]:
    """The known probabilities of each stage."""
    gates = [node for node in model.residual if model.is_tree and node.is_a(Gate)]
    nodes = gates if 0 < len(gates) <= _MOST_GATES else [*model.events]
    stages = {"residual": model.residual} | ({} if model.is_tree else {"initial": model.initial})
    try:
        roots = [numbers[node] for numbers in stages.values() for node in nodes]
        found = _probabilities(model, Built(model.formula, roots, node_limit))
    except TooLargeError:
        message = too_large(model, node_limit)
        model.doubts.append(Doubt(model.subject.iri, "model-too-large", message))
        return {stage: {} for stage in stages}
    return {
        stage: {node: p for node in nodes if (p := reported(found[numbers[node]])) is not None}
        for stage, numbers in stages.items()
    }


def _probabilities(model: Model, built: Built) -> dict[int, float]:
    if built.is_small:
        return built.probabilities(model.chances())
    from ora_kg.methods.probability.boolean.diagram import Diagram

    diagram = Diagram(built)
    del built  # oxidd's nodes take more memory than the arrays.
    return diagram.probabilities(model.chances())


def _risks(
    model: Model,
    stage: str,
    probabilities: dict[Node, float],
    matrix: Matrix,
    ranges: tuple[float, ...],
) -> Iterator[Triple]:
    severities = carried_severities(
        [node.seen_as(Instance) for node in model.events], stage, len(matrix.severities)
    )
    for event, severity in severities.items():
        if severity:
            yield event.iri, f"{stage}CarriedSeverity", literal(severity)
            if likelihood := likelihood_rank(probabilities.get(event), ranges):
                yield event.iri, f"{stage}RiskClass", f"<{COMPUTED}cell-{likelihood}-{severity}>"


def target_of(event: Node) -> float | None:
    targets = as_probabilities(event.seen_as(Uncertain).targets)
    return float(min(targets)) if targets else None


def _targets(probabilities: dict[Node, float]) -> Iterator[Triple]:
    for event, probability in probabilities.items():
        if (target := target_of(event)) is not None:
            yield event.iri, "meetsTarget", literal(probability <= target)


def _inputs(model: Model) -> Iterator[Triple]:
    if model.exposure:
        yield model.subject.iri, "unitOfExposure", literal(model.exposure)
    for node, kind, probability, _ in model.variables.values():
        if kind == "barrier" and probability is not None:
            yield node.iri, "creditedIntegrity", literal(float(complement(probability)))
    yield from doubt_triples(model.doubts)
