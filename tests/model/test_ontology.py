import re

import pyoxigraph as ox
import pytest

from ora_kg.model.vocabulary import ALT_LABEL, LABEL, ORA, OWL, SKOS, computed_properties, ontology
from ora_kg.resources import ONTOLOGY, QUERIES, SHAPES
from tests.support import BOW_TIES, CASES, CONTROLS, HIKER, ROW, analyse, rows_of, run

TERMS = [term for term in ontology().subjects() if term.startswith(ORA)]

TABLES_1_AND_2 = """Hazardous Activity|Top Event|Cause|Allocation|Source|Components Involved|
Prevention Control|Prevention Control Type|Prevention Control Strength|Recovery Control|
Recovery Control Type|Recovery Control Strength|Effect|Initial Severity|Initial Likelihood|
Initial Risk Score|Residual Likelihood|Residual Severity|Residual Risk Score|
Likelihood of the cause leading to the top event|Likelihood of the top event leading to the effect|
Likelihood of the cause leading to the top event in presence of prevention controls|
Likelihood of the top event leading to the effect in presence of recovery controls"""


def test_every_term_has_a_label_a_definition_and_a_source():
    needed = {LABEL, SKOS + "definition", "http://purl.org/dc/terms/source"}
    assert len(TERMS) > 100
    assert [term for term in TERMS if not needed <= ontology().predicates(term)] == []


def test_the_normalized_and_auxiliary_terms_and_eight_control_types_are_there():
    labels = {
        text for term in TERMS for p in (LABEL, ALT_LABEL) for text in ontology().values(term, p)
    }
    assert set(TABLES_1_AND_2.replace("\n", "").split("|")) <= labels
    assert len(ontology().subjects(ORA + "ControlType")) == 8


def test_hazard_names_two_different_terms():
    def called_hazard(usage):
        return [term for term in TERMS if "Hazard" in ontology().values(term, ORA + usage)]

    assert called_hazard("f3178Name") == [ORA + "TopEvent"]
    assert called_hazard("bowTieName") == [ORA + "HazardousActivity"]


def test_the_ontology_has_a_version():
    assert ontology().value("urn:ora-kg:ontology", OWL + "versionIRI") == "urn:ora-kg:ontology:1"


def test_queries_shapes_and_matrices_use_only_defined_terms():
    paths = [*QUERIES.rglob("*.r[qu]"), *SHAPES.glob("*.ttl"), *ONTOLOGY.rglob("*.ttl")]
    used = {
        ORA + name for path in paths for name in re.findall(r"\bora:(\w+)", path.read_text("utf-8"))
    }
    assert used - set(TERMS) == set()


@pytest.mark.parametrize("name", ["bvlos-architecture", "hazard-log", "hiker-rescue-as-printed"])
def test_the_steps_write_only_computed_properties_and_roles_on_stated_nodes(name):
    analysis = analyse(CASES / f"{name}.xlsx")
    stated = set(analysis._imported.graph.store)
    added = {
        quad.predicate.value
        for quad in analysis.graph.store
        if quad not in stated
        and not quad.subject.value.startswith("urn:ora-kg:computed:")
        and ox.Quad(quad.subject, ox.NamedNode(ORA + "computedRole"), quad.object)
        not in analysis.graph.store
    }
    assert added
    assert added <= computed_properties()


def test_hermit_finds_the_cases_consistent():
    result = run("reason", HIKER, CASES / "bvlos-architecture.xlsx", CASES / "hazard-log.xlsx")
    assert (result.exit_code, result.stdout.splitlines()[0]) == (0, "Consistent.")


def test_hermit_catches_a_control_with_two_strengths(workbook):
    path = workbook(
        {"Main": [BOW_TIES, ROW], "Controls": [CONTROLS, ["Parachute", 3], ["Parachute", 4]]}
    )
    (finding,) = rows_of("reason", path)["findings"]
    assert (finding["code"], finding["sheet"], finding["cell"]) == (
        "inconsistent",
        "Controls",
        "A2",
    )
    assert "strength 3; strength 4" in finding["message"]


@pytest.mark.thorough
def test_hermit_catches_a_node_that_is_two_kinds_of_thing(text_file):
    turtle = f"<urn:x:geofence> a <{ORA}PreventionControl>, <{ORA}Event> ."
    log = text_file("log.csv", "Hazard,Effect,Severity,Likelihood\nFire,Burn,2,2\n")
    result = run("reason", log, text_file("extra.ttl", turtle))
    assert result.exit_code == 1
    assert "'geofence' contradicts" in result.stdout
