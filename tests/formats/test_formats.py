"""File formats, encodings, limits, and fuzzing of our own parsers."""

import csv
import io
import json
import random
import socket
import zipfile

import pytest
import xlwt

import ora_kg
from ora_kg.formats import limits
from tests.interpret.test_hazard_logs import BOTH, FIRE, GUST, HEADER
from tests.support import BOW_TIES, HIKER, LOG, ROW, changed, places, refusal, risks

SHEET = "xl/worksheets/sheet1.xml"
ODS = """<?xml version="1.0"?>{}<o:document-content xmlns:o="urn:o" xmlns:t="urn:t" xmlns:x="urn:x">
<o:body><o:spreadsheet><t:table t:name="Log">{}</t:table></o:spreadsheet>
</o:body></o:document-content>"""


def delimited(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def rewritten(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data) if name == part else data)
    return path


def ods(path, rows, doctype=""):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", ODS.format(doctype, "".join(rows)))
    return path


def ods_row(values, attributes=""):
    def cell(value):
        if isinstance(value, int):
            return (
                f'<t:table-cell o:value-type="float" o:value="{value}"><x:p>{value},'
                "0</x:p></t:table-cell>"
            )
        return value if "<" in value else f"<t:table-cell><x:p>{value}</x:p></t:table-cell>"

    return f"<t:table-row {attributes}>{''.join(map(cell, values))}</t:table-row>"


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_text_files(separator, encoding, text_file):
    rows = [
        ["Register; 2026, draft"],
        HEADER,
        changed(FIRE, B="Brûlure – grave", C="4,0", E="A\nB; C"),
        GUST,
    ]
    path = text_file("log.csv", delimited(rows, separator), encoding)
    assert risks(path) == {"Brûlure – grave": (12, 8), "Tip-over": (8, 6)}
    assert places(path) == [("assumed-encoding", None)] * (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Падение воздушного судна на человека"), ("cp932", "機体が人の上に落下する")],
)
def test_other_code_pages_are_detected_or_configured(encoding, name, text_file):
    path = text_file("log.csv", delimited([HEADER, changed(FIRE, B=name)]), encoding)
    assert (
        list(risks(path))
        == list(risks(path, "--config", text_file("c.toml", f'encoding = "{encoding}"')))
        == [name]
    )


def test_a_separator_line_and_a_row_that_is_too_long(text_file):
    assert risks(text_file("a.tsv", "sep=;\r\n" + delimited([HEADER, FIRE, GUST], ";"))) == BOTH
    assert ("unread-column", "G2") in places(
        text_file("b.csv", delimited([HEADER]) + "Fire,Burn,4,3,Foam, net,2\n")
    )


def test_xls_with_merged_hidden_and_error_cells(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Log", cell_overwrite_ok=True)
    for r, row in enumerate([HEADER, FIRE, changed(GUST, C=None), changed(FIRE, B="Smoke")]):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    sheet.write_merge(1, 2, 2, 2, 4)
    sheet.row(2).hidden = True
    sheet.row(3).set_cell_error(3, "#DIV/0!")
    book.save(tmp_path / "log.xls")
    assert risks(tmp_path / "log.xls") == {
        "Burn": (12, 8),
        "Tip-over": (16, 12),
        "Smoke": (None, 8),
    }
    assert {("hidden-data", "A3"), ("unreadable-formula", "D4")} <= set(
        places(tmp_path / "log.xls")
    )


def test_ods_with_merged_hidden_repeated_and_annotated_cells(tmp_path):
    merged = '<t:table-cell t:number-rows-spanned="2" o:value-type="float" o:value="4"/>'
    noted = (
        "<t:table-cell><o:annotation><x:p>Check</x:p></o:annotation><x:p>Burn</x:p></t:table-cell>"
    )
    rows = [
        ods_row(HEADER),
        ods_row(changed(FIRE, B=noted, C=merged)),
        ods_row(changed(GUST, C="<t:covered-table-cell/>"), 't:visibility="filter"'),
        ods_row(
            ['<t:table-cell t:number-columns-repeated="16384"/>'],
            't:number-rows-repeated="1048000"',
        ),
    ]
    path = ods(tmp_path / "log.ods", rows)
    assert risks(path) == {"Burn": (12, 8), "Tip-over": (16, 12)}
    assert ("hidden-data", "A3") in places(path)


@pytest.mark.parametrize("name", ["macro.xlsm", "misnamed.xls", "misnamed.csv"])
def test_a_workbook_is_known_by_its_content(name, workbook, tmp_path):
    assert risks(workbook([HEADER, FIRE, GUST]).replace(tmp_path / name)) == BOTH


@pytest.mark.parametrize(
    ("stored", "expected"), [(b"<v>3</v>", (12, 8)), (b"<v>0</v>", (None, 8)), (b"", (None, 8))]
)
def test_a_formula_counts_by_its_stored_value(stored, expected, workbook):
    path = workbook([HEADER, changed(FIRE, D="=1+2")])
    rewritten(path, SHEET, lambda xml: xml.replace(b"<v />", stored).replace(b"<v></v>", stored))
    assert risks(path) == {"Burn": expected}
    assert places(path) == [("unreadable-formula", "D2")] * (expected[0] is None)


def test_formatted_empty_rows_are_passed_over_and_later_data_is_not(workbook, monkeypatch):
    empty = b"".join(
        b'<row r="%d"><c r="A%d" s="0"/><c r="B%d" s="0"/></row>' % (n, n, n)
        for n in range(3, 90000)
    )
    path = workbook(
        [HEADER, FIRE], lambda book: [book["Main"].cell(90000, n, v) for n, v in enumerate(GUST, 1)]
    )
    rewritten(path, SHEET, lambda xml: xml.replace(b'<row r="90000"', empty + b'<row r="90000"'))
    monkeypatch.setattr(limits, "CONTENT_BYTES", len(empty) // 4)
    assert risks(path) == BOTH


def test_a_range_merged_over_the_whole_sheet_costs_only_its_data(workbook):
    merge = b'</sheetData><mergeCells><mergeCell ref="F2:XFD1048576"/></mergeCells>'
    path = rewritten(
        workbook([HEADER, FIRE, GUST[:5]]), SHEET, lambda xml: xml.replace(b"</sheetData>", merge)
    )
    assert risks(path) == {"Burn": (12, 8), "Tip-over": (8, 4)}


@pytest.mark.parametrize(
    "limit",
    [
        "FILE_BYTES",
        "UNPACKED_BYTES",
        "CONTENT_BYTES",
        "FILLED_CELLS",
        "SPANNED_CELLS",
        "CELL_CHARACTERS",
        "TEXT_CHARACTERS",
    ],
)
def test_each_limit_is_enforced(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 20)
    assert "past the limit of 20 " in refusal("score", HIKER)


def test_a_far_cell_and_repeated_cells_are_refused_before_they_are_allocated(workbook, tmp_path):
    far = workbook([HEADER, FIRE], lambda book: book["Main"].cell(1048576, 16384, "x"))
    assert "cell XFD1048576" in refusal("score", far)
    cell = '<t:table-cell t:number-columns-repeated="9999"><x:p>x</x:p></t:table-cell>'
    assert "past the limit" in refusal(
        "score", ods(tmp_path / "a.ods", [ods_row([cell], 't:number-rows-repeated="999999999"')])
    )


def test_entities_are_never_expanded(workbook, text_file, tmp_path):
    doctype = '<!DOCTYPE x [<!ENTITY a "Fire">]>'
    paths = [
        rewritten(workbook([HEADER, FIRE]), SHEET, lambda xml: doctype.encode() + xml),
        rewritten(workbook([HEADER, FIRE]), "xl/styles.xml", lambda xml: doctype.encode() + xml),
        ods(tmp_path / "a.ods", [ods_row(HEADER), ods_row(changed(FIRE, A="&a;"))], doctype),
        text_file("a.rdf", doctype + "<x>&a;</x>"),
    ]
    for path in paths:
        assert "XML entities" in refusal("score", path)


def test_a_remote_context_is_never_fetched(text_file):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        address = f"http://127.0.0.1:{server.getsockname()[1]}/context"
        for context in (address, [{"@import": address}]):
            path = text_file("a.jsonld", json.dumps({"@context": context, "@id": "urn:a"}))
            assert "none is ever fetched" in refusal("score", path)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("name", "opening"),
    [("a.jsonld", "["), ("a.ttl", "[ <urn:p> "), ("a.ttl", "<< "), ("a.rdf", "<a>")],
)
def test_deep_nesting_is_refused(name, opening, text_file):
    assert "levels of nesting" in refusal("score", text_file(name, opening * 50000))


PIECES = [
    *LOG,
    *BOW_TIES,
    *[
        "Risk",
        "Impact",
        "From",
        "To",
        "Event",
        "Top Event?",
        "Barrier",
        "Integrity",
        "Control Name",
        "Strength",
        "Type",
    ],
]
PIECES += [
    *[
        "Escalation Factor",
        "Degraded Control",
        "Status",
        "Acceptable?",
        "Residual",
        "Approved by",
        "OR",
        "None",
        "Remote",
        "High",
        "Demands",
    ]
]
NOISE = [
    *"\n;,()[]-–.=?#\\\"'•%{}",
    "3",
    "0",
    "5",
    "3C",
    "1e999",
    "²",
    "٣",
    "9" * 400,
    "\u202e",
    "İ",
    "🛩",
    "#REF!",
    " ",
    "x",
]


def fuzzed_rows(rng):
    def text():
        return "".join(
            rng.choices(
                rng.choice([PIECES, NOISE, PIECES + NOISE]), k=rng.choice([0, 1, 1, 1, 2, 5])
            )
        )

    header = rng.choice(
        [LOG, BOW_TIES, rng.sample(PIECES, 6), ["From", "To", "Controls", "Likelihood"]]
    )
    header = [name + text() if rng.random() < 0.1 else name for name in header] + rng.sample(
        PIECES, rng.randint(0, 3)
    )
    rows = [
        [rng.choice([text(), text(), rng.choice(ROW)]) for _ in header]
        for _ in range(rng.randint(1, 6))
    ]
    rows.insert(rng.choice([0, 0, 0, 1]), header)
    return list(zip(*rows, strict=True)) if rng.random() < 0.2 else rows


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sampled(2)
def test_fuzzed_tables_are_read_or_refused(seed, text_file):
    rng, read = random.Random(seed), 0
    for _ in range(100):
        path = text_file("fuzz.csv", delimited(fuzzed_rows(rng)))
        try:
            ora_kg.load(path).explain()
            read += 1
        except ora_kg.InputError as error:
            assert "fuzz.csv" in str(error)
    assert read > 20


@pytest.mark.parametrize("seed", range(2))
def test_damaged_workbooks_are_read_or_refused(seed, workbook):
    rng, refused = random.Random(seed), 0

    def damage(xml):
        at = rng.randrange(len(xml))
        return (
            xml[:at]
            + rng.choice([b"", b"9", b"<", b'"', b"-1", b"ZZZ"])
            + xml[at + rng.randint(0, 4) :]
        )

    for _ in range(40):
        path = rewritten(
            workbook([HEADER, FIRE, GUST]), rng.choice([SHEET, "xl/workbook.xml"]), damage
        )
        try:
            ora_kg.load(path)
        except ora_kg.InputError as error:
            refused += path.name in str(error)
    assert refused > 10
