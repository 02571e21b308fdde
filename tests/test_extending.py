"""What it takes to add a field and a method, tried on a copy of the product."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import BOW_TIES, CONTROLS, ROOT, ROW

PREFIXES = """
@prefix ora: <urn:ora-kg:ontology#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
"""
METHOD = {
    "__init__.py": "",
    "method.py": """
import click
from ora_kg.graph.terms import literal
from ora_kg.method import Method, ReportPart
from ora_kg.model.properties import Whole
from ora_kg.model.views import Control

class Counted(Control):
    uses = Whole("uses")

class Tally(Method):
    def add_results(self, graph, matrix, settings):
        rows = graph.texts("SELECT ?c (COUNT(?s) AS ?n) { ?s ora:control ?c } GROUP BY ?c")
        graph.add_triples((control, "uses", literal(int(n))) for control, n in rows)

    def report_part(self, analysis):
        total = sum(control.uses for control in analysis.facts.all(Counted))
        return ReportPart("tally", "Tally", "register", {"total": total})

    def commands(self):
        return [click.Command("tally", callback=lambda: print("tallied"))]
""",
    "ontology.ttl": PREFIXES + "ora:uses a owl:DatatypeProperty ; ora:isComputed true .",
    "shapes.ttl": PREFIXES
    + """ora:TallyShape a sh:NodeShape ; sh:targetClass ora:Control ; ora:findingCode "used-once" ;
    sh:property [ sh:path ora:uses ; sh:minInclusive 2 ; sh:severity sh:Warning ] .""",
    "uses.rq": "# How often?\nPREFIX ora: <urn:ora-kg:ontology#>\nSELECT ?n { ?c ora:uses ?n }",
    "section.html": "<section id='tally'>{{ total }} uses of controls</section>",
}


@pytest.fixture
def product(tmp_path):
    root = tmp_path / "product"
    for name in ("ora_kg", "languages", "ontology", "queries", "shapes", "templates"):
        shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns("*.xlsx"))
    return root


def output(product, *arguments):
    command = [sys.executable, "-m", "ora_kg", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(product)}
    return subprocess.run(
        command, cwd=product, env=environment, capture_output=True, text=True, check=False
    ).stdout


def test_a_method_is_one_folder(product, workbook):
    (folder := product / "ora_kg" / "methods" / "tally").mkdir()
    for name, text in METHOD.items():
        (folder / name).write_text(text)
    book = workbook({"Main": [BOW_TIES, ROW]})
    assert output(product, "tally") == "tallied\n"
    assert output(product, "query", "uses", book, "--format", "csv").split() == ["n", "1", "1"]
    output(product, "report", book, "-o", "out")
    assert "2 uses of controls" in (product / "out" / "index.html").read_text("utf-8")
    assert (product / "out" / "findings.json").read_text("utf-8").count('"used-once"') == 2


def test_a_field_is_a_line_in_the_registry_and_a_term_in_the_ontology(product, workbook):
    registry = product / "ora_kg" / "model" / "fields.py"
    line = '    Field("supplier", "Supplier", "text", "supplier", "Control"),\n'
    registry.write_text(registry.read_text().replace("_CONTROLS = (\n", f"_CONTROLS = (\n{line}"))
    with (product / "ontology" / "ora.ttl").open("a") as ontology:
        ontology.write('ora:supplier a owl:DatatypeProperty ; skos:definition "Who makes it." .')
    old, new = (
        workbook({"Main": [BOW_TIES, ROW], "C": [[*CONTROLS, "Supplier"], ["Parachute", 3, name]]})
        for name in ("Acme", "Brolly")
    )
    output(product, "export", new, "-o", "tidy.xlsx")
    rows = json.loads(output(product, "diff", old, "tidy.xlsx", "--format", "json"))
    edits = [(row["term"], row["old"], row["new"]) for row in rows if row["section"] == "edit"]
    assert edits == [("supplier", "Acme", "Brolly")]


def test_an_added_shape_about_roles_counts_in_the_argument(product, workbook):
    controls = [["Return home", 5, "Flight test 1"], ["Parachute", 5, "Drop test 2"]]
    book = workbook({"Main": [BOW_TIES, ROW], "C": [[*CONTROLS, "Evidence"], *controls]})
    (product / "shapes" / "owners.ttl").write_text(
        PREFIXES
        + """ora:OwnerShape a sh:NodeShape ; sh:targetClass ora:RecoveryControl ;
        ora:findingCode "no-owner" ; sh:property [ sh:path ora:owner ; sh:minCount 1 ] ."""
    )
    output(product, "export", book, "-o", "argument.yaml")
    assert "The assessment has no errors" in (product / "argument.yaml").read_text("utf-8")
