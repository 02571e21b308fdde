"""What a release promised still holds: its interface is there, and its stored files open."""

import csv
import inspect
import json
from pathlib import Path

import pytest

import ora_kg
from ora_kg.check.codes import finding_codes
from ora_kg.cli import main
from ora_kg.graph.queries import named_queries
from ora_kg.model.vocabulary import ORA, ontology
from tests.support import CASES, HIKER, ROOT, SURVEY, analyse, findings, risks, rows_of

RELEASES = sorted((Path(__file__).parent / "released").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)

BRAKE = [CASES / "wheel-brake.xml", "--target", "3.3e-5"]
BVLOS = [ROOT / "examples" / f"bvlos-{name}.xlsx" for name in ("operations", "revised")]
JSON_COMMANDS = {
    "validate": ["validate", *SURVEY],
    "score": ["score", HIKER],
    "sora": ["sora", *SURVEY],
    "claim": ["claim", ROOT / "examples" / "conflict-detection.toml"],
    "diff": ["diff", *BVLOS],
    "impact": ["impact", *BRAKE, "--set", "BSS1PSF=0.3"],
    **{f"contracts {own}": ["contracts", *BRAKE, "--show", own] for own in ("events", "gates")},
    **{
        f"quantify {own}": ["quantify", CASES / "bvlos-architecture.xlsx", "--show", own]
        for own in ("events", "barriers", "importance", "cut-sets")
    },
}


def keys(content, prefix=""):
    if isinstance(content, list):
        return {key for item in content for key in keys(item, prefix)}
    inner = content.items() if isinstance(content, dict) else ()
    return {key for name, own in inner for key in (prefix + name, *keys(own, f"{prefix}{name}."))}


def interface():
    """Each name that a program may rely on, under what it belongs to."""
    methods = {name: own for name, own in vars(ora_kg.Assessment).items() if name[0] != "_"}
    functions = {"load": ora_kg.load, "claim": ora_kg.claim, **methods}
    parts = {
        "library": ora_kg.__all__,
        "codes": finding_codes(),
        "queries": named_queries(),
        "terms": [own.removeprefix(ORA) for own in ontology().subjects() if own.startswith(ORA)],
        **{f"{name}()": inspect.signature(own).parameters for name, own in functions.items()},
        **{
            f"ora-kg {name}": [
                f"{flag} {choice}".strip()
                for option in command.params
                for flag in option.opts
                for choice in getattr(option.type, "choices", [""])
                if flag.startswith("-")
            ]
            for name, command in main.commands.items()
        },
        **{f"{name}, JSON": keys(rows_of(*words)) for name, words in JSON_COMMANDS.items()},
    }
    return {name: " | ".join(sorted(own)) for name, own in parts.items()}


@each_release
def test_nothing_of_the_interface_is_gone(release):
    now = interface()
    for name, promised in json.loads((release / "interface.json").read_text("utf-8")).items():
        assert set(promised.split(" | ")) <= set(now[name].split(" | ")), name


@each_release
@pytest.mark.parametrize("name", ["graph.ttl", "workbook.xlsx"])
def test_a_stored_assessment_opens_whole(release, name):
    path = release / name
    # Likelihoods of 2, 4 and 2 against severities of 4, 2 and 4. The controls allow 2, 2 and 1.
    assert sorted(risks(path).values()) == [(8, 4), (8, 4), (8, 8)]
    assert rows_of("sora", path, release / "operation.toml")["supported_sail"] == "II"
    found = findings(path, "--config", release / "config.toml")
    # A later release may warn of more, but not find another error.
    promised = json.loads((release / "interface.json").read_text("utf-8"))["codes"].split(" | ")
    found = [own for own in found if own["code"] in promised or own["severity"] == "error"]
    assert [(finding["code"], finding["severity"]) for finding in found] == [
        ("objective-too-weak", "error"),
        ("unsupported-correction", "warning"),
        *([("planned-control", "waived")] if "planned-control" in promised else []),
        ("objective-unaddressed", "waived"),
    ]


@each_release
def test_a_stored_claim_and_baseline_open(release):
    assert ora_kg.claim(release / "claim.toml", d=0)["upper"] == 0.247
    result = rows_of("impact", release / "tree.xml", "--baseline", release / "baseline.json")
    assert (result["target"], result["changed"], result["rating"]) == (2e-3, [], "low")


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name)
@pytest.mark.parametrize("name", ["graph.ttl", "workbook.xlsx"])
def test_the_stored_details_and_actions_are_kept(release, name):
    details = analyse(release / name).facts.details
    assert (details.title, details.revision, details.date) == ("Pipeline survey", "B", "2027-03-01")
    assert "Approved by the accountable manager" in [own.role for own in details.approvals]
    actions = rows_of("query", "actions", release / name)
    assert ("Run the drop test", "Parachute", "Chief Pilot", "2027-02-01", True) in [
        (row["action"], row["about"], row["owner"], row["due"], row["overdue"]) for row in actions
    ]


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name)
def test_a_stored_reading_gives_the_registers_own_classes(release):
    with (release / "register.csv").open(encoding="utf-8") as file:
        stated = [row[5] for row in list(csv.reader(file))[2:]]
    rows = rows_of("score", release / "register.csv", "--config", release / "reading.toml")
    assert [row["initial_category"] for row in rows] == stated
