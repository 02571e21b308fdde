"""Writes what follows from other files: python docs/generate.py

That is the reference pages, the blank workbook, the lists of codes in shapes/recorded.ttl, and the
outlines of the queries.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import graphviz
import pyoxigraph as ox
import typst

import ora_kg
from ora_kg.check.codes import finding_kinds
from ora_kg.check.screening import plan
from ora_kg.draw.render import rendered
from ora_kg.export.workbook.template import template_bytes
from ora_kg.graph.queries import named_queries
from ora_kg.graph.scoring.steps import stages
from ora_kg.graph.sparql.outlines import OUTLINES, outlines_text
from ora_kg.graph.store import PROLOGUE
from ora_kg.model.fields import KINDS
from ora_kg.model.matrix import builtin_matrix
from ora_kg.model.vocabulary import LABEL, ORA, OWL, RDF, RDFS, SKOS, Descriptions
from ora_kg.model.vocabulary import ontology as all_terms
from ora_kg.resources import ONTOLOGY, SHAPES, TEMPLATES, ontology_files

DOCS = Path(__file__).parent


def findings() -> Iterator[str]:
    yield "# Findings\n"
    yield "Generated from `shapes/codes.ttl` by `docs/generate.py`. Codes are stable."
    yield "The [configuration](configuration.md) can change a level or waive a finding."
    yield "A finding that blocks results makes `score`, `quantify`, `contracts` and `impact`"
    yield "exit with status 1.\n"
    yield "| Code | Level | Blocks results | When |\n|---|---|---|---|"
    for kind in sorted(finding_kinds(), key=lambda kind: (kind.level, kind.code)):
        blocks = "yes" if kind.blocks_results else ""
        for meaning in kind.meanings:
            yield f"| `{kind.code}` | {kind.level} | {blocks} | {meaning} |"


def queries() -> Iterator[str]:
    yield "# Named queries\n"
    yield "Generated from the headers in `queries/` by `docs/generate.py`."
    yield "Run one with `ora-kg query NAME INPUT... --param NAME=VALUE`."
    for query in named_queries().values():
        yield f"\n## {query.name}\n\n{query.question}"
        yield from (f"\n{remark}" for remark in query.remarks)
        if query.parameters:
            yield ""
        yield from (f"- `--param {p.name}=NAME`: {p.meaning}" for p in query.parameters)


def columns() -> Iterator[str]:
    yield "# Columns\n"
    yield "Generated from the registry of fields by `docs/generate.py`. The terms are for the"
    yield "[configuration](configuration.md), and those in bold are required. The headings are"
    yield "those that ora-kg writes; [many others](reading.md) are read."
    for kind in KINDS.values():
        yield f'\n## {kind.title}\n\n`kind = "{kind.key}"`\n'
        yield "| Term | Heading | Meaning |\n|---|---|---|"
        for field in kind.fields:
            term = f"**`{field.key}`**" if field.is_required else f"`{field.key}`"
            remarks = [field.help]
            remarks += ["Only checked."] if field.is_calculated else []
            remarks += ["It may have several columns."] if field.is_repeatable else []
            yield f"| {term} | {field.heading} | {' '.join(remarks)} |"


def ontology() -> Iterator[str]:
    yield "# Ontology\n"
    yield f"Generated from `ontology/` by `docs/generate.py`. The prefix `ora:` is `{ORA}`."
    yield '"Hazard" is `ora:TopEvent` in ASTM F3178, and `ora:HazardousActivity` in bow-tie usage.'
    yield "`ora-kg schema` writes it [as one file](graph.md#files-for-other-tools).\n"
    yield "![The core classes and the properties between them](ontology.svg)\n"
    yield "A solid arrow is a property, from its domain to its range. A dashed arrow leads to a"
    yield "superclass. The yellow classes are [roles](graph.md#roles)."
    first = ["ora", "architecture", "probability", "argument", "sora", "scales", "provenance"]
    places = {name: place for place, name in enumerate(first)}
    for path in sorted(ontology_files(), key=lambda path: places.get(path.stem, len(first))):
        terms = Descriptions(ox.parse(path=path))
        yield f"\n## {path.name if path.parent == ONTOLOGY else path.parent.name}\n"
        yield "| Term | Label | Definition | F3178 | Bow tie |\n|---|---|---|---|---|"
        for term in (term for term in terms.subjects() if term.startswith(ORA)):
            parts = (LABEL, SKOS + "definition", ORA + "f3178Name", ORA + "bowTieName")
            cells = " | ".join(", ".join(terms.values(term, part)) for part in parts)
            yield f"| `{term.removeprefix(ORA)}` | {cells} |"


CORE_CLASSES = """HazardousActivity Event EventInstance TopEvent Link Escalation Pathway Step
Control Barrier Scenario LoggedScenario"""
ROLE_CLASSES = "Cause Effect EscalationFactor PreventionControl RecoveryControl"


def classes_in(term: str, predicate: str) -> list[str]:
    """The short names of the classes in a term's domain, range or superclasses."""
    terms, found = all_terms(), []
    for value in terms.values(term, predicate):
        found.append(value)
        rest = terms.value(value, OWL + "unionOf")
        while first := terms.value(rest, RDF + "first"):
            found.append(first)
            rest = terms.value(rest, RDF + "rest")
    return [own.removeprefix(ORA) for own in found if own.startswith(ORA)]


def class_diagram() -> str:
    """The core classes in DOT, with the stated properties that join them."""
    font = {"fontname": "Helvetica", "fontsize": "12"}
    dot = graphviz.Digraph(
        "diagram",
        graph_attr={"bgcolor": "white", "nodesep": "0.3", "ranksep": "0.45", "pad": "0.15"},
        node_attr={**font, "shape": "box", "style": "filled,rounded", "height": "0.35"},
        edge_attr={**font, "fontsize": "11", "color": "#555555", "arrowsize": "0.8"},
    )
    roles = ROLE_CLASSES.split()
    shown = CORE_CLASSES.split() + roles
    for name in shown:
        dot.node(name, fillcolor="#fff3c4" if name in roles else "#d9e8f8")
        for parent in classes_in(ORA + name, RDFS + "subClassOf"):
            dot.edge(parent, name, style="dashed", dir="back", arrowtail="empty")
    arrows: dict[tuple[str, str], list[str]] = {}
    for term in all_terms().subjects(OWL + "ObjectProperty"):
        if not all_terms().value(term, ORA + "isComputed"):
            ends = (classes_in(term, RDFS + side) for side in ("domain", "range"))
            for start, end in product(*ends):
                if start in shown and end in shown:
                    arrows.setdefault((start, end), []).append(term.removeprefix(ORA))
    for (start, end), names in arrows.items():
        dot.edge(start, end, f" {', '.join(names)} ")
    return dot.source


def recorded_shapes() -> str:
    """shapes/recorded.ttl, with each of its lists holding the codes that are always errors."""
    kinds = [kind for kind in finding_kinds() if kind.is_in_table and not kind.is_outside_shapes]
    errors = {kind.code for kind in kinds} - {kind.code for kind in kinds if kind.level != "error"}
    codes = ", ".join(f'"{code}"' for code in sorted(errors))
    lines = textwrap.indent(textwrap.fill(codes, 84, break_on_hyphens=False), " " * 16)
    text = (SHAPES / "recorded.ttl").read_text("utf-8")
    return re.sub(r'(?<=\?code IN \(\n)[^)]*"', lines, text)


def query_outlines() -> str:
    checks = [PROLOGUE + query for query in plan().queries()]
    return outlines_text([*checks, *(query for own in stages().values() for query in own)])


def pages() -> dict[Path, str]:
    return {
        DOCS / f"{page.__name__}.md": "\n".join(page()) + "\n"
        for page in (columns, findings, queries, ontology)
    } | {SHAPES / "recorded.ttl": recorded_shapes(), OUTLINES: query_outlines()}


def write_samples() -> None:
    """The README's bow tie, and two pages of the document side by side. Needs pdftoppm."""
    names = ("survey.xlsx", "survey-operation.toml")
    survey = ora_kg.load(*(DOCS.parent / "examples" / name for name in names))
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(survey.draw(folder, clean=True)[0], DOCS / "bow-tie.svg")
        survey.export(Path(folder) / "a.pdf", sections=["summary", "hazards"])
        subprocess.run(["pdftoppm", "-png", "-r", "110", "a.pdf", "page"], cwd=folder, check=True)
        images = 'image("page-1.png", height: 300pt), image("page-2.png", height: 300pt)'
        source = Path(folder) / "pair.typ"
        source.write_text(
            "#set page(width: auto, height: auto, margin: 6pt, fill: luma(215))\n"
            f"#grid(columns: 2, gutter: 6pt, {images})"
        )
        typst.compile(source, DOCS / "document.png", format="png", ppi=160)


if __name__ == "__main__":
    if "--samples" in sys.argv:
        write_samples()
    for path, text in pages().items():
        path.write_text(text, "utf-8")
    picture = rendered(class_diagram(), "svg", "dot", {"diagram": "The core classes"})
    (DOCS / "ontology.svg").write_bytes(picture)
    (TEMPLATES / "ora-template.xlsx").write_bytes(template_bytes(builtin_matrix()))
