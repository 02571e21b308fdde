"""Findings for build tools, the user's own shapes, and how a run behaves as a process."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import pyshacl
import pytest
import rdflib
from rdflib.namespace import SH

import ora_kg
from benchmarks import generate, stock
from tests.graph.test_audit import EXAMPLE
from tests.support import BOW_TIES, CASES, HIKER, ROOT, ROW, changed, findings, refusal, run

PRINTED = CASES / "hiker-rescue-as-printed.xlsx"
COMMAND = [sys.executable, "-m", "ora_kg"]
SHAPES = """@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix ora: <urn:ora-kg:ontology#> .
<urn:my:strong> a sh:NodeShape ; sh:targetClass ora:Control ; {} ."""
WEAK = SHAPES.format("sh:property [ sh:path ora:strength ; sh:minInclusive 4 ]")
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and a terminal")


def test_sarif(text_file, monkeypatch):
    monkeypatch.chdir(ROOT)
    config = text_file(
        "c.toml", '[[waiver]]\ncode = "unknown-control"\ncell = "C5"\nreason = "Known"'
    )
    result = run("validate", PRINTED, "--format", "sarif", "--config", config)
    log = json.loads(result.stdout)
    (only,) = log["runs"]
    (error, _), (waived,) = only["results"], only["properties"]["waivedResults"]
    assert (result.exit_code, log["version"], error["level"]) == (1, "2.1.0", "error")
    assert only["tool"]["driver"]["rules"][error["ruleIndex"]]["id"] == "stated-value-differs"
    assert error["locations"] == [
        {
            "physicalLocation": {
                "artifactLocation": {"uri": "tests/cases/hiker-rescue-as-printed.xlsx"},
                "region": {"startLine": 1, "startColumn": 1, "endLine": 1, "endColumn": 1},
            },
            "logicalLocations": [{"name": "C6", "fullyQualifiedName": "Main!C6"}],
        }
    ]
    assert waived["suppressions"] == [{"kind": "external", "justification": "Known"}]


@pytest.mark.parametrize(
    ("path", "level", "failures"),
    [(HIKER, "warning", 0), (PRINTED, "error", 1), (PRINTED, "warning", 3)],
)
def test_junit_fails_as_the_command_does(path, level, failures):
    result = run("validate", path, "--format", "junit", "--fail-on", level)
    suite = ElementTree.fromstring(result.stdout).find("testsuite")
    assert (len(suite.findall("*/failure")), int(suite.get("failures")), result.exit_code) == (
        failures,
        failures,
        bool(failures),
    )
    assert int(suite.get("tests")) == len(suite) > 20


@pytest.mark.parametrize("path", [PRINTED, HIKER])
@pytest.mark.sampled(2)
def test_the_shacl_report_is_stock_pyshacls(path):
    def summary(report, node_at_fault):
        parts = (
            node_at_fault,
            SH.resultSeverity,
            SH.sourceShape,
            SH.sourceConstraint,
            SH.sourceConstraintComponent,
        )
        # Stock pySHACL puts the code of a recorded finding before its message.
        results = {
            (
                *(report.value(result, part) for part in parts),
                re.sub(r"^\[[a-z-]+\] ", "", str(report.value(result, SH.resultMessage))),
            )
            for result in report.objects(None, SH.result)
        }
        return list(report.objects(None, SH.conforms)), results

    ours = rdflib.Graph().parse(data=run("validate", path, "--format", "turtle").stdout)
    theirs = pyshacl.validate(ora_kg.load(path).to_rdflib(), shacl_graph=stock.shapes_graph())[1]
    assert summary(ours, SH.focusNode) == summary(theirs, SH.value)


def test_own_shapes_run_beside_ours_and_name_the_cell(text_file):
    shapes = text_file("mine.ttl", WEAK)
    found = findings(PRINTED, "--shapes", shapes)
    assert [(f["code"], f["cell"]) for f in found] == [
        ("custom-strong", "C4"),
        ("stated-value-differs", "C6"),
        ("similar-names", "C5"),
        ("unknown-control", "C5"),
    ]
    assert found[0]["message"].startswith("'Backup Monitor': ")
    lowered = text_file("c.toml", '[levels]\ncustom-strong = "warning"')
    assert run("validate", HIKER, "--shapes", shapes).exit_code == 1
    assert run("validate", HIKER, "--shapes", shapes, "--config", lowered).exit_code == 0
    assert ora_kg.load(HIKER, shapes=shapes).validate()["code"].tolist() == ["custom-strong"]


def test_own_sparql_constraints_keep_text_as_text(workbook, text_file):
    query = "SELECT $this ?name WHERE { $this rdfs:label ?name }"
    shapes = text_file(
        "mine.ttl",
        SHAPES.format(
            f'sh:severity sh:Info ; sh:sparql [ sh:message "See {{?name}}" ; sh:select "{query}" ]'
        ),
    )
    found = findings(workbook([BOW_TIES, changed(ROW, E=r"\1 50%")]), "--shapes", shapes)
    assert ("info", r"'\1 50%': See \1 50%") in [(f["severity"], f["message"]) for f in found]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WEAK.replace("sh:targetClass ora:Control ;", ""), "check nothing"),
        (WEAK.replace("ora:Control", "ora:Contrl"), "not a term"),
        (WEAK[:-8], "not valid"),
        (SHAPES.format("sh:property [ sh:minCount 1 ]"), "cannot be run"),
        (
            SHAPES.format('sh:sparql [ sh:select "SELECT $this WHERE { VALUES ?a { 1 } }" ]'),
            "cannot be run",
        ),
        (SHAPES.format('sh:sparql [ sh:select "SELECT $this WHERE { nonsense" ]'), "cannot be run"),
        (
            SHAPES.format(
                'sh:sparql [ sh:select "SELECT $this WHERE { SERVICE ?s { ?a ?b ?c } }" ]'
            ),
            "network",
        ),
    ],
)
def test_shapes_that_cannot_run_are_no_pass(text, cause, text_file):
    assert cause in refusal("validate", HIKER, "--shapes", text_file("mine.ttl", text))


def test_output_is_the_same_bytes_in_every_process(tmp_path):
    outputs = []
    for seed in ("1", "2"):
        folder, options = (
            tmp_path / seed,
            {"env": os.environ | {"PYTHONHASHSEED": seed}, "capture_output": True, "cwd": ROOT},
        )
        inputs = [
            EXAMPLE,
            PRINTED,
            CASES / "structure-loop.xlsx",
            "--shapes",
            "examples/own-shapes.ttl",
        ]
        subprocess.run([*COMMAND, "report", *inputs, "-o", folder], **options)
        files = {path.name: path.read_bytes() for path in folder.rglob("*.*")}
        texts = [
            subprocess.run([*COMMAND, "validate", *inputs, "--format", f], **options).stdout
            for f in ("sarif", "turtle")
        ]
        outputs.append((files, texts))
    assert outputs[0] == outputs[1]
    assert len(outputs[0][0]) > 10
    assert all(outputs[0][1])


def test_a_pdf_has_no_clock_in_it(tmp_path):
    (first,) = ora_kg.load(HIKER).draw(tmp_path / "a", format="pdf")
    time.sleep(1.1)
    assert (
        first.read_bytes() == ora_kg.load(HIKER).draw(tmp_path / "b", format="pdf")[0].read_bytes()
    )


@posix
def test_ctrl_c_while_writing_is_quiet_and_leaves_nothing(tmp_path):
    path, folder = generate.bow_ties(tmp_path / "many.xlsx", 120), tmp_path / "out"
    options = {"stderr": subprocess.PIPE, "cwd": ROOT, "start_new_session": True}
    reset = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        [*COMMAND, "report", path, "-o", folder], preexec_fn=reset, **options
    ) as process:
        while len(list(folder.glob("diagrams/.*.part"))) < 30 and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
    assert not folder.exists()


@posix
def test_progress_shows_on_a_terminal_only():
    import pty
    import termios

    code = "import ora_kg.progress as p, ora_kg.__main__ as m; p._QUIET_SECONDS = 0; m.run()"
    command = [sys.executable, "-c", code, "score", HIKER]
    assert subprocess.run(command, capture_output=True, cwd=ROOT).stderr == b""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, cwd=ROOT, check=True)
    assert b"Scoring" in os.read(screen, 4000)


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ('sh:sparql [ sh:select "SELECT $this { $this ora:strenght ?s }" ]', "ora:strenght"),
        ('sh:sparql [ sh:select "SELECT $this { $this <urn:ora-kg:ontology#x> ?s }" ]', "ora:x"),
        ("sh:property [ sh:path ora:evidence ; sh:mincount 1 ]", "Did you mean 'minCount'"),
        ("sh:class <urn:ora-kg:ontology/Control>", "not a term"),
        ('sh:property [ sh:path ora:strength ; sh:pattern "(" ]', "cannot be run"),
    ],
)
def test_a_misspelt_shape_is_no_pass(constraint, cause, text_file):
    shapes = text_file("mine.ttl", SHAPES.format(constraint))
    assert cause in refusal("validate", HIKER, "--shapes", shapes)
