"""The document for a reviewer, read back from the PDF and from the Word file."""

import hashlib
import re
import shutil
import subprocess
from pathlib import Path

import docx
import pypdf
import pytest
import typst

import ora_kg
from ora_kg.document.blocks import Column, Table
from ora_kg.document.fonts import missing_fonts
from ora_kg.document.page import TONES, column_widths
from tests.geometry import Drawing
from tests.support import BOW_TIES, CASES, LOG, ROOT, ROW, SURVEY, changed, refusal, run

# Fly-away: initial min(4, 5) x 4 = 16. Today only 'Return home' (4) counts: min(2, 5) x 4 = 8.
# With the parachute (5) too it is min(2, 1) x 4 = 4.
# Fire: initial min(2, 2) x 2 = 4, and with the fuse (5) 1 x 2 = 2.
FIRE = ["Charging", "Fire", "Short", 2, "Fuse", "Burn", 2, "Blanket", 2]
CONTROLS = [
    [
        "Control Name",
        "Control Strength",
        "Status",
        "Owner",
        "Evidence",
        "Action",
        "Due Date",
        "Crew Role",
    ],
    ["Return home", 4, "existing", "Pilot", "Trial 7", None, None, "Remote pilot"],
    ["Parachute", 5, "planned", "Engineer", None, "Fit it", "2027-02-01"],
    ["Fuse", 5, "existing"],
    ["Blanket", 1, "existing"],
]
DETAILS = [
    *(["Title", "Survey of the dyke"], ["Operator", "Dyke Surveys"], ["Revision", "C"]),
    *(["Date", "2027-03-01"], ["Description", "We fly along the dyke."]),
]
SHEETS = {"Document": DETAILS, "Main": [BOW_TIES, ROW, FIRE], "Controls": CONTROLS}
MARKUP = '#panic("x") *b* _i_ $m$ @r <w:p/> &amp; \\ `c` // ] {{ 1 }} -- "q"'


@pytest.fixture
def exported(tmp_path):
    def export(name, *inputs, **options):
        ora_kg.load(*inputs).export(tmp_path / name, **options)
        return tmp_path / name

    return export


def pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def headings(path):
    return [own.text for own in docx.Document(path).paragraphs if own.style.name == "Heading 1"]


def rows(path, *first_headings):
    """The rows of all tables that start with these headings, each by its headings."""
    found = []
    for table in docx.Document(path).tables:
        header, *body = [[cell.text for cell in row.cells] for row in table.rows]
        if tuple(header[: len(first_headings)]) == first_headings:
            found += [dict(zip(header, row, strict=True)) for row in body]
    return found


def test_both_formats_have_the_sections_in_order(exported):
    expected = [
        *("1 Summary", "2 The operation", "3 Method", "4 Hazard register", "5 Bow ties"),
        *("6 Barrier register", "7 Open actions", "8 SORA", "9 Probabilities"),
        *("10 Findings and waivers", "11 Sign-off", "12 Inputs"),
    ]
    inputs = *SURVEY, ROOT / "examples" / "flight-abort.xml"
    assert headings(exported("a.docx", *inputs)) == expected
    outline = pypdf.PdfReader(exported("a.pdf", *inputs)).outline
    assert [own.title for own in outline if not isinstance(own, list)] == expected


def test_the_registers_have_the_figures_of_a_hand_calculation(exported, workbook):
    book = workbook(SHEETS)
    path = exported("a.docx", book)
    crash, burn = rows(path, "ID", "Effect")
    assert [
        crash[f"{stage} risk"].split("\n")[0] for stage in ("Initial", "Current", "Residual")
    ] == [*("16 High", "8 Moderate", "4 Low")]
    assert crash["Recovery controls"] == "B2 Parachute (not in place)"
    assert crash["Decision"] == "Acceptable, once its controls are in place"
    assert (crash["ID"], burn["ID"], burn["Residual risk"][:5]) == ("H1-R1", "H2-R1", "2 Low")
    cause = rows(path, "ID", "Cause")[0]
    assert list(cause.values()) == [
        "H1-C1",
        "Link drops",
        "B1 Return home",
        "4 Occasional",
        "2 Improbable",
    ]
    counts = {
        row["Class"]: (row["Initial"], row["Current"], row["Residual"])
        for row in rows(path, "Class")
    }
    assert counts == {
        "Very High": ("0", "0", "0"),
        "High": ("1", "0", "0"),
        "Moderate": ("0", "1", "0"),
        "Low": ("1", "1", "2"),
    }
    first = rows(path, "ID", "Control")[0]
    assert [first[key] for key in ("Used in", "Owner", "Status", "Evidence")] == [
        "H1",
        "Pilot",
        "In place",
        "Trial 7",
    ]
    (action,) = rows(path, "No.", "Action")
    assert (action["Action"], action["Owner"], action["Due"]) == (
        "Fit it",
        "Engineer",
        "2027-02-01\nOverdue",
    )
    assert rows(path, "File") == [
        {"File": book.name, "SHA-256": hashlib.sha256(book.read_bytes()).hexdigest()}
    ]


def test_every_page_is_numbered_and_says_whose_it_is(exported, workbook):
    texts = pages(exported("a.pdf", workbook(SHEETS)))
    for number, text in enumerate(texts, 1):
        assert f"Page {number} of {len(texts)}" in text
        assert "Dyke Surveys · Survey of the dyke" in text
        assert "Revision C · 2027-03-01" in text
        assert "DRAFT" not in text
    whole = " ".join(texts)
    assert "We fly along the dyke." in whole
    assert "Acceptable once the planned controls are in place." in texts[2]
    assert "Residual risk 4 Low" in whole  # in the bow tie, as text


def test_an_error_marks_every_page_until_it_is_waived(exported, workbook, text_file, tmp_path):
    book = workbook(SHEETS | {"Main": [BOW_TIES, changed(ROW, H="Return home")]})
    assert all(
        "DRAFT: the assessment has 1 error" in text for text in pages(exported("a.pdf", book))
    )
    sections = docx.Document(exported("a.docx", book, sections=["bow-ties", "inputs"])).sections
    assert ["DRAFT" in own.header.paragraphs[0].text for own in sections] == [True, True]
    config = text_file(
        "w.toml",
        '[[waiver]]\ncode = "repeated-control"\nabout = "Return home"\nreason = "Two systems"\n',
    )
    ora_kg.load(book, config=config).export(tmp_path / "b.pdf")
    whole = " ".join(pages(tmp_path / "b.pdf"))
    assert "DRAFT" not in whole
    assert "Two systems" in whole
    assert "1 finding that the author has waived" in whole


def test_a_long_table_repeats_its_header_and_loses_no_row(exported, workbook):
    book = workbook([LOG, *([f"X{n}", f"Hazard {n}", "Harm", 3, 3, "Care", 2] for n in range(40))])
    texts = pages(exported("a.pdf", book, sections=["hazards"]))
    assert len(texts) > 2
    assert all("ID Hazard Effect Controls" in text for text in texts)
    assert re.findall(r"X\d+", " ".join(texts)) == [f"X{n}" for n in range(40)]
    (table,) = docx.Document(exported("a.docx", book, sections=["hazards"])).tables
    assert ["tblHeader" in row._tr.xml for row in table.rows] == [True] + [False] * 40


def test_a_row_longer_than_a_page_is_not_cut(exported, workbook):
    words = [f"w{n}" for n in range(1200)]
    book = workbook([LOG, [1, "Fire", " ".join(words), 3, 3, "x" * 400, 2]])
    whole = " ".join(pages(exported("a.pdf", book, sections=["hazards"])))
    assert re.findall(r"w\d+", whole) == words
    assert len("".join(re.findall("x{3,}", whole))) >= 398


def test_users_text_stays_text(exported, workbook):
    details = [["Title", MARKUP], ["Operator", MARKUP], ["Description", MARKUP]]
    book = workbook(
        {"Document": details, "Main": [BOW_TIES, changed(ROW, B=MARKUP, C=f"{MARKUP}!")]}
    )
    assert rows(exported("a.docx", book), "ID", "Cause")[0]["Cause"] == f"{MARKUP}!"
    text = "".join(pages(exported("a.pdf", book, sections=["operation", "hazards"])))
    assert f"{MARKUP}!".replace(" ", "") in text.replace(" ", "")


@pytest.mark.parametrize(
    ("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792)), ("a3", (842, 1191))]
)
def test_the_paper_and_the_smallest_text(paper, size, exported, workbook):
    book = workbook(SHEETS)
    reader, sizes = pypdf.PdfReader(exported("a.pdf", book, paper=paper)), set()
    for page in reader.pages:
        assert sorted(map(round, page.mediabox[2:])) == list(size)
        page.extract_text(
            visitor_text=lambda text, cm, tm, _, pt: (
                text.strip() and sizes.add(pt * abs(cm[0] * tm[0]))
            )
        )
    assert 6.95 < min(sizes) < 9
    section = docx.Document(exported("a.docx", book, paper=paper, sections=["summary"])).sections[0]
    assert (round(section.page_width.pt), round(section.page_height.pt)) == size


def test_the_appendices_come_on_request(exported, workbook):
    path = exported("a.docx", workbook(SHEETS), sections=["inputs", "argument", "checklists"])
    assert headings(path) == [
        "1 Inputs",
        "Appendix A: Crew checklists",
        "Appendix B: Safety argument",
    ]
    assert [row["Action"] for row in rows(path, "Done")] == ["Return home"]
    claims = rows(path, "No.", "Claim")
    assert [row["No."] for row in claims] == [f"G{n + 1}" for n in range(len(claims))]
    assert "Evidence: Trial 7" in [row["Rests on"] for row in claims]


def test_one_activity_keeps_its_ids_and_tells_the_whole_verdict(exported, workbook):
    book = workbook(SHEETS | {"Main": [BOW_TIES, changed(ROW, E=None, H=None), FIRE]})
    whole = " ".join(pages(exported("a.pdf", book, activity="charging")))
    assert "H2-R1" in whole
    assert not any(text in whole for text in ("H1-R1", "Fly-away", "Link drops"))
    assert "The verdict on the whole assessment is: Not acceptable" in whole


def test_since_lists_the_changes_and_protects_the_old_file(workbook, tmp_path):
    old = workbook(SHEETS | {"Controls": [*CONTROLS[:3], ["Fuse", 4, "existing"], CONTROLS[4]]})
    path = tmp_path / "a.docx"
    assert (
        run(
            "export", workbook(SHEETS), "-o", path, "--since", old, "--sections", "summary"
        ).exit_code
        == 0
    )
    assert headings(path) == ["1 Summary", "2 Changes since the earlier version"]
    (edit,) = rows(path, "Edit")
    assert re.search("'Fuse'.*strength.* 4 to 5", edit["Change"])
    assert "input" in refusal("export", old, "-o", path, "--since", path)


def test_sora_cites_the_evidence(exported, workbook, operation):
    controls = [
        [
            "Control Name",
            "Control Strength",
            "SORA Objective",
            "Integrity Level",
            "Assurance Level",
            "Evidence",
        ],
        ["Return home", 4, "OSO 8", "high", "high", "Manual 7.1"],
        ["Parachute", 3],
    ]
    book = workbook({"Main": [BOW_TIES, ROW], "Controls": controls})
    found = {
        row["Requirement"]: row
        for row in rows(exported("a.docx", book, operation(), sections=["sora"]), "Requirement")
    }
    assert found["OSO 08"]["Status"] == "Met"
    assert (
        found["OSO 08"]["Controls and their evidence"]
        == "Return home\nRobustness high. Evidence: Manual 7.1"
    )
    assert found["OSO 09"]["Status"] == "Not addressed"


@pytest.mark.parametrize("name", ["a.pdf", "a.docx"])
def test_the_same_inputs_give_the_same_bytes(name, exported, workbook):
    book = workbook(SHEETS)
    assert exported(name, book).read_bytes() == exported(f"again-{name}", book).read_bytes()


def test_cyrillic_and_greek_print_with_no_font_installed(exported, workbook):
    book = workbook([BOW_TIES, changed(ROW, C="Сбой связи", F="Πτώση")])
    whole = " ".join(pages(exported("a.pdf", book, sections=["hazards"])))
    assert "Сбой связи" in whole
    assert "Πτώση" in whole


def test_a_missing_font_is_named(monkeypatch, workbook, tmp_path):
    fonts = typst.Fonts(include_system_fonts=False)
    monkeypatch.setattr(typst, "Fonts", lambda **_: fonts)
    assert missing_fonts(["Сбой → ±"], has_own_fonts=True) == []
    found = missing_fonts(["墜落 ก"], has_own_fonts=True)
    assert [re.search("Noto [A-Za-z ]+", own)[0] for own in found] == [
        "Noto Sans Thai",
        "Noto Sans CJK",
    ]
    book = workbook([BOW_TIES, changed(ROW, C="墜落")])
    assert "Install the font Noto Sans CJK" in run("export", book, "-o", tmp_path / "a.pdf").stderr
    with pytest.warns(UserWarning, match="Noto Sans CJK"):
        ora_kg.load(book).export(tmp_path / "a.docx")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.pdf", ["--sections", "sumary"], "Did you mean 'summary'?"),
        ("a.pdf", ["--sections", "sora"], "nothing for these sections"),
        ("a.pdf", ["--activity", "Chargin"], "Did you mean 'Charging'?"),
        ("a.xlsx", ["--paper", "a3"], "End its name in .pdf or .docx"),
    ],
)
def test_a_wrong_option_is_refused(name, options, message, workbook, tmp_path):
    assert message in refusal("export", workbook(SHEETS), "-o", tmp_path / name, *options)
    assert not (tmp_path / name).exists()


def has_writer():
    program = shutil.which("soffice")
    return bool(program) and any(Path(program).resolve().parent.glob("*swriter*"))


@pytest.mark.skipif(not has_writer(), reason="LibreOffice Writer is not installed")
def test_libreoffice_numbers_the_word_files_pages_and_contents(exported, workbook, tmp_path):
    path = exported("a.docx", workbook(SHEETS))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, path]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    texts = pages(tmp_path / "a.pdf")
    assert all(f"Page {n} of {len(texts)}" in text for n, text in enumerate(texts, 1))
    number = int(re.search(r"6 Barrier register[. ]+(\d+)", texts[1])[1])
    assert "6 Barrier register" in texts[number - 1]


def test_a_logs_planned_control_is_marked_alike_everywhere(exported, workbook, tmp_path):
    headings = ["Hazard", "Severity", "Likelihood", "Existing controls", "Planned controls"]
    book = workbook([headings, ["Fire", 3, 3, "Fuse", "Sprinkler"], ["Flood", 2, 3, "Pump", None]])
    path = exported("a.docx", book)
    assert (
        rows(path, "ID", "Hazard", "Controls")[0]["Controls"]
        == "B1 Fuse\nB2 Sprinkler (not in place)"
    )
    absent = [row["Control"] for row in rows(path, "ID", "Control") if "Not in" in row["Status"]]
    fire = Drawing(ora_kg.load(book).draw(tmp_path)[0])
    assert absent == [bar.title for bar in fire.of("bar") if bar.fill == "#ffffff"] == ["Sprinkler"]


def test_one_activity_does_not_pass_for_the_whole(exported, workbook):
    waivers = [["Finding", "Reason", "About"], ["repeated-control", "Two systems", "Blanket"]]
    unsafe = changed(ROW, E="Blanket", H="Blanket")
    book = workbook(SHEETS | {"Main": [BOW_TIES, unsafe, FIRE], "Waivers": waivers})
    path = exported("a.docx", book, activity="Charging", sections=["summary", "findings"])
    paragraphs = docx.Document(path).paragraphs
    assert paragraphs[1].text == "For 'Charging' alone: Every residual risk is acceptable."
    assert TONES["bad"][0][1:] in paragraphs[1]._p.xml
    text = " ".join(own.text for own in paragraphs)
    assert "No finding is open" not in text
    assert "1 open finding about other activities is not listed." in text
    assert [row["Why the author accepts it"] for row in rows(path, "Finding")] == ["Two systems"]


def test_a_hazard_with_no_effect_is_not_called_acceptable(exported, workbook):
    book = workbook(SHEETS | {"Main": [BOW_TIES, FIRE, ROW[:5]]})

    def headline(**options):
        path = exported("a.docx", book, sections=["summary"], **options)
        return docx.Document(path).paragraphs[1].text

    assert headline() == "Undecided: a hazard has no effect, so its risk is not scored."
    assert headline(activity="Charging").endswith("alone: Every residual risk is acceptable.")


def test_probabilities_alone_are_not_counted_as_unknown_risks(exported):
    path = exported("a.docx", CASES / "bvlos-architecture.xlsx", sections=["summary", "hazards"])
    assert rows(path, "Class") == rows(path, "ID", "Hazard") == []
    decisions = {row.get("Decision") for row in rows(path, "ID", "Effect")}
    assert "Acceptable, by its probability" in decisions


def test_a_step_that_rests_on_line_of_sight_says_so(exported):
    operation = CASES / "all-clear" / "sora25-sheltering-over-assembly.toml"
    steps = rows(exported("a.docx", operation, sections=["sora"]), "Step")
    assert [row["Why"] for row in steps if row["Step"].startswith(("Residual", "Tactical"))] == [
        "The flight is within visual line of sight, with initial ARC-c."
    ] * 2


def test_a_critical_barrier_without_evidence_is_named_and_marked(exported, workbook):
    controls = [
        ["Control Name", "Control Strength", "Criticality", "Owner", "Evidence"],
        ["Return home", 4, "High", "Pilot", "Trial 7"],
        ["Parachute", 5, "High", "Engineer", "pending"],
    ]
    text = " ".join(pages(exported("a.pdf", workbook({"Main": [BOW_TIES, ROW], "C": controls}))))
    assert "1 critical barrier lacks an owner or evidence: B2." in text
    assert text.count("Lacking") == 1 and "pending Lacking" in text


def test_a_checklist_marks_a_control_that_is_not_in_place(exported, workbook):
    controls = [*CONTROLS[:2], [*CONTROLS[2], "Remote pilot"], *CONTROLS[3:]]
    source = workbook(SHEETS | {"Controls": controls})
    text = " ".join(pages(exported("a.pdf", source, sections=["checklists"])))
    assert "Parachute Not in place yet" in text and text.count("Not in place yet") == 1


def test_a_logs_due_date_is_printed_though_it_has_no_action(exported, workbook):
    rows = [["Hazard", "Likelihood", "Severity", "Deadline"], ["Fire", 2, 3, "2026-12-01"]]
    path = exported("a.pdf", workbook({"Log": rows}), sections=["hazards"])
    assert "Due: 2026-12-01" in pages(path)[0]


def test_a_narrow_column_grows_to_hold_its_longest_word():
    table = Table([Column("Effectiveness", 1), Column("Control", 19)], [["Good", "Net"]])
    narrow, wide = column_widths(table, 400)
    # In Arial Bold at 8 points the heading is 52.5 points wide, and the margins take 7.
    assert 59.5 < narrow < 80 and narrow + wide == pytest.approx(400)


@pytest.mark.parametrize(
    ("status", "expected", "words"),
    [
        ("planned", ("none yet", "Not in place"), "does not count yet"),
        ("new", ("high", "Met"), "Robustness high, not in place yet"),
    ],
)
def test_sora_says_that_a_control_is_not_in_place(
    status, expected, words, exported, workbook, operation
):
    headings = ["Control Name", "Control Strength", "Status", "SORA Objective"]
    headings += ["Integrity Level", "Assurance Level"]
    controls = [headings, ["Return home", 4, status, "OSO 8", "high", "high"], ["Parachute", 3]]
    book = workbook({"Main": [BOW_TIES, ROW], "Controls": controls})
    path = exported("a.docx", book, operation(), sections=["sora"])
    (row,) = [row for row in rows(path, "Requirement") if row["Requirement"] == "OSO 08"]
    assert (row["Achieved"], row["Status"]) == expected
    assert words in row["Controls and their evidence"]


@pytest.mark.parametrize(("speed", "extent", "figure"), [(20, 5, "5 km"), (30, 5.4, "180 seconds")])
def test_the_adjacent_area_is_explained_with_its_figure(speed, extent, figure, exported, tmp_path):
    text = (CASES / "all-clear" / "sora25-sheltering-over-assembly.toml").read_text()
    (tmp_path / "o.toml").write_text(re.sub(r"(?m)^(\w*speed\w* = ).*", rf"\g<1>{speed}", text))
    steps = rows(exported("a.docx", tmp_path / "o.toml", sections=["sora"]), "Step")
    (step,) = [row for row in steps if row["Step"] == "Adjacent area"]
    assert step["Result"] == f"{extent} km" and figure in step["Why"]


def test_a_long_table_is_set_in_parts_and_loses_no_row(exported, workbook, monkeypatch):
    monkeypatch.setattr("ora_kg.document.pdf._MOST_ROWS", 3)
    found = pages(exported("a.pdf", workbook(SHEETS), sections=["barriers"]))
    assert len(found) == 2
    assert all("Owner" in page for page in found)
    assert all(name in " ".join(found) for name, *_ in CONTROLS[1:])
