"""Diagrams on paper: the right size, no small text, and nothing lost between the sheets."""

import random
import re
from collections import Counter

import pypdf
import pytest

import ora_kg
from tests.draw.test_diagrams import AWKWARD, WIDE, drawn
from tests.geometry import Drawing
from tests.support import BOW_TIES, HIKER, LOG, ROOT, ROW, SURVEY, architecture, changed, refusal

# In millimetres: ISO 216, and 11 x 8.5 and 17 x 11 inches.
SIZES = {"a4": (297, 210), "a3": (420, 297), "letter": (279.4, 215.9), "tabloid": (431.8, 279.4)}
CARDS = ("cause", "event", "effect", "factor", "top-event")


def assert_on_paper(drawing, paper="a4"):
    size = [length * 72 / 25.4 for length in SIZES[paper]]
    assert [drawing.width, drawing.height] == pytest.approx(size, abs=1)
    assert min(drawing.font_sizes) >= 7
    drawing.assert_tidy()
    assert all(own.left > 23 and own.right < drawing.width - 23 for own in drawing.shapes)


def assert_nothing_lost(whole, sheets):
    assert Counter(t for own in sheets for t in own.titles("bar")) == Counter(whole.titles("bar"))
    assert {t for own in sheets for t in own.titles(*CARDS)} == set(whole.titles(*CARDS))
    for number, sheet in enumerate(sheets, 1):
        assert_on_paper(sheet)
        assert sheet.titles("top") == whole.titles("top")
        assert f"Sheet {number} of {len(sheets)}" in sheet.titles("title")
        assert not any("000" in text or "no sheet" in text for text in sheet.titles("detail"))


@pytest.mark.parametrize("paper", SIZES)
def test_a_sheet_has_the_size_of_its_paper(paper, tmp_path):
    assessment = ora_kg.load(HIKER)
    (svg,), (pdf,) = (assessment.draw(tmp_path, paper=paper, format=own) for own in ("svg", "pdf"))
    assert_on_paper(Drawing(svg), paper)
    box = pypdf.PdfReader(pdf).pages[0].mediabox
    assert [box.width * 25.4 / 72, box.height * 25.4 / 72] == pytest.approx(SIZES[paper], abs=0.5)


@pytest.mark.parametrize(
    "rows",
    [
        [BOW_TIES, *WIDE],
        [BOW_TIES, changed(ROW, E="\n".join(f"Control number {n}" for n in range(30)))],
        [BOW_TIES, *(changed(ROW, C=text, F=f"{text}!", H=f"{text}?") for text in AWKWARD[:5])],
        [LOG, *([n, "Fire", f"Burn {n}", 3, 3, "a\nb\nc", 2] for n in range(15))],
    ],
    ids=["many causes", "a long pathway", "awkward text", "a log"],
)
def test_a_large_bow_tie_continues_on_further_sheets(rows, workbook, tmp_path):
    path = workbook(rows)
    (whole,), sheets = drawn(path, tmp_path), drawn(path, tmp_path, paper="a4")
    assert len(sheets) > 1
    assert_nothing_lost(whole, sheets)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sampled(2)
def test_routes_that_split_and_rejoin_lose_nothing(seed, workbook, tmp_path):
    rng, controls = random.Random(seed), (f"Control {n} of many words" for n in range(999))
    pairs = [sorted(rng.sample(range(10), 2)) for _ in range(14)] + [[4, 5]]
    series = [[next(controls) for _ in range(rng.choice([0, 1, 2, 3, 9]))] for _ in pairs]
    links = [(f"E{a}", f"E{b}", "\n".join(own)) for (a, b), own in zip(pairs, series, strict=True)]
    degraded = rng.sample([name for own in series for name in own], 3)
    escalations = [(f"F{n}", own, f"Guard {n}a\nGuard {n}b") for n, own in enumerate(degraded)]
    path = workbook(architecture(links, ["E5"], escalations))
    (whole,), sheets = drawn(path, tmp_path), drawn(path, tmp_path, paper="a4")
    assert_nothing_lost(whole, sheets)


def sheets_named(sheet, words):
    """The numbers that follow the words, with each range written out."""
    found = set()
    for text in sheet.titles("detail"):
        if match := re.fullmatch(f"{words} sheets? (.*)", text):
            numbers = [int(n) for n in re.findall(r"\d+", match[1])]
            found |= set(range(numbers[0], numbers[1] + 1) if " to " in match[1] else numbers)
    return found


@pytest.mark.parametrize("column", ["E", "H"], ids=["cause", "effect"])
def test_a_cut_pathway_is_read_from_its_start_to_its_end(column, workbook, tmp_path):
    long = changed(ROW, **{column: "\n".join(f"Control number {n}" for n in range(9))})
    others = [changed(long, C=f"Cause {n}", F=f"Effect {n}") for n in range(6)]
    sheets = drawn(workbook([BOW_TIES, long, *others]), tmp_path, paper="a4")
    first, last = (
        {n for n, own in enumerate(sheets, 1) if f"Control number {step}" in own.titles("bar")}
        for step in (0, 8)
    )
    assert first != last
    for words, here, there in (("Continued on", first, last), ("From", last, first)):
        named = {n: sheets_named(own, words) for n, own in enumerate(sheets, 1)}
        assert {n for n in named if named[n]} == here
        assert set().union(*named.values()) == there
    for words, kind in (("Causes:", "cause"), ("Effects:", "effect")):
        showing = {n for n, own in enumerate(sheets, 1) if own.titles(kind)}
        assert all(showing <= sheets_named(own, words) for own in sheets)


def test_text_that_is_too_long_for_a_card_stands_in_a_note(workbook, tmp_path):
    words = [f"word{n}" for n in range(1500)]
    sheets = drawn(workbook([BOW_TIES, changed(ROW, C=" ".join(words))]), tmp_path, paper="a4")
    for sheet in sheets:
        assert_on_paper(sheet)
    written = " ".join(own.title for sheet in sheets for own in sheet.of("detail"))
    assert re.findall(r"word\d+", written) == words


def test_a_view_without_a_centre_fits_too(tmp_path):
    path = ROOT / "examples" / "bvlos-operations.xlsx"
    whole, sheets = (drawn(path, tmp_path, view="architecture", paper=own) for own in (None, "a4"))
    for sheet in sheets:
        assert_on_paper(sheet)
    bars = [
        Counter(title for own in side for title in own.titles("bar")) for side in (whole, sheets)
    ]
    assert bars[0] == bars[1]


def test_a_gate_with_many_inputs_takes_several_sheets(text_file, tmp_path):
    names = [f"e{n}" for n in range(30)]
    inputs = "".join(f'<basic-event name="{name}"/>' for name in names)
    events = "".join(
        f'<define-basic-event name="{n}"><float value="0.1"/></define-basic-event>' for n in names
    )
    tree = f'<define-fault-tree name="T"><define-gate name="Top"><or>{inputs}</or></define-gate>'
    path = text_file("tree.xml", f"<opsa-mef>{tree}{events}</define-fault-tree></opsa-mef>")
    sheets = drawn(path, tmp_path / "out", paper="a4")
    shown = [own.lines[0] for sheet in sheets for own in sheet.of("tree-event")]
    assert Counter(shown) == Counter(names) + Counter({"Top": len(sheets)})
    assert all(min(sheet.font_sizes) >= 7 and round(sheet.width) == 842 for sheet in sheets)


def test_the_argument_fits_the_paper_and_keeps_every_claim(tmp_path):
    assessment, found = ora_kg.load(*SURVEY), []
    for paper in (None, "letter"):
        paths = assessment.draw(tmp_path / str(paper), view="argument", paper=paper)
        svgs = [path.read_text("utf-8") for path in paths]
        found.append({number for svg in svgs for number in re.findall(r">(G\d+)</text>", svg)})
    assert found[0] == found[1] == {f"G{n + 1}" for n in range(len(found[0]))}
    for svg in svgs:
        assert '<svg width="792pt" height="612pt"' in svg
        assert float(re.search(r"scale\(([\d.]+)", svg)[1]) * 10 >= 7


def test_an_unknown_paper_is_refused(tmp_path):
    assert "'a4', 'a3', 'letter', 'tabloid'" in refusal(
        "draw", HIKER, "-o", tmp_path, "--paper", "a5"
    )
    with pytest.raises(ora_kg.InputError, match="a4, a3, letter, tabloid"):
        ora_kg.load(HIKER).draw(tmp_path, paper="a5")
