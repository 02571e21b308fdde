"""A report's folder: what is drawn again, and what worker processes draw."""

import os

import pytest

from benchmarks import generate
from ora_kg.draw import render, workers
from tests.support import BOW_TIES, ROOT, ROW, STRENGTHS, changed, refusal, run


def files(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*.*")}


@pytest.fixture
def drawn(monkeypatch):
    """The source of each diagram that Graphviz is given."""
    sources, draw = [], render._draw
    monkeypatch.setattr(render, "_draw", lambda *own: sources.append(own[0]) or draw(*own))
    return sources


def test_only_a_changed_or_edited_bow_tie_is_drawn_again(drawn, workbook, tmp_path):
    def rows(severity):
        fire = changed(ROW, B="Fire", C="Short", F="Burn", I=severity)
        return {"Main": [BOW_TIES, ROW, fire], "Controls": STRENGTHS}

    folder, revised = tmp_path / "out", workbook(rows(5))
    run("report", workbook(rows(2)), "-o", folder)
    run("report", revised, "-o", folder)
    assert ["Burn" in source for source in drawn] == [False, True, True]
    (path,) = folder.glob("diagrams/fly-away-*.svg")
    path.write_bytes(path.read_bytes().replace(b"risk 16", b"risk 1"))
    run("report", revised, "-o", folder)
    assert ["Burn" in source for source in drawn[3:]] == [False]
    run("report", revised, "-o", tmp_path / "fresh")
    assert files(folder) == files(tmp_path / "fresh")


def test_workers_write_the_same_files(monkeypatch, tmp_path):
    path = generate.bow_ties(tmp_path / "many.xlsx", 12)
    run("report", path, "-o", tmp_path / "alone")
    monkeypatch.setattr(workers, "_WORTH_A_PROCESS", 6)
    run("report", path, "-o", tmp_path / "shared")
    assert len(files(tmp_path / "alone")) == 16
    assert files(tmp_path / "shared") == files(tmp_path / "alone")


class _EndsItsReader:
    def __reduce__(self):
        return os._exit, (1,)


def test_a_worker_that_dies_gives_a_message_and_no_files(monkeypatch, tmp_path):
    path = generate.bow_ties(tmp_path / "many.xlsx", 2)
    monkeypatch.setattr(workers, "_WORTH_A_PROCESS", 1)
    monkeypatch.setattr("ora_kg.report.folder.write_sorted", _EndsItsReader())
    assert "ended unexpectedly" in refusal("report", path, "-o", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("command", "name"), [("report", "out"), ("import", "out.ttl")])
def test_the_reason_is_given_if_the_graph_cannot_be_written(command, name, monkeypatch, tmp_path):
    def full_disk(*arguments, **named):
        raise OSError("No space left on device (os error 28)")  # as Oxigraph raises it

    monkeypatch.setattr("pyoxigraph.serialize", full_disk)
    message = refusal(command, ROOT / "examples" / "by-hand.ttl", "-o", tmp_path / name)
    assert ".ttl: it cannot be written: No space left on device" in message
    assert not list(tmp_path.iterdir())
