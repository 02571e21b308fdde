"""Compares two analyses: the edits, and the results and findings that moved with them."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ora_kg.analysis import Analysis
from ora_kg.errors import Place
from ora_kg.graph.answers import Value
from ora_kg.graph.sources import place_of
from ora_kg.methods.diff.causes import Causes
from ora_kg.methods.diff.edits import CONTROLS, NAME, SPELLINGS, Edit, activity_of, edits_of, pairs
from ora_kg.methods.diff.findings import FindingPair, paired_findings
from ora_kg.methods.diff.forms import FormEdit, detail_edits, waiver_edits
from ora_kg.methods.diff.one_matrix import under_one_matrix
from ora_kg.methods.diff.phrases import key_of, phrase
from ora_kg.methods.diff.results import SORA_TERMS, Move, moves
from ora_kg.methods.diff.rewording import reworded
from ora_kg.methods.sora.views import Operation
from ora_kg.model.views import Activity, Contribution, Link, Node, Scenario

COLUMNS = [
    *("number", "section", "change", "kind", "hazardous_activity", "id", "name", "term"),
    *("old", "new", "old_category", "new_category", "risk_rose", "edits", "file", "sheet", "cell"),
]


class Difference:
    def __init__(self, old: Analysis, new: Analysis) -> None:
        if old.matrix != new.matrix:
            old, new = under_one_matrix(old, new)
        self.sides = old, new
        # The store works without the interpreter's lock, so the two are scored side by side.
        with ThreadPoolExecutor(2) as pool:
            self.facts = list(pool.map(lambda side: side.facts, self.sides))
        self._reworded = reworded(*self.facts)
        paired = list(pairs(self.facts[0], self.facts[1], self._reworded))
        self.same = {before.node: after.node for before, after in paired if before and after}
        self.edits = [edit for pair in paired for edit in edits_of(*pair)]
        self.moves = moves(self.facts[0], self.facts[1], new.matrix, self.same)
        editions = {own.version for facts in self.facts for own in facts.all(Operation)}
        self._causes = Causes(self.edits, self.moves, editions)

    @property
    def has_risen(self) -> bool:
        return any(move.is_rise for move in self.moves)

    def rows(self) -> list[dict[str, Any]]:
        """A key that starts with _ is only for the text."""
        findings = paired_findings(self.sides, self.same, self._reworded)
        forms = [*detail_edits(*self.sides), *waiver_edits(*self.sides, findings)]
        rows = [*map(self._edit, self.edits), *map(_form_edit, forms)]
        rows += [*map(self._move, self.moves), *self._findings(findings, forms)]
        activities = {own.label for facts in self.facts for own in facts.all(Activity)}
        blank = dict.fromkeys(COLUMNS) | {"_is_only_activity": len(activities) == 1}
        return [blank | row | {"number": n} for n, row in enumerate(rows, 1)]

    def _edit(self, edit: Edit) -> dict[str, Any]:
        item = edit.new or edit.old
        assert item
        return {
            "section": "edit",
            "change": _change(edit.old, edit.new),
            "kind": item.kind,
            "hazardous_activity": item.activity or None,
            **_naming(item.node),
            "term": edit.term and key_of(edit.term),
            "old": _as_value(edit, 0),
            "new": _as_value(edit, 1),
            "_phrase": phrase(edit),
        } | self._place(edit)._asdict()

    def _place(self, edit: Edit) -> Place:
        """Where the new value stands, or where the old one stood if there is none."""
        term = edit.term
        side = int(bool(edit.new and (term is None or term in edit.new.values)))
        item = (edit.old, edit.new)[side]
        assert item
        node = item.node.seen_as(Link)
        terms = SPELLINGS.get(term or "", (term or "",))
        entries = [*node.entries, *(node.end.entries if term == Link.severities.term else ())]
        own = [entry.iri for entry in entries if entry.column.term in terms]
        pathways = node.pathways if term == CONTROLS else []
        place = place_of(self.sides[side].graph, *own, pathways[0].iri if pathways else node.iri)
        return place if own or pathways or term in (None, NAME) else Place(place.file)

    def _move(self, move: Move) -> dict[str, Any]:
        node = move.new_node or move.old_node
        assert node
        kind = "score" if move.term.endswith("risk") else "probability"
        return {
            "section": "result",
            "change": _change(move.old, move.new),
            "kind": "sora" if move.term in SORA_TERMS else kind,
            "hazardous_activity": activity_of(node).label or None,
            **_naming(node),
            "term": move.term,
            "old": move.old and move.old.shown,
            "new": move.new and move.new.shown,
            "old_category": move.old and move.old.category,
            "new_category": move.new and move.new.category,
            "_old": move.old and move.old.detail,
            "_new": move.new and move.new.detail,
            "risk_rose": move.is_rise,
            "edits": sorted(self._causes.of_move(move)),
        }

    def _findings(
        self, pairs: list[FindingPair], forms: list[FormEdit]
    ) -> Iterator[dict[str, Any]]:
        later = {before.iri: after.iri for before, after in self.same.items()}
        earlier = {after: before for before, after in later.items()}
        for index, pair in enumerate(pairs):
            old, new = pair.old, pair.new
            finding = new or old
            if finding is None or pair.is_unchanged:
                continue
            iri = finding.node or ""
            nodes = (
                self.facts[0].view(Node, (old.node or "") if old else earlier.get(iri, iri)),
                self.facts[1].view(Node, iri if new else later.get(iri, iri)),
            )
            edits = set() if pair.reads_the_same else self._causes.of_finding(old, new, nodes)
            if old and new and old.severity != new.severity:
                numbered = enumerate(forms, len(self.edits) + 1)
                edits |= {number for number, form in numbered if index in form.findings}
            yield {
                "section": "finding",
                "change": _change(old, new),
                "kind": finding.severity,
                "name": finding.code,
                "old": old and old.message,
                "new": new and new.message,
                "old_category": old and old.severity,
                "new_category": new and new.severity,
                "edits": sorted(edits),
                "_reads_the_same": pair.reads_the_same,
            } | Place(finding.file, finding.sheet, finding.cell)._asdict()


def _form_edit(edit: FormEdit) -> dict[str, Any]:
    return {
        "section": "edit",
        **{key: getattr(edit, key) for key in ("change", "kind", "name", "term", "old", "new")},
        "_caption": edit.caption,
        "_phrase": edit.phrase,
    } | edit.place._asdict()


def _naming(node: Node) -> dict[str, str | None]:
    reference = node.seen_as(Scenario).id
    caption = f"{reference} {node.caption}".strip()
    return {"id": reference or None, "name": _plain_name(node), "_caption": caption}


def _plain_name(node: Node) -> str:
    """As its caption, but with no quotation marks."""
    owner, contribution = node.seen_as(Scenario), node.seen_as(Contribution)
    first, second = owner.start or owner.top_event, owner.end or owner.effect
    if owner.degrades:
        return f"{first.name} degrading {owner.degrades.name}"
    if first:
        return f"{first.name} -> {second.name}" if second else first.name
    if contribution.holders and contribution.serves:
        return f"{contribution.holders[0].name} for {contribution.serves[0]}"
    return node.caption if node.is_a(Operation) else node.name


def _as_value(edit: Edit, side: int) -> Value:
    """A lone number stays a number."""
    item = (edit.old, edit.new)[side]
    values = item.values.get(edit.term, ()) if item and edit.term else ()
    if len(values) == 1 and isinstance(values[0], int | float):
        return values[0]
    return _described(edit, side)


def _described(edit: Edit, side: int) -> str | None:
    """The edit's old value (side 0) or its new one. For a whole item, all of its values."""
    item = (edit.old, edit.new)[side]
    if item is None:
        return None
    if edit.term:
        return _joined(edit.term, item.values.get(edit.term, ())) or None
    return "; ".join(f"{key_of(t)} {_joined(t, own)}" for t, own in item.values.items()) or None


def _joined(term: str, values: tuple[Value, ...]) -> str:
    return (" OR " if term == CONTROLS else ", ").join(map(str, values))


def _change(old: object, new: object) -> str:
    return "added" if old is None else "removed" if new is None else "changed"
