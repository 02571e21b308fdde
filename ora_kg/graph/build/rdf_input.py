"""Adds the stated facts of an RDF file to the graph, as the importer does for a workbook."""

import re
from collections import defaultdict
from functools import cache

import pyoxigraph as ox

from ora_kg.config.carried import TERMS as CARRIED
from ora_kg.errors import InputError, Place
from ora_kg.graph.answers import Value, python_value
from ora_kg.graph.build.builder import NAMED_KINDS, Builder
from ora_kg.graph.build.implied_classes import implied_classes
from ora_kg.graph.build.rdf_forms import Facts, RdfForms
from ora_kg.graph.stated import stated_quads
from ora_kg.graph.terms import Node, literal, mint, part_of
from ora_kg.interpret.cells import Problem
from ora_kg.model.matrix import Matrix, as_code, builtin_matrix, described_matrix
from ora_kg.model.vocabulary import (
    ALT_LABEL,
    DERIVED_FROM,
    LABEL,
    ORA,
    OWL,
    TYPE,
    Descriptions,
    ontology,
)
from ora_kg.names import did_you_mean, name_key, tidy
from ora_kg.version import GRAPH_FORMAT

_MATRIX_CLASSES = (
    "RiskMatrix",
    "LikelihoodLevel",
    "SeverityLevel",
    "StrengthLevel",
    "RiskCategory",
)
_COMPOSITES = {
    "EventInstance": ("activity", "event"),
    "Link": ("from", "to"),
    "Escalation": ("from", "degrades"),
    "Operation": (),
}
_SOURCED = {
    *NAMED_KINDS,
    *_COMPOSITES,
    "Pathway",
    "Step",
    "LoggedScenario",
    "TreeEvent",
    "Contribution",
    "ArgumentElement",
}
_KEPT_ONCE = {LABEL, DERIVED_FROM, ORA + "cell", ORA + "column"}


class RdfInput:
    """One file's stated facts. Computed values are dropped, since they are never trusted."""

    def __init__(self, file: str, quads: list[ox.Quad]) -> None:
        self.file = file
        self._nodes: dict[Node, Facts] = defaultdict(lambda: defaultdict(list))
        self._blanks: dict[str, Node] = {}
        self._labels: dict[Node, list[ox.Literal]] = defaultdict(list)
        for quad in stated_quads(quads):
            subject, predicate = self._text(quad.subject), quad.predicate.value
            if subject.startswith(f"<{ORA}"):
                continue
            if predicate == LABEL and isinstance(quad.object, ox.Literal):
                self._labels[subject].append(quad.object)
            if isinstance(quad.object, ox.Literal) and predicate in _ratings():
                # 4, 4.0 and "4" are one rating.
                self._nodes[subject][predicate].append(literal(as_code(quad.object.value)))
            else:
                self._nodes[subject][predicate].append(self._text(quad.object))
        self._check_format(quads)
        self.matrix = self._take_matrix(quads)
        self.carried = self._take_settings()
        self._classes = {node: self._classes_of(facts) for node, facts in self._nodes.items()}
        forms = RdfForms(file, self._nodes, self._classes)
        self.details, self.waivers = forms.take_details(), forms.take_waivers()
        has_forms = self.details.values or self.details.approvers or self.waivers
        if not (has_forms or any(classes & _SOURCED for classes in self._classes.values())):
            raise InputError(
                f"it holds no assessment: none of its nodes is of a class in <{ORA}>.", file
            )

    def _text(self, term: ox.NamedNode | ox.BlankNode | ox.Literal | ox.Triple) -> str:
        """The term in N-Triples form. A blank node gets an IRI that is the same on every import."""
        if isinstance(term, ox.BlankNode):
            return self._blanks.setdefault(
                term.value, mint("node", self.file, str(len(self._blanks)))
            )
        if isinstance(term, ox.Triple):
            raise InputError("it holds triple terms (RDF 1.2), which are not supported.", self.file)
        return str(term)

    def _check_format(self, quads: list[ox.Quad]) -> None:
        for quad in quads:
            if quad.predicate.value == ORA + "formatVersion":
                version = getattr(quad.object, "value", "")
                if version != str(GRAPH_FORMAT):
                    raise InputError(
                        f"it is in graph format {version}, and this release reads format "
                        f"{GRAPH_FORMAT}. Upgrade ora-kg.",
                        self.file,
                    )

    def _take_matrix(self, quads: list[ox.Quad]) -> Matrix | None:
        kinds = {f"<{ORA}{kind}>" for kind in _MATRIX_CLASSES}
        parts = {node for node, facts in self._nodes.items() if kinds & set(facts.get(TYPE, ()))}
        named = {value for facts in self._nodes.values() for value in facts.pop(ORA + "matrix", ())}
        for node in parts:
            del self._nodes[node]
        try:
            if parts:
                return described_matrix(
                    Descriptions(q for q in quads if self._text(q.subject) in parts)
                )
            if named:
                return builtin_matrix(
                    min(named).removeprefix("<urn:ora-kg:matrix:").removesuffix("#matrix>")
                )
        except (ValueError, InputError) as error:
            raise InputError(f"its risk matrix cannot be used: {error}", self.file) from error
        return None

    def _take_settings(self) -> dict[str, str]:
        found = {}
        for facts in self._nodes.values():
            for key, term in CARRIED.items():
                if values := facts.pop(ORA + term, None):
                    found[key] = " ".join(value.strip('"') for value in dict.fromkeys(values))
        return found

    def stated_values(self, kind: str) -> list[list[tuple[str, Value]]]:
        """For each node of the class, its terms of the ontology with their values."""
        nodes = [node for node, classes in self._classes.items() if kind in classes]
        return [
            [
                (predicate.removeprefix(ORA), python_value(quad.object))
                for predicate, values in self._nodes[node].items()
                for value in dict.fromkeys(values)
                for quad in ox.parse(f"{node} <{predicate}> {value} .", ox.RdfFormat.N_TRIPLES)
            ]
            for node in nodes
        ]

    def _classes_of(self, facts: Facts) -> set[str]:
        return implied_classes((value[1:-1] for value in facts.get(TYPE, ())), facts)

    def add_to(self, builder: Builder) -> None:
        same = self._unify(builder)
        source = mint("source", self.file)
        for node, facts in self._nodes.items():
            subject = same.get(node, node)
            is_new = builder.mark_described(subject)
            classes = self._classes[node]
            self._add_facts(builder, subject, facts, same, is_new, bool(classes & set(NAMED_KINDS)))
            for kind in classes - {"Entry"}:
                builder.add_type(subject, kind)
            if subject != node:
                builder.add_triple(subject, OWL + "sameAs", node)
            if is_new and classes & set(NAMED_KINDS):
                builder.add_triple(subject, LABEL, literal(self._name(node)))
            if is_new and classes & _SOURCED and not self._has_entry(facts):
                builder.add_triple(subject, DERIVED_FROM, source)
                builder.locate(source, Place(self.file))
            if is_new and classes & {"Link", "Escalation"} and ORA + "pathway" not in facts:
                builder.declare(part_of(subject, "pathway"), "Pathway", source)
                builder.add(subject, "pathway", part_of(subject, "pathway"))
                builder.locate(source, Place(self.file))
        self._index_uses(builder, same)
        self._report_unknown_terms(builder)
        self._report_missing_names(builder)

    def _add_facts(
        self,
        builder: Builder,
        subject: Node,
        facts: Facts,
        same: dict[Node, Node],
        is_new: bool,
        is_named: bool,
    ) -> None:
        for predicate, values in facts.items():
            if predicate == ORA + "order" and not builder.claim_order(subject):
                continue
            if predicate == LABEL and is_named:
                predicate, values = ALT_LABEL, values if len(values) > 1 else []
            if is_new or predicate not in _KEPT_ONCE:
                for value in values:
                    builder.add_triple(subject, predicate, same.get(value, value))

    def _has_entry(self, facts: Facts) -> bool:
        return any(ORA + "column" in self._nodes.get(e, ()) for e in facts.get(DERIVED_FROM, ()))

    def _name(self, node: Node) -> str:
        labels = sorted(
            self._labels.get(node, ()),
            key=lambda text: (text.language not in (None, "en"), text.value),
        )
        return (tidy(labels[0].value) if labels else "") or re.split(
            "[#/:]", node[1:-1].rstrip("#/")
        )[-1]

    def _unify(self, builder: Builder) -> dict[Node, Node]:
        """Map each node to the first one with the same identity, such as a control's name."""
        same: dict[Node, Node] = {}
        for kind in (*NAMED_KINDS, *_COMPOSITES):
            for node in (node for node, classes in self._classes.items() if kind in classes):
                if kind in NAMED_KINDS:
                    identity = [name_key(self._name(node))]
                else:
                    ends = [self._nodes[node].get(ORA + term, []) for term in _COMPOSITES[kind]]
                    if any(len(set(values)) != 1 for values in ends):
                        continue
                    identity = [same.get(values[0], values[0]) for values in ends]
                same[node] = builder.identities.setdefault((kind, *identity), node)
                if kind == "EventInstance":
                    builder.instances.setdefault(identity[1], []).append((identity[0], same[node]))
                if kind == "Control" and ORA + "isListed" in self._nodes[node]:
                    builder.listed_controls.add(identity[0])
        return same

    def _index_uses(self, builder: Builder, same: dict[Node, Node]) -> None:
        """Tell the builder where each control is used, for escalations that name no activity."""

        def follow(nodes: list[Node], *terms: str) -> list[Node]:
            for term in terms:
                nodes = [v for node in nodes for v in self._nodes.get(node, {}).get(ORA + term, ())]
            return [same.get(node, node) for node in nodes]

        for owner in self._nodes:
            for guard in follow([owner], "pathway", "step", "control"):
                builder.users.setdefault(guard, {}).update(
                    dict.fromkeys(follow([owner], "from", "activity"))
                )

    def _report_missing_names(self, builder: Builder) -> None:
        """A node with no label is named after its IRI, but a blank node has none."""
        for node in self._blanks.values():
            kinds = self._classes.get(node, set()) & set(NAMED_KINDS)
            if kinds and not any(tidy(label.value) for label in self._labels.get(node, ())):
                message = (
                    f"An ora:{min(kinds)} has neither an rdfs:label nor an IRI, so it is kept "
                    f"under the stand-in name '{self._name(node)}'. Give it a label."
                )
                builder.report(Problem("missing-name", message, Place(self.file)))

    def _report_unknown_terms(self, builder: Builder) -> None:
        used = {predicate for facts in self._nodes.values() for predicate in facts}
        used |= {value[1:-1] for facts in self._nodes.values() for value in facts.get(TYPE, ())}
        known = [term.removeprefix(ORA) for term in ontology().subjects() if term.startswith(ORA)]
        for term in sorted(
            {term.removeprefix(ORA) for term in used if term.startswith(ORA)} - set(known)
        ):
            message = (
                f"ora:{term} is not a term of the ontology, so what it says counts nowhere. "
                f"Correct it.{did_you_mean(term, known)}"
            )
            builder.report(Problem("unknown-term", message, Place(self.file)))


@cache
def _ratings() -> frozenset[str]:
    terms = ontology()
    return frozenset(term for term in terms.subjects() if terms.value(term, ORA + "codedBy"))
