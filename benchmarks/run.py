"""Measures speed as ratios within one run: python -m benchmarks.run [NAME...]

Each job runs in a process of its own, so that its peak memory is its own. Needs Linux or macOS.
"""

import argparse
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

from benchmarks import generate

EXAMPLES = Path(__file__).parent.parent / "examples"


def _timed(job, *arguments):
    start = time.perf_counter()
    result = job(*arguments)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return (
        time.perf_counter() - start,
        peak / (2**20 if sys.platform == "darwin" else 2**10),
        result,
    )


def measure(job, *arguments):
    """Seconds, peak megabytes, and the job's result. Importing the libraries is included."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_timed, job, *arguments).result()


def median_of(runs, job, *arguments):
    return sorted((measure(job, *arguments) for _ in range(runs)), key=lambda m: m[0])[runs // 2]


def ours(path):
    from ora_kg.analysis import Analysis

    analysis = Analysis([path])
    found = {(f.code, f.severity, f.node, f.message) for f in analysis.validation.findings}
    return found, [(row["initial_risk"], row["residual_risk"]) for row in analysis.scores.rows]


def on_stock_libraries(path):
    from benchmarks import stock
    from ora_kg.graph.queries import named_queries

    stock.SPARQLProcessor.query = stock.query_parsed_once
    graph = stock.scored(stock.stated_triples(path))
    rows = graph.query(named_queries()["scores"].text)
    risks = [(int(row.initial_risk), int(row.residual_risk)) for row in rows]
    return stock.findings(graph), risks


def stock_libraries(folder, options):
    path = generate.bow_ties(folder / "bow-ties.xlsx", options.bow_ties)
    seconds, peak, result = median_of(3, ours, path)
    print(f"{options.bow_ties} bow ties, ora-kg: {seconds:.1f} s, {peak:.0f} MB", flush=True)
    theirs, peak, same = measure(on_stock_libraries, path)
    print(
        f"  stock rdflib and pySHACL: {theirs:.0f} s, {peak:.0f} MB"
        f"; {theirs / seconds:.0f} times as long"
    )
    print(
        f"  the {len(result[0])} findings and the scores are "
        f"{'the same' if same == result else 'DIFFERENT'}"
    )


def whole_job(path):
    """Seconds for each stage of ora-kg report."""
    from ora_kg.__main__ import collect_garbage_rarely
    from ora_kg.analysis import Analysis
    from ora_kg.report.folder import write_report

    collect_garbage_rarely()
    marks = [time.perf_counter()]
    analysis = Analysis([path])
    for stage in (
        lambda: None,
        lambda: analysis.graph,
        lambda: analysis.validation,
        lambda: write_report(analysis, path.with_suffix("")),
    ):
        stage()
        marks.append(time.perf_counter())
    return [after - before for before, after in pairwise(marks)]


def size(folder, options):
    for count in options.sizes:
        seconds, peak, stages = measure(
            whole_job, generate.bow_ties(folder / f"{count}.xlsx", count)
        )
        parts = ", ".join(
            f"{name} {s:.1f}"
            for name, s in zip(("import", "score", "validate", "write"), stages, strict=True)
        )
        print(f"report on {count} bow ties: {seconds:.1f} s ({parts}), {peak:.0f} MB", flush=True)


def page(folder, options):
    from playwright.sync_api import sync_playwright

    import ora_kg

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for count in (1, 500):
            path = ora_kg.load(generate.bow_ties(folder / "a.xlsx", count)).report(
                folder / str(count)
            )
            tab = browser.new_page()
            start = time.perf_counter()
            tab.goto(path.as_uri())
            tab.get_by_label("Search").fill("loss 0.1")
            tab.locator("g[role=button]").first.click()
            tab.locator("#panel").wait_for()
            seconds, megabytes = time.perf_counter() - start, path.stat().st_size / 2**20
            print(
                f"{count} bow ties, {megabytes:.1f} MB: opened, searched and clicked in "
                f"{seconds:.2f} s"
            )


def python(*words):
    start = time.perf_counter()
    subprocess.run([sys.executable, *words], check=True, capture_output=True)
    return time.perf_counter() - start


def command(*words):
    return python("-m", "ora_kg", *words)


def stock_pyshacl(folder, options):
    """The pyshacl command against ora-kg validate, on the same saved graph."""
    from ora_kg.check.shapes import shapes_text

    graph, shapes = folder / "graph.ttl", folder / "shapes.ttl"
    command("import", EXAMPLES / "bvlos-operations.xlsx", "-o", graph)
    shapes.write_text(shapes_text(), "utf-8")
    pairs = [
        (
            command("validate", graph),
            python("-m", "pyshacl", "--allow-warnings", "-s", shapes, graph),
        )
        for _ in range(5)
    ]
    own, theirs = map(statistics.median, zip(*pairs, strict=True))
    print(
        f"the BVLOS example: ora-kg validate {own:.2f} s, pySHACL {theirs:.1f} s"
        f"; {theirs / own:.1f} times as long (the aim is at most 15)"
    )


def start_up(folder, options):
    operation = EXAMPLES / "survey-operation.toml"
    bare = statistics.median(python("-c", "import rdflib") for _ in range(7))
    for name, words in {
        "scoring the hiker example": ("score", EXAMPLES / "hiker-rescue.xlsx"),
        "SORA of the survey": ("sora", operation),
        "the same with its workbook": ("sora", operation, EXAMPLES / "survey.xlsx"),
    }.items():
        seconds = statistics.median(command(*words) for _ in range(7))
        print(f"{name}: {seconds:.2f} s; {seconds / bare:.1f} times importing rdflib")


def load_with_openpyxl(path):
    import openpyxl

    start = time.perf_counter()
    openpyxl.load_workbook(path)
    return time.perf_counter() - start


def read_into_graph(path):
    from ora_kg.analysis import Analysis

    start = time.perf_counter()
    Analysis([path])
    return time.perf_counter() - start


def reading(folder, options):
    path = generate.hazard_log(folder / "log.xlsx", 10_000)
    theirs, (_, peak, seconds) = (
        median_of(5, load_with_openpyxl, path)[2],
        median_of(5, read_into_graph, path),
    )
    print(f"10,000 log rows: {seconds:.1f} s, {peak:.0f} MB; {seconds / theirs:.1f} times openpyxl")
    seconds, peak, _ = measure(ours, path)
    print(f"  with scoring and validation: {seconds:.1f} s, {peak:.0f} MB")
    plain = generate.hazard_log(folder / "small.xlsx", 1000)
    formatted = generate.formatted_to_the_end(plain, folder / "formatted.xlsx")
    before, after = (median_of(3, read_into_graph, file)[2] for file in (plain, formatted))
    print(f"1,000 log rows: {before:.2f} s; formatted down to row 1,048,576: {after:.2f} s")


def structure(folder, options):
    bypass = ("In 0", "Out 49", "\n".join(f"Guard into L {n}" for n in range(50)))
    diamonds, chain = generate.diamond_links(50), generate.chain_links(500)
    yardstick = measure(ours, generate.bow_ties(folder / "bow-ties.xlsx", 100))[0]
    for title, links, top_events in (
        ("200 events with 2^50 routes", diamonds, ["In 25"]),
        ("the same with a short circuit of 50 controls", [bypass, *diamonds], ["In 25"]),
        ("a chain of 500 events", chain, ["E250"]),
        ("the same closed into a loop", [("E499", "E0", "Back"), *chain], ["E250"]),
        ("the same with 498 top events", chain, [f"E{n}" for n in range(1, 499)]),
    ):
        seconds, peak, _ = measure(
            ours, generate.architecture(folder / "a.xlsx", links, top_events)
        )
        print(
            f"{title}: {seconds:.1f} s, {peak:.0f} MB; {seconds / yardstick:.1f} times 100 bow ties"
        )


def slices(folder, options):
    import ora_kg

    assessment = ora_kg.load(generate.bow_ties(folder / "bow-ties.xlsx", 1000))
    assessment.scores()

    def seconds(name, **parameters):
        start = time.perf_counter()
        assert len(assessment.query(name, **parameters))
        return time.perf_counter() - start

    whole = seconds("architecture")
    guard = "First guard against fault 500.1"
    for name, parameters in {
        "barrier-slice": {"barrier": guard},
        "control-slice": {"control": guard},
        "event-slice": {"event": "Upset 500"},
        "threat-slice": {"event": "fault 500.1"},
        "consequence-slice": {"event": "loss 500.1"},
    }.items():
        own = seconds(name, **parameters)
        print(
            f"{name} of 1,000 bow ties: {1000 * own:.0f} ms; 1/{whole / own:.0f} of the whole view"
        )


def change(folder, options):
    tree = generate.fault_tree(folder / "tree.xml", 500)
    jobs = {"quantify": ("quantify", tree)}
    for show in ("events", "alone", "gates"):
        jobs[f"contracts --show {show}"] = ("contracts", tree, "--target", "0.9", "--show", show)
    times = {name: statistics.median(command(*w) for _ in range(3)) for name, w in jobs.items()}
    for name, seconds in times.items():
        print(f"{name}, 500 events: {seconds:.2f} s; {seconds / times['quantify']:.1f} times")
    old = generate.bow_ties(folder / "old.xlsx", 1000)
    new = generate.with_weaker_controls(old, folder / "new.xlsx")
    one, both = command("import", old, "-o", folder / "old.ttl"), command("diff", old, new)
    print(f"diff of 1,000 bow ties: {both:.1f} s; {both / one:.1f} times one import")


def document(folder, options):
    def seconds(*words):
        return statistics.median(command(*words) for _ in range(3))

    example = EXAMPLES / "bvlos-operations.xlsx"
    report = seconds("report", example, "-o", folder / "out")
    for name in ("a.pdf", "a.docx"):
        own = seconds("export", example, "-o", folder / name)
        print(f"{name} of the BVLOS example: {own:.1f} s; {own / report:.2f} times its report")
    small, large = (
        seconds("export", generate.bow_ties(folder / "b.xlsx", count), "-o", folder / "b.pdf")
        for count in (20, 200)
    )
    print(f"a PDF of 200 bow ties: {large:.1f} s; {large / small:.1f} times one of 20")


def workbench(folder, options):
    """From the renaming of a file into place until Chromium shows the new report and what moved."""
    from playwright.sync_api import sync_playwright

    versions = options.versions or [
        EXAMPLES / f"bvlos-{own}.xlsx" for own in ("operations", "revised")
    ]
    shutil.copyfile(versions[0], path := folder / "book.xlsx")
    words = [sys.executable, "-m", "ora_kg", "serve", "--no-browser", path]
    with (
        subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        tab.goto(server.stdout.readline().strip() + "#work")
        times = []
        for number in range(1, 9):
            shown = f"iframe[src$='={number}']:not(.loading)"
            time.sleep(1)  # Nobody saves twice in a second.
            start = time.perf_counter()
            if number > 1:
                shutil.copyfile(versions[1 - number % 2], folder / "next.tmp").replace(path)
            tab.wait_for_function("s => document.querySelector(s) && moves.firstChild", arg=shown)
            times.append(time.perf_counter() - start)
        server.terminate()
    cold = []
    for _ in range(5):
        start = time.perf_counter()
        report = [options.against] if options.against else [sys.executable, "-m", "ora_kg"]
        subprocess.run(
            [*report, "report", versions[0], "-o", folder / "out"], capture_output=True, check=False
        )
        cold.append(time.perf_counter() - start)
    first, later, cold = times[1], statistics.median(times[2:]), statistics.median(cold)
    print(
        f"a save shows in {first:.2f} s, or in {later:.2f} s if its diagrams were drawn before; "
        f"{first / cold:.2f} and {later / cold:.2f} times a cold report ({cold:.2f} s)"
    )


def against_loading(folder, options):
    """The commands take turns with the yardstick, since a machine's speed drifts."""
    path, out = generate.bow_ties(folder / "bow-ties.xlsx", 1000), folder / "out"
    loading = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1])"
    jobs = {
        "validate": ("validate", path),
        "report": ("report", path, "-o", out),
        "report again, into the same folder": ("report", path, "-o", out),
    }
    bare, times = [], {name: [] for name in jobs}
    for _ in range(5):
        shutil.rmtree(out, ignore_errors=True)
        for name, words in jobs.items():
            bare.append(python("-c", loading, path))
            times[name].append(command(*words))
    yardstick = statistics.median(bare)
    for name, own in times.items():
        seconds = statistics.median(own)
        print(
            f"1,000 bow ties, {name}: {seconds:.1f} s; "
            f"{seconds / yardstick:.1f} times openpyxl ({yardstick:.2f} s)"
        )


BENCHMARKS = {
    "workbench": workbench,
    "loading": against_loading,
    "document": document,
    "change": change,
    "page": page,
    "structure": structure,
    "slices": slices,
    "reading": reading,
    "start-up": start_up,
    "size": size,
    "shapes": stock_pyshacl,
    "stock": stock_libraries,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}")
    parser.add_argument("--bow-ties", type=int, default=100, help="the size for 'stock'")
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[100, 1000, 10_000], help="for 'size'"
    )
    parser.add_argument("--versions", type=Path, nargs=2, help="two workbooks for 'workbench'")
    parser.add_argument("--against", help="another release's ora-kg, for the cold report")
    options = parser.parse_args()
    for name in options.names or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder), options)
