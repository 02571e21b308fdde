import gc
import os
from collections import defaultdict
from itertools import count

import pytest
from rdflib.plugins.sparql.processor import SPARQLProcessor

from benchmarks.stock import query_parsed_once
from tests.sora_support import CLAIMED, toml
from tests.support import rows_of, write_workbook

# As the installed command does. The default costs the suite much of its time.
gc.set_threshold(200_000, 20, 50)
# HermiT's runs here are too short to gain from Java's optimising compiler.
os.environ.setdefault("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")


def pytest_addoption(parser):
    parser.addoption(
        "--thorough", action="store_true", help="Run every test, and every case of each."
    )


def pytest_collection_modifyitems(config, items):
    """Of a test that is marked `sampled(n)`, keep every nth case. Leave out `thorough` ones."""
    if config.getoption("--thorough"):
        return
    counters, kept = defaultdict(count), []
    for item in (item for item in items if not item.get_closest_marker("thorough")):
        mark = item.get_closest_marker("sampled")
        if not mark or next(counters[item.nodeid.partition("[")[0]]) % mark.args[0] == 0:
            kept.append(item)
    items[:] = kept


@pytest.fixture(autouse=True)
def parse_each_query_once(monkeypatch):
    monkeypatch.setattr(SPARQLProcessor, "query", query_parsed_once)


@pytest.fixture
def workbook(tmp_path):
    """Writes a workbook from a dictionary of sheets, or from one sheet's rows."""
    numbers = count(1)

    def write(sheets, adjust=None):
        named = sheets if isinstance(sheets, dict) else {"Main": sheets}
        return write_workbook(tmp_path / f"book{next(numbers)}.xlsx", named, adjust)

    return write


@pytest.fixture
def text_file(tmp_path):
    def write(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def operation(text_file):
    """Writes a SORA operation: by default the survey, with its two mitigations."""
    return lambda base=CLAIMED, name="op.toml", **changes: text_file(name, toml(base, **changes))


@pytest.fixture
def select(text_file):
    """Runs a query on the inputs, and gives its rows as tuples."""
    return lambda query, *inputs: [
        tuple(row.values()) for row in rows_of("query", text_file("q.rq", query), *inputs)
    ]
