"""The report's page in a real Chromium, where one is installed."""

import hashlib
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import ora_kg
from benchmarks import generate
from tests.graph.test_audit import EXAMPLE
from tests.graph.test_management import MANAGED, dated
from tests.support import BOW_TIES, CASES, CONTROLS, HIKER, LOG, ROW, SURVEY, changed

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens the page alone, as if it had been mailed. No request or script error may follow."""
    troubles, contexts = [], []

    def open_report(*paths, scripts=True):
        written = ora_kg.load(*paths).report(tmp_path / "report")
        mailed = written.replace(tmp_path / "mailed.html")
        contexts.append(browser.new_context(java_script_enabled=scripts, offline=True))
        page = contexts[-1].new_page()
        page.on(
            "request",
            lambda request: request.url.startswith(mailed.as_uri()) or troubles.append(request.url),
        )
        page.on("pageerror", lambda error: troubles.append(error))
        page.on(
            "console", lambda message: message.type == "error" and troubles.append(message.text)
        )
        page.goto(mailed.as_uri())
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert troubles == []


def column(page, number):
    return page.locator(f"#rows tbody tr:visible td:nth-child({number})").all_inner_texts()


def shape(page, name):
    return page.locator("figure").get_by_role("button", name=name, exact=True).first


@pytest.mark.parametrize(
    ("case", "verdict", "worst"),
    [
        ("hiker-rescue", "Acceptable with review.", "5 Moderate"),
        ("series-parallel", "Not acceptable: the matrix rejects 1 residual risk.", "15 High"),
        ("hazard-log", "The assessment has errors.", "12 High"),
        (
            "bvlos-architecture",
            "Acceptable once the planned controls are in place.",
            "by its probability",
        ),
        ("structure-well-formed", "Undecided: some residual risks are unknown.", "unknown"),
    ],
)
def test_it_opens_on_the_verdict_and_the_worst_risk(case, verdict, worst, opened):
    page = opened(CASES / f"{case}.xlsx")
    expect(page.locator(".verdict h2")).to_contain_text(verdict)
    expect(page.locator("#worst tbody tr").first).to_contain_text(worst)
    expect(page.locator("#worst tbody tr").first).to_be_in_viewport()


def test_the_register_filters_searches_and_sorts(opened):
    page = opened(CASES / "hazard-log.xlsx")
    page.locator('[data-stage="initial"][data-cell="4-4"]').click()
    assert column(page, 3) == ["Aircraft leaves the operating area", "Bystander is struck"]
    page.get_by_label("Search").fill("ZONE person")
    assert column(page, 3) == ["Bystander is struck"]
    expect(page.get_by_role("status")).to_contain_text("Showing 1 of 5")
    page.get_by_role("button", name="Show all").click()
    page.locator("#rows").get_by_role("button", name="Residual risk").click()
    assert column(page, 9) == ["12 High", "10 Moderate", "8 Moderate", "6 Moderate", "3 Low"]
    page.keyboard.press("Enter")
    assert column(page, 9)[0] == "3 Low"


def test_a_control_and_an_effect_explain_themselves_by_keyboard(opened):
    page = opened(CASES / "series-parallel.xlsx")
    page.get_by_role("button", name="Fit").first.focus()
    page.keyboard.press("Tab")
    expect(page.locator("g[role=button]").first).to_be_focused()
    shape(page, "Pilot takes manual control").press("Enter")
    panel = page.get_by_role("dialog")
    for text in (
        "sheet 'Controls', cell A4",
        "its pathway to at most 3",
        "GNSS multipath under the deck → Position estimate drifts",
    ):
        expect(panel).to_contain_text(text)
    page.keyboard.press("Escape")
    expect(panel).to_be_hidden()
    expect(shape(page, "Pilot takes manual control")).to_be_focused()
    shape(page, "Aircraft falls onto the road").click()
    expect(panel).to_contain_text("residual risk 15 (High), from severity 5 and likelihood 3")
    expect(panel).to_contain_text("decided by Pilot takes manual control")
    expect(panel).to_contain_text("cell B4")


def test_a_slice_spans_activities_and_a_bow_tie_zooms(opened):
    page = opened(EXAMPLE)
    shape(page, "Person on the ground is struck").click()
    expect(page.locator("#panel-slice li")).to_have_count(5)
    page.get_by_role("button", name="Close").click()
    drawing = page.locator("#bow-ties svg").first
    before = drawing.bounding_box()["width"]
    page.get_by_role("button", name="Zoom in").first.click()
    assert drawing.bounding_box()["width"] == pytest.approx(1.5 * before, rel=0.03)
    expect(page.locator("#crew h3")).to_have_count(5)
    expect(page.locator("#inputs")).to_contain_text(
        hashlib.sha256(EXAMPLE.read_bytes()).hexdigest()
    )


def test_cell_text_that_is_html_stays_text(opened, workbook):
    names = [
        '<img src=x onerror="window.ran=1">',
        "</script></noscript><script>window.ran=1</script>",
        '<!-- " id="x" &lt',
    ]
    row = changed(ROW, A=names[2], B=names[0], C=names[1], E=names[0] + "!", F=names[2] + "!")
    sheets = {
        "<b>Main": [BOW_TIES, row],
        "Controls": [[*CONTROLS, "Crew Role"], [row[4], 4, names[0]]],
    }
    page = opened(workbook(sheets))
    for name in (names[0], names[1], row[4], row[5]):
        shape(page, name).press("Enter")
        expect(page.locator("#panel-name")).to_have_text(name)
    assert column(page, 2) == [names[0]]
    assert page.evaluate("[window.ran, document.images.length, document.scripts.length]") == [
        None,
        0,
        2,
    ]


def test_print_has_every_row_and_bow_tie_whatever_the_screen_shows(opened, tmp_path):
    page = opened(generate.bow_ties(tmp_path / "many.xlsx", 25))
    assert page.locator("#bow-ties svg").count() < 25
    page.get_by_label("Search").fill("loss 24.2")
    assert page.pdf().startswith(b"%PDF")
    page.emulate_media(media="print")
    assert (page.locator("#bow-ties svg").count(), len(column(page, 1))) == (25, 75)


def test_without_scripts_everything_can_still_be_read(opened):
    page = opened(HIKER, scripts=False)
    expect(page.locator("#bow-ties svg")).to_be_visible()
    assert column(page, 9) == ["3 Low", "5 Moderate"]


def test_unknown_risks_can_be_picked_out(opened, workbook):
    page = opened(
        workbook([LOG, [1, "Fire", "Burn", 1, 1, "Foam", 1], [2, "Gust", "Dent", 1, 1, "Limit"]])
    )
    page.get_by_role("button", name="Residual risk unknown: 1").click()
    assert column(page, 3) == ["Dent"]


def test_each_row_of_a_log_explains_itself_beside_the_panel(opened, workbook):
    rows = [
        ["H1", "Link loss", "Crash", 5, 4, "RTH", 3],
        ["H2", "Link loss", "Crash", 2, 2, "RTH", 1],
    ]
    page = opened(workbook({"Log": [LOG, *rows]}))
    second = page.locator("figure").get_by_role("button", name="Crash", exact=True).last
    second.click()
    assert page.locator("#panel-source").inner_text().endswith("3")
    how = page.locator("#panel-how").inner_text()
    assert "H2" in how
    assert "H1" not in how
    box = second.bounding_box()
    assert box["x"] + box["width"] < page.locator("#panel").bounding_box()["x"]
    page.locator("figure").get_by_role("button", name="RTH", exact=True).last.click()
    assert page.locator("#panel-source").inner_text().endswith("F3")


def test_a_control_is_one_stop_and_its_bar_can_be_chosen(opened, workbook):
    page = opened(workbook({"Main": [BOW_TIES, ROW], "Controls": MANAGED}))
    assert page.locator("#bow-ties").get_by_role("button", name="Parachute").count() == 1
    shape(page, "Parachute").focus()
    page.keyboard.press("Shift+Tab")
    assert "Parachute" not in page.evaluate("document.activeElement.textContent")
    page.locator("#bow-ties g.bar", has_text="Parachute").click()
    expect(page.locator("#panel")).to_contain_text("Action: Run the drop test")
    expect(page.locator("#bow-ties .chosen")).to_have_count(2)
    page.keyboard.press("Escape")
    expect(shape(page, "Parachute")).to_be_focused()


def test_the_details_the_barriers_and_the_actions(opened, workbook, text_file):
    details = dated(text_file, "2027-03-02", 'ora:operatorName "<b>Kite</b> Ltd" ;')
    page = opened(workbook({"Main": [BOW_TIES, ROW], "Controls": MANAGED}), details)
    assert page.locator("#details dd").all_inner_texts() == ["<b>Kite</b> Ltd", "2027-03-02"]
    parachute = page.locator("#barriers tr", has_text="Parachute")
    for text in ("Chief Pilot", "Not in place", "Lacks evidence"):
        expect(parachute).to_contain_text(text)
    assert page.locator("#actions tbody td").all_inner_texts() == [
        *("Run the drop test", "Parachute", "Chief Pilot", "2027-03-01\nOverdue", "Planned")
    ]
    expect(page.locator(".verdict")).to_contain_text("Open actions: 1, of which 1 is overdue.")


def test_nothing_scrolls_sideways_on_a_phone(opened, workbook):
    long_name = [LOG, ["H1", "W" * 80, "Burn", 1, 1, "Foam", 1]]
    page = opened(*SURVEY, workbook(long_name))
    page.set_viewport_size({"width": 375, "height": 700})
    too_wide = """[...document.querySelectorAll("html, section, table, .wide")]
        .filter((box) => box.scrollWidth > 375).map((box) => box.id || box.tagName)"""
    assert page.evaluate(too_wide) == []
    label = 'getComputedStyle(document.querySelector("#worst td"), "::before").content'
    assert page.evaluate(label) == '"Hazardous activity"'


def test_the_argument_is_printed_only_on_request(opened):
    page = opened(HIKER)
    page.emulate_media(media="print")
    expect(page.locator("#argument")).to_be_hidden()
    page.emulate_media(media="screen")
    expect(page.locator("#argument")).to_be_visible()
    page.get_by_label("Include the argument when printing").check()
    page.emulate_media(media="print")
    expect(page.locator("#argument svg").first).to_be_visible()
