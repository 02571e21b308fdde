"""Publishing to, and reading from, a real Oxigraph server on loopback, and faulty ones."""

import http.server
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sysconfig
import threading
import time
import urllib.error
import urllib.parse
import urllib.request

import pyoxigraph as ox
import pytest

from ora_kg.graph.queries import named_queries
from ora_kg.output.tables import formatted
from tests.graph.test_audit import ARGUMENTS, EXAMPLE, SPECIAL, analysis
from tests.support import CASES, HIKER, ROOT, SURVEY, findings, refusal, rows_of, run
from tests.test_docs import ALL_COMMANDS

PRINTED = CASES / "hiker-rescue-as-printed.xlsx"
GRAPHS = {"urn:test:hiker": HIKER, "urn:test:printed": PRINTED, "urn:test:example": EXAMPLE}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture(autouse=True)
def no_proxy_or_credentials(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    for name in [name for name in os.environ if name.startswith("ORA_KG_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="module")
def running():
    port = free_port()
    program = shutil.which("oxigraph", path=sysconfig.get_path("scripts"))
    with subprocess.Popen(
        [program, "serve", "--bind", f"127.0.0.1:{port}"], stderr=subprocess.DEVNULL
    ) as process:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}", set()
        process.kill()


@pytest.fixture
def server(running):
    url, published = running
    for graph in GRAPHS.keys() - published:
        assert (
            run("publish", GRAPHS[graph], "--endpoint", f"{url}/store", "--graph", graph).exit_code
            == 0
        )
        published.add(graph)
    return url


def stored(server, graph):
    request = urllib.request.Request(
        f"{server}/store?graph={graph}", headers={"Accept": "application/n-triples"}
    )
    with urllib.request.urlopen(request) as response:
        return set(ox.parse(response.read(), ox.RdfFormat.N_TRIPLES))


@pytest.fixture
def relay(server):
    """A server in front of the real one, which spoils requests or answers as a test tells it to."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def forward(self, body):
            headers = {
                name: self.headers[name]
                for name in ("Content-Type", "Accept")
                if name in self.headers
            }
            try:
                with urllib.request.urlopen(
                    urllib.request.Request(server + self.path, body, headers, method=self.command)
                ) as answer:
                    return answer.status, answer.read()
            except urllib.error.HTTPError as error:
                return error.code, error.read()

        def reply(self, status, body, length=None, **headers):
            self.send_response(status)
            for name, value in {"Content-Length": length or len(body), **headers}.items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def do_POST(self):
            front.requests.append((self.command, self.headers))
            front.behave(self, self.rfile.read(int(self.headers.get("Content-Length", 0))))

        do_GET = do_PUT = do_POST  # noqa: N815

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as front:
        front.url, front.requests = f"http://127.0.0.1:{front.server_port}", []
        front.behave = lambda handler, body: handler.reply(*handler.forward(body))
        threading.Thread(target=front.serve_forever, args=(0.01,), daemon=True).start()
        yield front
        front.shutdown()


def at(url, graph="urn:test:hiker"):
    return "--endpoint", f"{url}/query", "--graph", graph


def to(url, graph="urn:test:hiker"):
    return "--endpoint", f"{url}/store", "--graph", graph


def test_publishing_is_one_put_that_replaces_the_graph(server, relay, tmp_path):
    run("import", HIKER, "-o", tmp_path / "graph.nt")
    for path in (EXAMPLE, HIKER, HIKER):
        assert (
            run(
                "publish", path, "--endpoint", f"{relay.url}/store", "--graph", "urn:test:hiker"
            ).exit_code
            == 0
        )
    assert stored(server, "urn:test:hiker") == set(ox.parse(path=tmp_path / "graph.nt"))
    assert [method for method, _ in relay.requests if method != "GET"] == ["PUT"] * 3


def test_a_refused_upload_leaves_the_old_graph_whole(server, relay):
    before = stored(server, "urn:test:hiker")
    relay.behave = lambda handler, body: handler.reply(*handler.forward(body[:-5000] + b"\n<<"))
    assert "status 400" in refusal(
        "publish", EXAMPLE, "--endpoint", f"{relay.url}/store", "--graph", "urn:test:hiker"
    )
    assert stored(server, "urn:test:hiker") == before


def test_a_published_graph_holds_its_operation(server):
    store = ["--endpoint", f"{server}/store", "--graph", "urn:test:survey"]
    assert run("publish", *SURVEY, *store).exit_code == 0
    try:
        assert rows_of("sora", *at(server, "urn:test:survey")) == rows_of("sora", *SURVEY)
    finally:
        # Other tests query all the graphs on this server.
        drop = urllib.request.Request(f"{server}/store?graph=urn:test:survey", method="DELETE")
        urllib.request.urlopen(drop).close()


def test_a_published_graph_stands_in_for_its_files(server, relay, tmp_path):
    remote = at(relay.url, "urn:test:printed")
    assert rows_of("score", *remote) == rows_of("score", PRINTED)
    assert findings(*remote) == findings(PRINTED)
    drawn = [
        run("draw", *source, "-o", tmp_path / name).stdout.strip()
        for name, source in (("a", remote), ("b", [PRINTED]))
    ]
    assert len({(tmp_path / path).read_bytes() for path in drawn}) == 1
    assert {method for method, _ in relay.requests} == {"POST"}


@pytest.mark.parametrize("name", named_queries())
def test_the_server_answers_each_named_query_as_we_do(name, server):
    parameters = named_queries()[name].parameters
    pairs = [
        f"--param={p.name}={SPECIAL.get(name, ARGUMENTS[p.name])}"
        for p in parameters
        if p.mode != "optional"
    ]
    arguments = dict(pair.removeprefix("--param=").split("=", 1) for pair in pairs)
    ours = formatted(analysis(EXAMPLE).answer(named_queries()[name], arguments), "json")
    assert rows_of("query", name, *at(server, "urn:test:example"), *pairs) == json.loads(ours)


def test_an_audit_runs_across_all_assessments_without_mixing_them(server):
    everywhere = ("--endpoint", f"{server}/query")
    rows = rows_of("query", "control-slice", *everywhere, "--param", "control=backup monitor")
    assert [(row["assessment"], row["strength"]) for row in rows] == [
        ("urn:test:hiker", 3),
        ("urn:test:printed", 3),
    ]
    assert [row["assessment"] for row in rows_of("query", "unused-controls", *everywhere)] == [
        "urn:test:example",
        "urn:test:printed",
    ]
    assert "no control called" in refusal(
        "query", "control-slice", *everywhere, "--param", "control=Absent"
    )


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT (COUNT(DISTINCT ?g) AS ?n) { GRAPH ?g { ?c ora:strength 4 } }", [{"n": 3}]),
        (
            "PREFIX ora: <urn:ora-kg:ontology#> SELECT ?s FROM <urn:test:hiker> { ?c "
            "ora:strength ?s } ORDER BY ?s LIMIT 1 # last",
            [{"s": 3}],
        ),
        ("ASK { GRAPH ?g { ?c ora:strength 9 } }", [{"answer": False}]),
    ],
)
def test_your_own_query_may_choose_its_graphs(query, expected, server, text_file):
    assert rows_of("query", text_file("q.rq", query), "--endpoint", f"{server}/query") == expected


def test_an_absent_graph_is_no_empty_assessment(server):
    for command in (["score"], ["query", "unused-controls"]):
        assert "no assessment is published as <urn:test:none>" in refusal(
            *command, *at(server, "urn:test:none")
        )


def keep_rows(most, pages=True):
    def behave(handler, body):
        query = urllib.parse.parse_qs(body.decode())["query"][0]
        status, answer = handler.forward(body)
        if "results" in (content := json.loads(answer)):
            del content["results"]["bindings"][most if pages or "OFFSET" not in query else 0 :]
        handler.reply(status, json.dumps(content).encode())

    return behave


def test_a_truncated_answer_is_completed_or_refused(relay):
    relay.behave = keep_rows(300)
    assert rows_of("score", *at(relay.url)) == rows_of("score", HIKER)
    relay.behave = keep_rows(300, pages=False)
    assert "sent 300 of the" in refusal("score", *at(relay.url))
    relay.behave = keep_rows(3)
    assert "sent 3 of 5 rows" in refusal("query", "architecture", *at(relay.url))


@pytest.mark.parametrize(
    ("behave", "cause"),
    [
        (
            lambda h, body: h.reply(200, (answer := h.forward(body)[1])[:-20], len(answer)),
            "stopped before",
        ),
        (lambda h, body: h.reply(200, h.forward(body)[1][:-20]), "cut off"),
        (lambda h, body: None, "stopped before"),
        (lambda h, body: h.reply(*h.forward(body), **{"X-SQL-State": "S1TAT"}), "only part"),
        (lambda h, body: h.reply(200, b"<html>Log in</html>"), "not a SPARQL result"),
        (lambda h, body: h.reply(200, b'{"head": 1}'), "not a SPARQL result"),
        (lambda h, body: h.reply(307, b"", Location="/elsewhere"), "Redirects are not followed"),
        (lambda h, body: h.reply(503, b"Busy"), "503. Busy"),
        (lambda h, body: time.sleep(3), "silent for 2 seconds"),
    ],
)
def test_a_failing_server_gives_a_message_and_no_result(behave, cause, relay):
    relay.behave = behave
    assert cause in refusal("score", *at(relay.url), "--timeout", "2")


def test_a_server_that_is_down():
    url = f"http://127.0.0.1:{free_port()}"
    assert "cannot be reached" in refusal("validate", *at(url))
    assert "cannot be reached" in refusal("publish", HIKER, *to(url))


@pytest.mark.parametrize(
    ("variables", "header"),
    [
        ({"USER": "ops", "PASSWORD": "s3cret"}, "Basic b3BzOnMzY3JldA=="),
        ({"TOKEN": "s3cret"}, "Bearer s3cret"),
    ],
)
def test_credentials_are_sent_and_never_printed(variables, header, relay, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(f"ORA_KG_{name}", value)
    relay.behave = lambda handler, body: handler.reply(
        500, f"s3cret {handler.headers['Authorization']}".encode()
    )
    messages = [refusal("score", *at(relay.url)), refusal("publish", HIKER, *to(relay.url))]
    messages.append(refusal("score", *at(relay.url.replace("//", "//ops:s3cret@"))))
    assert [headers["Authorization"] for _, headers in relay.requests] == [header] * 2
    assert not [text for text in messages if "s3cret" in text or "b3BzOnMzY3JldA" in text]


def test_unusable_calls():
    assert "either files or --endpoint" in refusal("score", HIKER, *at("http://127.0.0.1"))
    assert "needs --graph" in refusal("score", "--endpoint", "http://127.0.0.1/query")
    assert "http:// or https://" in refusal("score", *at("file:///tmp"))
    assert "absolute IRI" in refusal("publish", HIKER, *to("http://127.0.0.1", "my graph"))


def test_a_server_that_rounds_does_not_make_a_barrier_perfect(relay, text_file):
    def behave(handler, body):
        status, answer = handler.forward(body.replace(b"LATERAL", b"UNKNOWN"))
        handler.reply(status, re.sub(rb'"0\.99+"(?=,"datatype")', b'"1.0"', answer))

    relay.behave, remote = behave, at(relay.url, "urn:test:example")
    assert rows_of("query", "barrier-centric", *remote) == rows_of(
        "query", "barrier-centric", EXAMPLE
    )
    assert "rounds" in refusal(
        "query", text_file("q.rq", "SELECT ?x { ?b ora:integrity ?x }"), *remote
    )


def test_the_server_commands_in_the_docs_run(server, monkeypatch):
    monkeypatch.chdir(ROOT)
    commands = [command for command in ALL_COMMANDS if "--endpoint" in command]
    statuses = [
        run(*shlex.split(c.replace("http://localhost:7878", server))).exit_code for c in commands
    ]
    urllib.request.urlopen(
        urllib.request.Request(f"{server}/store?graph=urn:example:bvlos", method="DELETE")
    ).close()
    assert statuses == [0] * 4


def test_a_query_is_never_bent_to_fit(server, text_file):
    own = text_file("q.rq", "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?c a ora:Control } }")
    assert "Leave out --graph" in refusal("query", own, *at(server))
    clash = text_file("r.rq", "SELECT ?assessment { ?c a ora:Control ; rdfs:label ?assessment }")
    assert "Rename ?assessment" in refusal("query", clash, "--endpoint", f"{server}/query")
    icao = text_file("c.toml", 'matrix = "icao-9859"')
    assert "one matrix" in refusal("query", "scores", *at(server), "--config", icao)


def test_a_name_is_found_in_any_graph(server, text_file):
    text = "# param c (control): x\nSELECT ?g { GRAPH ?g { $c ora:strength ?s } }"
    arguments = ["--endpoint", f"{server}/query", "--param", "c=Backup Monitor"]
    assert {"g": "urn:test:hiker"} in rows_of("query", text_file("q.rq", text), *arguments)


def test_a_query_says_which_assessments_have_errors(server):
    graph = ["--graph", "urn:test:faulty"]
    run("publish", CASES / "structure-loop.xlsx", "--endpoint", f"{server}/store", *graph)
    said = run("query", "scores", "--endpoint", f"{server}/query").stderr
    delete = urllib.request.Request(f"{server}/store?graph={graph[1]}", method="DELETE")
    urllib.request.urlopen(delete).close()
    assert "<urn:test:faulty> was published with errors (1)" in said
    assert "hiker" not in said


def test_a_sign_in_page_is_no_upload(relay):
    relay.behave = lambda handler, body: handler.reply(200, b"<html>Sign in</html>")
    arguments = ["--endpoint", f"{relay.url}/store", "--graph", "urn:test:x"]
    assert "web page" in refusal("publish", HIKER, *arguments)
