import random

import pygraphviz
import pytest

import ora_kg
from tests.check.test_structure import random_activity
from tests.geometry import Drawing
from tests.support import BOW_TIES, CASES, HIKER, ROW, architecture, changed

AWKWARD = [
    "操縦者が状況認識を失い、機体の位置と高度が分からなくなる" * 2,
    "Сбой широкополосного канала связи между воздушным судном и станцией",
    "العودة إلى نقطة الإقلاع تلقائيا عند فقدان الاتصال",
    "W" * 70,
    "a long sentence that goes on " * 15 + "and ends",
    "<b>markup</b>",
    'quote " and \\N \\l &amp and a last backslash \\',
    "]; n0 -- n1 [label=<x> --> &lt",
]

WIDE = [
    changed(
        ROW if n < 3 else ROW[:5],
        C=f"Cause {n}",
        E="\n".join(f"Guard {n}.{k} " + "word " * (n * k % 7) for k in range(5)),
        **({"F": f"Loss {n}"} if n < 3 else {}),
    )
    for n in range(12)
]


def drawn(path, folder, **options):
    return [Drawing(file) for file in ora_kg.load(path).draw(folder, **options)]


@pytest.mark.parametrize(
    "rows",
    [
        [ROW],
        WIDE,
        [changed(ROW, A=AWKWARD[4], B=AWKWARD[0] + "?", C=text, F=text + "!") for text in AWKWARD],
    ],
    ids=["one cause", "twelve causes", "awkward text"],
)
def test_nothing_overlaps_and_the_wings_are_level_with_the_top_event(rows, workbook, tmp_path):
    (drawing,) = drawn(workbook([BOW_TIES, *rows]), tmp_path)
    drawing.assert_tidy()
    (top,), (activity,) = drawing.of("top"), drawing.of("activity")
    assert activity.middle[0] == pytest.approx(top.middle[0], abs=1)
    assert activity.bottom < top.top
    for kind, side in (("cause", -1), ("effect", 1)):
        xs, ys = zip(*(shape.middle for shape in drawing.of(kind)), strict=True)
        assert max(xs) - min(xs) < 1
        assert side * (xs[0] - top.middle[0]) > 0
        assert (min(ys) + max(ys)) / 2 == pytest.approx(top.middle[1], abs=1)


def test_controls_stand_in_order_and_in_columns_on_level_lines(workbook, tmp_path):
    (drawing,) = drawn(workbook([BOW_TIES, *WIDE]), tmp_path)
    at = {" ".join(shape.title.split()[:2]): shape.middle for shape in drawing.of("bar", "cause")}
    for n in range(12):
        for k in range(5):
            expected = (at[f"Guard 0.{k}"][0], at[f"Cause {n}"][1])
            assert at[f"Guard {n}.{k}"] == pytest.approx(expected, abs=0.5)
    assert [at[f"Guard 0.{k}"] for k in range(5)] == sorted(at[f"Guard 0.{k}"] for k in range(5))
    assert drawing.titles("control").count("Parachute") == 3


@pytest.mark.parametrize("text", [*AWKWARD, "&amp; &#65; &nosuch;"])
def test_text_is_wrapped_and_never_cut_or_interpreted(text, workbook, tmp_path):
    (drawing,) = drawn(workbook([BOW_TIES, changed(ROW, C=text)]), tmp_path)
    (cause,) = drawing.of("cause")
    assert cause.title == text
    assert "".join(cause.lines).replace(" ", "") == text.replace(" ", "")


def test_ratings_are_written_on_the_picture(tmp_path):
    (drawing,) = drawn(HIKER, tmp_path)
    written = " | ".join(drawing.titles("badge", "detail"))
    for text in (
        "Strength 4",
        "Likelihood 5, with controls 3",
        "Initial risk 25 Very High",
        "Residual risk 5 Moderate",
    ):
        assert text in written


def test_a_logs_mitigations_are_marked_and_no_cause_is_invented(tmp_path):
    first = drawn(CASES / "hazard-log.xlsx", tmp_path)[0]
    assert first.titles("mitigation") == [
        "Crew stay behind the flight line",
        "Torque check before each flight",
    ]
    assert "Control, side not stated" in first.titles("legend")
    assert first.titles("cause", "note") == ["No cause stated"]


def test_an_escalation_hangs_below_its_control(tmp_path):
    drawing = drawn(CASES / "bvlos-architecture.xlsx", tmp_path)[1]
    at = {shape.title: shape.middle for shape in drawing.of("bar", "factor")}
    assert at["Voice radio fails"][1] == pytest.approx(at["Carry a second radio"][1])
    assert at["Voice radio fails"][1] > at["Declare an emergency to air traffic control"][1]


def test_findings_are_marked(tmp_path):
    (drawing,) = drawn(CASES / "hiker-rescue-as-printed.xlsx", tmp_path)
    assert drawing.titles("finding") == ["Similar names", "Stated value differs", "Unknown control"]
    (clean,) = drawn(CASES / "hiker-rescue-as-printed.xlsx", tmp_path, clean=True)
    assert clean.titles("finding") == []
    assert "#b3261e" not in next(tmp_path.glob("*.svg")).read_text("utf-8")


def test_a_bar_has_its_strengths_colour_and_its_owner_and_is_hollow_if_planned(workbook, tmp_path):
    controls = [
        ["Control Name", "Control Strength", "Status", "Owner"],
        *(
            ["Return home", 4, "existing", "Pilot"],
            ["Net", 1, "existing"],
            ["Parachute", 4, "planned"],
        ),
    ]
    sheets = {"Main": [BOW_TIES, changed(ROW, E="Return home\nNet")], "Controls": controls}
    (drawing,) = drawn(workbook(sheets), tmp_path)
    bars = {bar.title: bar for bar in drawing.of("bar")}
    legend = {sample.title: sample.fill for sample in drawing.of("sample")}
    assert len({bar.fill for bar in bars.values()}) == 3
    assert bars["Return home"].fill == legend["Strength 4"]
    assert bars["Net"].fill == legend["Strength 1 (weak)"]
    assert bars["Parachute"].fill == legend["Not in place yet"] == "#ffffff"
    (owner,) = (own for own in drawing.of("detail") if own.title == "Owner: Pilot")
    assert owner.top > bars["Return home"].bottom
    assert owner.middle[0] == pytest.approx(bars["Return home"].middle[0], abs=0.5)


def test_without_strengths_a_bar_is_coloured_by_its_effectiveness(workbook, tmp_path):
    rows = [["Control Name", "Effectiveness"], ["Return home", "Very good"], ["Parachute", "Poor"]]
    (drawing,) = drawn(workbook({"Main": [BOW_TIES, ROW], "Controls": rows}), tmp_path)
    legend = {sample.title: sample.fill for sample in drawing.of("sample")}
    good, poor = legend["Effectiveness: Very good"], legend["Effectiveness: Poor"]
    assert good != poor
    assert {bar.title: bar.fill for bar in drawing.of("bar")} == {
        "Return home": good,
        "Parachute": poor,
    }


def test_a_wing_is_only_as_wide_as_it_needs(workbook, tmp_path):
    (drawing,) = drawn(workbook([BOW_TIES, changed(ROW, E="a\nb\nc\nd\ne", H=None)]), tmp_path)
    cause, top, effect = (drawing.of(kind)[0].middle[0] for kind in ("cause", "top", "effect"))
    assert top - cause > 3 * (effect - top)


def test_a_bow_tie_stops_at_the_next_top_event_unless_it_is_in_focus(workbook, tmp_path):
    path = workbook(architecture([("A", "B", "x"), ("B", "C", "y"), ("C", "D", "z")], "BC"))
    first, second = drawn(path, tmp_path / "all")
    assert (first.titles("bar"), first.titles("top-event")) == (["x", "y"], ["C"])
    assert (second.titles("bar"), second.titles("top-event")) == (["y", "z"], ["B"])
    assert "Top event of bow tie 2" in first.titles("detail")
    assert second.titles("title") == ["Bow tie 2. Survey: C"]
    (maximal,) = drawn(path, tmp_path / "focus", focus="B")
    assert maximal.titles("bar") == ["x", "y", "z"]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sampled(2)
def test_routes_that_split_rejoin_and_loop_stay_tidy(seed, workbook, tmp_path):
    rng = random.Random(seed)
    pathways, _ = random_activity(rng, "")
    escalations = [
        (f"F{n}", f"c{rng.randrange(4)}", f"g{n}; c{rng.randrange(9)}") for n in range(3)
    ]
    links = [(start, end, "; ".join(own)) for start, end, own in pathways]
    sheets = architecture(links, [f"E{n}" for n in range(6)], [*escalations, ("G", "g0", "h")])
    drawings = drawn(workbook(sheets), tmp_path)
    assert len(drawings) > 1
    for drawing in drawings:
        drawing.assert_tidy()


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("dot", b"graph ")]
)
def test_the_other_formats(suffix, start, tmp_path):
    (path,) = ora_kg.load(HIKER).draw(tmp_path, format=suffix)
    assert (path.suffix, path.read_bytes()[: len(start)]) == (f".{suffix}", start)
    if suffix == "dot":
        assert "Loss of UAV" in [node.attr["label"] for node in pygraphviz.AGraph(str(path))]


def test_alike_names_get_files_of_their_own_inside_the_folder(workbook, tmp_path):
    rows = [changed(ROW, B=name) for name in ("a/b", "a b", "../a-b", "墜落", "衝突")]
    files = ora_kg.load(workbook([BOW_TIES, *rows])).draw(tmp_path / "out")
    assert sorted(files) == sorted((tmp_path / "out").iterdir())
    assert len(files) == 5
