"""The commands' output, exit status and refusals, and the library."""

import csv
import io
import json
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from tabulate import tabulate

import ora_kg
from ora_kg.graph.queries import Answer
from ora_kg.output.tables import formatted
from tests.support import BOW_TIES, CASES, HIKER, ROOT, ROW, changed, refusal, run

REPORT = ["diagrams", "findings.json", "graph.ttl", "index.html", "scores.csv"]


def zipped(name):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(name, "<document/>")
    return data.getvalue()


def test_the_report_holds_all_its_parts(tmp_path):
    assert run("report", HIKER, "-o", tmp_path).exit_code == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == REPORT
    rows = list(csv.DictReader((tmp_path / "scores.csv").read_text().splitlines()))
    assert [(row["initial_risk"], row["residual_risk"]) for row in rows] == [
        ("12", "3"),
        ("25", "5"),
    ]
    outcome = json.loads((tmp_path / "findings.json").read_text())
    # 6 events, 5 links, 5 pathways, 5 steps, 5 controls, 2 scenarios, and 4 events that lead on.
    assert outcome.pop("checked") >= 32
    assert outcome == {"conforms": True, "findings": []}


def test_a_failing_report_is_written_whole_and_drops_stale_diagrams(tmp_path):
    run("report", HIKER, "-o", tmp_path)
    (tmp_path / "diagrams" / "mine.svg").write_text("<svg/>")
    result = run("report", CASES / "structure-loop.xlsx", "-o", tmp_path)
    assert (result.exit_code, "[loop]" in result.stderr) == (1, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == REPORT
    assert sorted(path.name[:4] for path in (tmp_path / "diagrams").iterdir()) == ["fly-", "mine"]


def test_cell_text_stays_text_in_the_page_and_in_csv(workbook, tmp_path):
    path = workbook([BOW_TIES, changed(ROW, A="@SUM(1)", B="<script>alert(1)</script>", F="+1")])
    run("report", path, "-o", tmp_path / "out")
    assert "<script>alert" not in (tmp_path / "out" / "index.html").read_text("utf-8")
    assert (
        (tmp_path / "out" / "scores.csv")
        .read_text()
        .splitlines()[1]
        .startswith("'@SUM(1),<script>alert(1)</script>,'+1,")
    )


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("absent.xlsx", None, "no such file"),
        ("empty.xlsx", b"", "empty"),
        ("cut.xlsx", HIKER.read_bytes()[:3000], "cut off"),
        (
            "locked.xlsx",
            b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"),
            "is encrypted",
        ),
        ("letter.xlsx", zipped("word/document.xml"), "not a workbook"),
        ("page.xlsx", b"%PDF-1.4", "not a workbook"),
        ("photo.png", b"\x89PNG", "not supported"),
        ("binary.csv", bytes(range(128)) * 4, "not text"),
        ("shopping.csv", b"Fruit,Price\nApple,3\n", "no table was recognised"),
        ("header.csv", b"Hazard,Effect\n", "nothing to assess"),
        ("open.csv", b'Hazard,Effect\n"Fire,Burn\nSmoke,Cough\n', "row 2"),
    ],
)
def test_bad_input_is_named_and_leaves_no_output(name, content, cause, tmp_path):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    message = (
        refusal("report", HIKER, tmp_path / name, "-o", tmp_path / "out")
        if "header" not in name
        else refusal("report", tmp_path / name, "-o", tmp_path / "out")
    )
    assert name in message
    assert cause in message
    assert not (tmp_path / "out").exists()


def test_an_input_is_never_replaced(tmp_path):
    graph = tmp_path / "graph.ttl"
    run("import", HIKER, "-o", graph)
    graph.write_text(before := graph.read_text() + "# mine\n")
    assert "is an input" in refusal("import", graph, "-o", tmp_path / "." / "graph.ttl")
    assert "is an input" in refusal("report", graph, "-o", tmp_path)
    assert (graph.read_text(), list(tmp_path.iterdir())) == (before, [graph])


def test_unusable_calls_are_refused(tmp_path):
    (tmp_path / "file").write_text("x")
    assert "no RDF format" in refusal("import", HIKER, "-o", tmp_path / "graph.docx")
    assert "cannot be written" in refusal("report", HIKER, "-o", tmp_path / "file")
    assert "at least one" in refusal("score")
    assert "a folder" in refusal("score", tmp_path)


def test_fail_on_warning():
    assert run("validate", CASES / "series-parallel.xlsx").exit_code == 0
    assert run("validate", CASES / "series-parallel.xlsx", "--fail-on", "warning").exit_code == 1


@pytest.mark.parametrize(
    ("command", "path", "unneeded"),
    [
        ("score", HIKER, set()),
        ("quantify", ROOT / "examples" / "flight-abort.xml", {"ora_kg.interpret.reading"}),
    ],
)
def test_a_short_command_loads_no_heavy_library(command, path, unneeded):
    heavy = {"pandas", "pygraphviz", "networkx", "openpyxl", "numpy", "tabulate", *unneeded}
    code = (
        "import sys; from ora_kg.cli import main\n"
        f"try: main([{command!r}, {str(path)!r}])\n"
        f"finally: print({heavy!r} & set(sys.modules))"
    )
    output = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT
    ).stdout
    assert "------" in output
    assert output.endswith("set()\n")


@pytest.mark.parametrize("seed", range(40))
def test_a_plain_table_is_what_tabulate_prints(seed):
    rng = random.Random(seed)
    columns = rng.sample(
        ["a", "top_event", "x_y_z", "a_rather_long_heading", "id"], rng.randint(1, 5)
    )
    texts = ["", "?", "1e-05", "007", "true", "Loss of control, at length", "a|b -"]
    rows = [[rng.choice(texts) for _ in columns] for _ in range(rng.randint(1, 4))]
    rows = [["x", *row[1:]] if not any(row) else row for row in rows]
    answer = Answer(columns, [dict(zip(columns, row, strict=True)) for row in rows])
    headings = [name.replace("_", "\n") for name in columns]
    assert formatted(answer, "table") == tabulate(rows, headings, disable_numparse=True) + "\n"


def test_the_library_gives_frames_with_unknown_as_na(workbook):
    assessment = ora_kg.load(workbook([BOW_TIES, ROW, changed(ROW, F="Dent", I=None)]))
    scores, found = assessment.scores(), assessment.validate()
    assert (scores["initial_risk"][0], str(scores["initial_risk"].dtype)) == (16, "Int64")
    assert scores["initial_risk"].isna().tolist() == [False, True]
    assert "missing-value" in set(found["code"])
    assert found.attrs["conforms"]


def test_an_input_error_carries_its_place(tmp_path):
    with pytest.raises(ora_kg.InputError) as caught:
        ora_kg.load(tmp_path / "absent.xlsx")
    assert caught.value.file.endswith("absent.xlsx")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_output_that_cannot_be_written_gives_no_traceback():
    command = [sys.executable, "-m", "ora_kg", "score", HIKER]
    with Path("/dev/full").open("w") as full:
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, cwd=ROOT)
    assert (result.returncode, result.stderr) == (
        2,
        "Error: standard output: No space left on device.\n",
    )
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["score", HIKER, "--config", "a.toml", "--config", "b.toml"], "--config only once"),
        (["quantify", HIKER, "--event", "A", "--event=B"], "--event only once"),
        (["quantify", HIKER, "--seed", "3"], "only to samples"),
        (["quantify", HIKER, "--top", "3"], "only to cut sets"),
        (["draw", HIKER, "-o", "out", "--view", "argument", "--focus", "A"], "no focus"),
        (["contracts", HIKER, "--show", "alone", "--predict", "A"], "takes no --predict"),
    ],
)
def test_no_option_is_silently_dropped(arguments, cause):
    assert cause in refusal(*arguments)
