"""Risk today: what counts as in place, and where the current stage shows."""

import random

import pytest

from tests.reading_support import remarked, scores
from tests.support import (
    BOW_TIES,
    CASES,
    CONTROLS,
    LCT,
    LTE,
    analyse,
    findings,
    rows_of,
    run,
)

ALL_CLEAR = CASES / "all-clear"
STAGES = "initial_risk current_risk residual_risk"
# Strength 2 lets a likelihood of 4 through, and strength 5 one of 1.
ROW = ["BVLOS", "Loss of control", "Gusts", 5, "Weather check", "Person struck", 5, "Parachute", 4]


def bow_tie(weather="existing", parachute="planned", row=ROW, header=BOW_TIES):
    controls = [["Weather check", 2, weather], ["Parachute", 5, parachute]]
    return {"Bow ties": [header, row], "Controls": [[*CONTROLS, "Status"], *controls]}


def table(*lines):
    return [
        [int(own) if own.isdigit() else own or None for own in line.split("|")] for line in lines
    ]


def stages(*paths):
    return [tuple(own) for own in zip(*scores(STAGES, *paths), strict=True)]


def test_a_planned_parachute_does_not_count_today():
    paths = sorted(ALL_CLEAR.glob("planned-control-*.csv"))
    assert stages(*paths) == [(20, 16, 4)]
    (finding,) = findings(*paths)
    assert (finding["code"], finding["severity"], finding["cell"]) == (
        "planned-control",
        "warning",
        "C3",
    )
    assert "16 (High), against a residual risk of 4 (Low)" in finding["message"]
    assert list(rows_of("score", *paths)[0])[-4:] == [
        *("current_severity", "current_likelihood", "current_risk", "current_category")
    ]


@pytest.mark.parametrize(
    ("weather", "parachute", "today"),
    [
        (None, None, 4),
        ("existing", "In place", 4),
        ("existing", "new", 16),
        ("existing", "In progress", 16),
        ("existing", "Planned for May", 16),
        ("existing", "geplant", 16),
        ("existing", "TBD", 16),
        ("existing", None, 16),
        (None, "planned", 16),
        ("proposed", "planned", 20),
        ("planned", "existing", 4),
    ],
)
def test_only_what_is_in_place_counts(weather, parachute, today, workbook):
    path = workbook(bow_tie(weather, parachute))
    assert stages(path) == [(20, today, 4)]
    assert ("planned-control" in dict(remarked(path))) == (today != 4)


def test_a_control_that_is_gone_earns_nothing_at_any_stage(workbook):
    assert stages(workbook(bow_tie(parachute="Removed"))) == [(20, 16, 16)]


def in_a_barrier(status):
    sheets = bow_tie(parachute="existing")
    sheets["Controls"] = [
        [*row, name]
        for row, name in zip(sheets["Controls"], ("Barrier", None, "Soft landing"), strict=True)
    ]
    return sheets | {"Barriers": table("Barrier|Integrity|Status", f"Soft landing||{status}")}


def test_a_planned_barrier_takes_its_controls_with_it(workbook):
    assert stages(workbook(in_a_barrier("planned"))) == [(20, 16, 4)]


def test_the_controls_of_a_barrier_that_is_gone_earn_nothing(workbook, tmp_path):
    path = workbook(in_a_barrier("Removed"))
    (error,) = (own for own in findings(path) if own["severity"] == "error")
    assert (error["code"], error["sheet"], error["cell"]) == ("out-of-range", "Barriers", "C2")
    run("import", path, "-o", saved := tmp_path / "saved.ttl")
    assert stages(path) == stages(saved) == [(20, 16, 16)]


def test_a_barrier_that_is_gone_takes_the_control_of_its_name_with_it(workbook):
    barriers = table("Barrier|Integrity|Status", "Parachute||No longer in use")
    sheets = bow_tie(parachute="existing") | {"Barriers": barriers}
    assert stages(workbook(sheets)) == [(20, 16, 16)]


@pytest.mark.parametrize(
    ("weather", "parachute", "today"), [("existing", "planned", 16), ("planned", "existing", 2)]
)
def test_a_lessened_severity_waits_for_the_recovery_controls(weather, parachute, today, workbook):
    path = workbook(bow_tie(weather, parachute, [*ROW, 2], [*BOW_TIES, "Residual Severity"]))
    assert stages(path) == [(20, today, 2)]


BESIDE = f"Top Event|Cause|{LCT}|Prevention Control|Strength|Status|Effect|{LTE}|Severity"
LOG = "Hazard|Likelihood|Severity|Mitigation|Status|Residual Likelihood"
FURTHER = "Likelihood|Severity|Further action required|Residual Likelihood"
LAYOUTS = {
    "beside the control": (table(BESIDE, "Spill|Leak|4|Seal|5|Planned|Pollution|4|5"), (20, 20, 5)),
    "in its name": (table(BESIDE, "Spill|Leak|4|Seal (planned)|5||Pollution|4|5"), (20, 20, 5)),
    "not in its name": (
        table(BESIDE, "Spill|Leak|4|Seal (planned route)|5||Pollution|4|5"),
        (20, 5, 5),
    ),
    "list of barriers": (
        table(
            "Top Event|Side|Threat / Consequence|Likelihood|Severity|Barrier|Strength|Status",
            "Spill|Threat|Leak|4||Seal|5|Planned",
            "Spill|Consequence|Pollution|4|5|Bund|3|Existing",
        ),
        (20, 15, 5),
    ),
    "row of a log": (table(LOG, "Spill|4|5|Seal|Planned|1"), (20, 20, 5)),
    "status of a risk": (table(LOG, "Spill|4|5|Seal|Open|1"), (20, 5, 5)),
    "heading": (
        table(
            "Hazard|Likelihood|Severity|Proposed controls|Residual Likelihood", "Spill|4|5|Seal|1"
        ),
        (20, 20, 5),
    ),
    "further action": (
        table(f"Hazard|Existing controls|{FURTHER}", "Spill|Bund|4|5|Seal|1"),
        (20, 20, 5),
    ),
    "no further action": (
        table(f"Hazard|Existing controls|{FURTHER}", "Spill|Bund|4|5|No further action|1"),
        (20, 5, 5),
    ),
    "further, with none existing": (
        table(f"Hazard|Cause|{FURTHER}", "Spill|Leak|4|5|Seal|1"),
        (20, 5, 5),
    ),
    "in progress": (table(LOG, "Spill|4|5|Seal|In progress|1"), (20, 20, 5)),
    "done": (table(LOG, "Spill|4|5|Seal|Done|1"), (20, 5, 5)),
    "another heading": (
        table(LOG.replace("Status", "State"), "Spill|4|5|Seal|Planned|1"),
        (20, 20, 5),
    ),
    "a question": (
        table(BESIDE.replace("Status", "Fitted?"), "Spill|Leak|4|Seal|5|No|Pollution|4|5"),
        (20, 20, 5),
    ),
    "the opposite question": (
        table(BESIDE.replace("Status", "Planned?"), "Spill|Leak|4|Seal|5|Yes|Pollution|4|5"),
        (20, 20, 5),
    ),
    "not fitted": (table(BESIDE, "Spill|Leak|4|Seal (not fitted)|5||Pollution|4|5"), (20, 20, 5)),
    "with a date": (
        table(BESIDE, "Spill|Leak|4|Seal planned for 2027|5||Pollution|4|5"),
        (20, 20, 5),
    ),
    "three bare pairs": (
        table("Hazard|L|S|Controls|L|S|Further controls|L|S", "Spill|5|4|Bund|3|4|Seal|1|2"),
        (20, 12, 2),
    ),
    "one severity": (
        table(
            "Hazard|Severity|Initial likelihood|Current likelihood|Residual likelihood",
            "Spill|4|5|3|1",
        ),
        (20, 12, 4),
    ),
    "current and target": (
        table(
            "Hazard|Current likelihood|Current severity|Target likelihood|Target severity",
            "Spill|4|4|1|4",
        ),
        (16, 16, 4),
    ),
    "inherent and current": (
        table("Hazard|Severity|Inherent likelihood|Current likelihood", "Spill|4|4|1"),
        (16, 4, 4),
    ),
    "residual and target": (
        table(
            "Hazard|Severity|Inherent likelihood|Residual likelihood|Target likelihood",
            "Spill|4|5|3|1",
        ),
        (20, 12, 12),
    ),
    "a target score": (
        table(
            "Hazard|Severity|Likelihood|Residual likelihood|Residual risk|Target risk",
            "Spill|4|5|3|12|4",
        ),
        (20, 12, 12),
    ),
    "status at the end": (
        table(
            f"Top Event|Cause|{LCT}|Effect|{LTE}|Recovery Control|Strength|Severity|Status",
            "Spill|Leak|4|Pollution|4|Bund|5|5|Planned",
        ),
        (20, 20, 5),
    ),
    "asked in words": (
        table(LOG.replace("Status", "Control in place?"), "Spill|4|5|Seal|No|1"),
        (20, 20, 5),
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_way_to_say_it_is_read(name, workbook):
    rows, expected = LAYOUTS[name]
    assert_stages(analyse(workbook(rows)), expected)


def assert_stages(analysis, expected):
    assert [tuple(map(row.get, STAGES.split())) for row in analysis.scores.rows] == [expected]
    codes = {finding.code for finding in analysis.validation.findings}
    assert ("planned-control" in codes) == (expected[1] != expected[2])


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.sampled(4)
def test_each_way_to_say_it_survives_an_export(name, workbook, tmp_path):
    rows, expected = LAYOUTS[name]
    path = workbook(rows)
    run("export", path, "-o", tmp_path / "tidy.xlsx")
    run("import", path, "-o", tmp_path / "graph.ttl")
    run("export", path, "-o", tmp_path / "reading.toml")
    assert_stages(analyse(tmp_path / "tidy.xlsx"), expected)
    assert_stages(analyse(tmp_path / "graph.ttl"), expected)
    assert_stages(analyse(path, config=tmp_path / "reading.toml"), expected)


def test_the_middle_pair_of_a_log():
    assert stages(ALL_CLEAR / "three-stages.csv") == [(20, 12, 2)]


def test_an_empty_middle_rating_is_unknown_and_a_wrong_score_is_found(workbook):
    headings = (
        "Hazard|Severity|Initial likelihood|Current likelihood|Current risk|Residual likelihood"
    )
    path = workbook(table(headings, "Spill|2|5|||1", "Fire|2|4|2|3|2", "Fall|2|3|1|2|1"))
    assert stages(path) == [(10, None, 2), (8, 4, 4), (6, 2, 2)]
    assert remarked(path) == [("missing-value", "D2"), ("stated-value-differs", "E3")]


def test_ratings_of_1_under_a_group_are_no_ticks(workbook):
    rows = table("|Inherent||Residual|", "Hazard|L|S|L|S", "Spill|5|4|1|4", "Fire|4|4|1|3")
    assert stages(workbook(rows)) == [(20, 4, 4), (16, 3, 3)]


def test_the_verdict_says_what_waits(workbook, tmp_path):
    for parachute, verdict in (
        ("planned", "Not acceptable today"),
        ("existing", "Every residual risk is"),
    ):
        run("report", workbook(bow_tie(parachute=parachute)), "-o", tmp_path / "out")
        page = (tmp_path / "out" / "index.html").read_text("utf-8")
        assert verdict in page
        assert ("Current risk 16 High" in page) == (parachute == "planned")


def test_a_control_that_is_only_planned_now_is_a_rise(workbook):
    old, new = (workbook(bow_tie(parachute=own)) for own in ("existing", "planned"))
    moved = [
        (r["term"], r["old"], r["new"])
        for r in rows_of("diff", old, new)
        if r["section"] == "result"
    ]
    assert moved == [("current risk", 4, 16)]
    result = run("diff", old, new, "--fail-on", "rise")
    assert (result.exit_code, result.stdout.splitlines()[0]) == (
        1,
        "Current risk has risen, and no residual risk.",
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_current_risk_is_the_residual_risk_without_the_planned_controls(seed, workbook):
    rng = random.Random(seed)
    names = [f"Control {number}" for number in range(12)]
    events = ["Gusts", "Icing", "Stall", "Descent", "Crash", "Fire"]
    pairs = [(0, 2), (1, 2), (2, 3), (3, 4), (2, 4), (3, 5)]
    links = [
        [
            "Survey",
            events[a],
            events[b],
            rng.choice(["\n", "\nOR\n"]).join(names[2 * n : 2 * n + 2]),
            rng.randint(2, 5),
        ]
        for n, (a, b) in enumerate(pairs)
    ]
    links[2][4] = None
    sheets = {
        "Pathways": [["Activity", "From", "To", "Controls", "Likelihood"], *links],
        "Events": table(
            "Activity|Event|Top Event?|Severity",
            "Survey|Stall|yes|",
            "Survey|Descent|yes|",
            "Survey|Crash||5",
            "Survey|Fire||3",
        ),
    }
    controls = [[name, rng.randint(2, 5), rng.choice(["existing", "planned"])] for name in names]
    in_place = [
        [name, strength if status == "existing" else 1] for name, strength, status in controls
    ]
    (today,) = scores("current_risk", workbook(sheets | {"C": [[*CONTROLS, "Status"], *controls]}))
    assert [today] == scores("residual_risk", workbook(sheets | {"C": [CONTROLS, *in_place]}))
    assert None not in today


def test_two_effects_may_share_their_controls():
    assert findings(ALL_CLEAR / "same-barriers-two-consequences.csv") == []


@pytest.mark.parametrize("status", ["Planed", "TBD", "Removed", "Not started", "New", ""])
def test_an_odd_status_among_existing_ones_is_not_in_place(status, workbook):
    path = workbook(table(LOG, f"Spill|4|5|Seal|{status}|1", "Fire|4|5|Foam|Existing|1"))
    assert stages(path) == [(20, 20, 5), (20, 5, 5)]


@pytest.mark.parametrize("heading", ["State", "Staus", None])
def test_a_list_of_controls_has_its_statuses_under_any_heading(heading, workbook):
    sheets = bow_tie()
    sheets["Controls"][0][2] = heading
    assert stages(workbook(sheets)) == [(20, 16, 4)]


def test_a_current_likelihood_below_the_residual_one_is_told(workbook):
    headings = "Hazard|Severity|Initial likelihood|Current likelihood|Residual likelihood"
    assert remarked(workbook(table(headings, "Spill|2|5|1|2"))) == [
        ("residual-exceeds-initial", "D2")
    ]


def test_names_that_hold_a_status_word_are_no_statuses(workbook):
    rows = table(
        "Hazard|Likelihood|Severity|Controls",
        "Dropped load|2|3|Planned lifts",
        "Failed sling|2|4|Planned checks",
    )
    assert scores("top_event initial_risk", workbook(rows)) == [
        ["Dropped load", "Failed sling"],
        [6, 8],
    ]


def test_the_count_by_phase_has_what_is_not_accepted_today(workbook):
    (row,) = rows_of("query", "hazards-by-phase", workbook(bow_tie()))
    assert (row["unacceptable"], row["unacceptable_today"]) == (0, 1)
