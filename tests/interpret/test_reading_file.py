"""The exported reading, which pins what was inferred. Seeded random and garbled registers."""

import random
import re
import tomllib

import pytest

from tests.interpret.test_bow_tie_layouts import BODY, HEAD, barrier_list
from tests.interpret.test_columns import LIKELY, SPLIT
from tests.interpret.test_languages import REGISTERS, words_of
from tests.interpret.test_own_scales import (
    BANDED,
    BANDS,
    CLASSES,
    GRID,
    LETTERED,
    PAIRS,
    RANKS,
    SLIPS,
    TENS,
    bands_with,
    grid,
    log,
    rejected,
)
from tests.interpret.test_rows import IN_SECTIONS, PLAN, TABLE
from tests.reading_support import (
    EFFECTS,
    HAZARDS,
    LIKELIHOODS,
    LOWERED,
    MEASURES,
    PRODUCTS,
    RESIDUALS,
    SEVERITIES,
    reading_of,
    register,
    remarked,
    scored,
    scores,
    write_as,
)
from tests.support import BOW_TIES, CASES, ROW, findings, places, rows_of, run

STAGED = register(
    "Hazard|Effect|Severity|Likelihood|Controls|New likelihood",
    *(HAZARDS, EFFECTS, SEVERITIES, LIKELIHOODS, MEASURES, LOWERED),
)
BOOKS = {
    "plain": STAGED,
    "repeated letters": [["Hazard", "E", "C", "L", "Controls", "L"], *STAGED[1:]],
    "sections": IN_SECTIONS,
    "with a plan": {"Register": TABLE, "Action plan": PLAN},
    "two tables on a sheet": [*TABLE, [], *log(BANDED)],
    "grid": {"Register": log(PAIRS), "Matrix": grid(GRID, down=-1)},
    "grid of ranks": {"Register": log(PAIRS), "Matrix": grid(RANKS)},
    "limits": {"Log": log(BANDED), "Key": bands_with("Acceptable", "Tolerable", "Unacceptable")},
    "classes in rows": log(PAIRS[::2], "Risk level", CLASSES[::2]),
    "wrong RPN": SLIPS["wrong RPN"][0],
    "fractions": log([("1/10,000", 5), ("1/100", 2), ("1/10", 1)]),
    "doubtful rating": log([(2, 3), ("4 - Remote", 2), (3, 3)]),
    "barrier list": barrier_list(),
    "terms down a column": list(zip(BOW_TIES, ROW, strict=True)),
}


def result(*arguments):
    """The scores, and the findings but for those that a reading is meant to settle."""
    outcome = run("score", *arguments)
    found = re.findall(r"(?m)^(.*): \w+ \[(?!assumed-reading)([\w-]+)\]", outcome.stderr)
    assert outcome.exit_code in (0, 1), outcome.stderr
    return outcome.stdout, found


def corrected(reading, old, new):
    text = reading.read_text("utf-8")
    assert old in text
    reading.write_text(text.replace(old, new), "utf-8")
    return reading


@pytest.mark.parametrize("case", BOOKS)
@pytest.mark.sampled(2)
def test_the_reading_gives_the_same_result(case, workbook):
    path = workbook(BOOKS[case])
    assert result(path, "--config", reading_of(path)) == result(path)


@pytest.mark.parametrize("name", ["sheet-per-bowtie-centred.xlsx", "degradation-columns.csv"])
def test_the_reading_of_a_bow_tie_gives_the_same_result(name, tmp_path):
    path = tmp_path / name
    path.write_bytes((CASES / "reading" / name).read_bytes())
    assert result(path, "--config", reading_of(path)) == result(path)


@pytest.mark.parametrize("suffix", [".docx", ".md"])
def test_the_reading_of_a_continued_table_gives_the_same_result(suffix, tmp_path):
    path = write_as(tmp_path / f"a{suffix}", [HEAD, *BODY[:3], [None] * 5, HEAD, *BODY[3:]])
    assert scored("initial_risk", path, "--config", reading_of(path)) == PRODUCTS


def test_the_reading_settles_an_assumption(workbook):
    path = workbook(LIKELY)
    reading = reading_of(path)
    assert scored("initial_risk", path, "--config", reading) == PRODUCTS
    assert remarked(path, "--config", reading) == []


@pytest.mark.parametrize(
    ("rows", "code"), [(SPLIT, "unclear-column"), (log(LETTERED), "unknown-scale")]
)
def test_the_reading_keeps_an_open_question_open(rows, code, workbook):
    path = workbook(rows)
    reading = reading_of(path)
    assert set(scored("initial_risk", path, "--config", reading)) == {None}
    assert code in dict(places(path, "--config", reading))


def test_the_reading_of_an_unreadable_column_gives_the_same_result(workbook):
    path = workbook(log([(7, 5), (3, "1e999"), (9, 1)]))
    assert result(path, "--config", reading_of(path)) == result(path)


def test_the_reading_never_pools_sheets_on_different_scales(workbook):
    rising = [["Hazard", "Likelihood", "Severity (1 = least, 5 = worst)"], *log(BANDED)[1:]]
    falling = [["Hazard", "Likelihood", "Severity (1 = worst, 5 = least)"], ["Flood", 2, 1]]
    path = workbook({"Field": rising, "Office": falling})
    assert scored("initial_risk", path)[-1] is None
    assert scored("initial_risk", path, "--config", reading_of(path))[-1] is None


def test_the_reading_of_a_pinned_reading_is_the_same(workbook):
    path = workbook(BOOKS["limits"])
    pinned = reading_of(path).replace(path.with_name("pinned.toml"))
    again = reading_of(path, "--config", pinned)
    assert tomllib.loads(again.read_text("utf-8")) == tomllib.loads(pinned.read_text("utf-8"))


def test_a_corrected_column_changes_the_reading(workbook):
    path = workbook(STAGED)
    reading = corrected(reading_of(path), 'columns.effect = "Effect"', 'columns.cause = "Effect"')
    assert set(EFFECTS).isdisjoint(scored("effect", path, "--config", reading))


def test_a_note_is_made_a_term_by_one_line(workbook):
    path = workbook(
        register("Hazard|Severity|Likelihood|Remarks", HAZARDS, SEVERITIES, LIKELIHOODS, EFFECTS)
    )
    reading = corrected(reading_of(path), "columns.notes =", "columns.effect =")
    assert scored("effect", path, "--config", reading) == EFFECTS


def test_a_limit_is_set_by_one_line(workbook):
    path = workbook({"Register": log(BANDED), "Key": BANDS})
    high = '{ label = "High"'
    reading = corrected(reading_of(path), high, f'{high}, acceptability = "unacceptable"')
    assert rejected(path, "--config", reading) == [6, 7]


def test_the_reading_survives_an_inserted_column_and_a_new_file_name(workbook):
    reading = reading_of(workbook(STAGED))
    revised = workbook([[own, *row] for own, row in zip(["Site", *"NNSSEW"], STAGED, strict=True)])
    assert scores("initial_risk residual_risk", revised, "--config", reading) == [
        PRODUCTS,
        RESIDUALS,
    ]


def test_an_inserted_column_never_shifts_pinned_letters_silently(workbook):
    rows = [["Hazard", "Effect", "Severity", "Likelihood", "Controls", "Likelihood"], *STAGED[1:]]
    reading = reading_of(workbook(rows))
    cells = ["Crew size", 2, 2, 1, 3, 2, 1]
    revised = workbook([[*row[:3], own, *row[3:]] for own, row in zip(cells, rows, strict=True)])
    outcome = run("validate", revised, "--config", reading)
    is_told = outcome.exit_code == 2 or remarked(revised, "--config", reading)
    assert is_told or scored("initial_risk", revised, "--config", reading) == PRODUCTS


def test_the_reading_of_numbers_as_typed_admits_a_new_row(workbook):
    reading = reading_of(workbook(log(TENS)))
    assert scored("initial_risk", workbook(log([*TENS, (3, 7)])), "--config", reading)[-1] == 21


def test_the_reading_keeps_waivers_levels_and_words(workbook, text_file):
    given = """[levels]\nmissing-value = "error"\n[effectiveness]\n"Very good" = 4
        [words.cells]\nor = "neu"
        [[waiver]]\ncode = "stated-value-differs"\ncell = "D4"\nreason = 'Agreed "as is"'"""
    path = workbook(SLIPS["wrong product"][0])
    reading = reading_of(path, "--config", text_file("c.toml", given))
    assert tomllib.loads(given).items() <= tomllib.loads(reading.read_text("utf-8")).items()
    assert [own["waiver"] for own in findings(path, "--config", reading)] == ['Agreed "as is"']


def random_register(rng):
    """Rows with their columns in any order, and the risk of each hazard."""
    headings, words, hazards, controls = words_of(rng.choice(list(REGISTERS)))
    five, ten = ({level: level for level in range(1, top + 1)} for top in (5, 10))
    in_words = dict(zip(words, (1, 2, 3), strict=True))
    scales = rng.choice(
        [
            (five, five),
            (ten, ten),
            (in_words, in_words),
            ({own: own for own in (0.5, 3, 6, 10)}, {own: own for own in (1, 7, 15, 40)}),
            ({f"{own}%": own / 100 for own in (5, 20, 35, 90)}, five),
        ]
    )
    count = rng.randint(10, 14)
    # Every level is used, so that the ranks of words are beyond doubt.
    cells = [
        rng.sample([*own, *rng.choices(list(own), k=count - len(own))], count) for own in scales
    ]
    names = [f"{rng.choice(hazards)} {'ABCDEFGHIJKLMN'[at]}{at}" for at in range(count)]
    columns = list(zip(headings, [names, *cells, rng.choices(controls, k=count)], strict=True))
    columns += [("ID", range(1, count + 1))] * rng.randint(0, 1)
    rng.shuffle(columns)
    rows = register("|".join(own for own, _ in columns), *(own for _, own in columns))
    expected = [scales[0][one] * scales[1][other] for one, other in zip(*cells, strict=True)]
    return rows, dict(zip(names, expected, strict=True))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sampled(2)
def test_a_random_register_scores_as_by_hand_with_or_without_its_reading(seed, tmp_path):
    rng = random.Random(seed)
    rows, expected = random_register(rng)
    titles = ["Moss & Reed Ltd", "Risk assessment 2025", "Revision 3"][: rng.randint(0, 3)]
    path = write_as(tmp_path / f"a.{rng.choice(['xlsx', 'csv', 'docx', 'md'])}", rows, titles)
    found = rows_of("score", path)
    assert {row["top_event"]: row["initial_risk"] for row in found} == pytest.approx(expected)
    assert rows_of("score", path, "--config", reading_of(path)) == found


ODD_CELLS = [
    *(None, 0, -1, 2.5, 1e300, 10**30, True, "NaN", "inf", "1e999", "1/0", "0%", "²", "٣", "½"),
    *(
        "-",
        "x",
        "?",
        "OR",
        "\n",
        "3\n4",
        "5-1",
        "1-1000000",
        "3C",
        "IV",
        "#REF!",
        "=1/0",
        '"',
        "\\",
    ),
    *("Hazard", "Severity", "Likelihood", "Risk", "Top event", "Side", "Low", "High", "低"),
    *("1 = worst", "Severity (0-0)", "Low 9-1", "12 High", "Unacceptable", "Example", "ditto"),
    *('=IF(B2>3,"High",', '=IF(B2/0>1,"High","Low")', "=B2*B2", "=ZZ9*A0", "x" * 300),
]


def garbled(rows, rng):
    width = max(map(len, rows), default=0)
    rows = [[*row, *[None] * (width - len(row))] for row in rows]
    for _ in range(rng.randint(1, 8) if rows else 0):
        one, other = rng.choice(rows), rng.choice(rows)
        at, to = rng.randrange(width), rng.randrange(width)
        match rng.randrange(8):
            case 0:
                one[at], other[to] = other[to], one[at]
            case 1:
                rng.shuffle(one)
            case 2:
                rows.insert(rng.randrange(len(rows)), list(one))
            case 3:
                for row in rows[1:]:
                    row[at] = rng.choice(ODD_CELLS[:20])
            case _:
                one[at] = rng.choice(ODD_CELLS)
    return list(zip(*rows, strict=True)) if rng.random() < 0.1 else rows


@pytest.mark.parametrize("seed", [*range(10), 314, 358])
@pytest.mark.sampled(2)
def test_a_garbled_register_is_read_or_refused_and_its_reading_can_be_used(seed, workbook):
    rng = random.Random(seed)
    book = rng.choice(list(BOOKS.values()))
    sheets = book if isinstance(book, dict) else {"Main": book}
    path = workbook({title: garbled(rows, rng) for title, rows in sheets.items()})
    first = run("score", path, "--explain")
    if first.exit_code == 2:
        assert path.name in first.stderr
    else:
        again = run("score", path, "--config", reading_of(path))
        assert again.stdout == first.stdout, again.stderr


def test_polish_text_is_guessed_and_the_guess_is_written_down(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Hazard,Likelihood,Severity\nHałas,2,3\nPożar,1,5\n", "cp1250")
    assert scored("top_event", path) == ["Hałas", "Pożar"]
    assert 'encoding = "cp1250"' in reading_of(path).read_text("utf-8")
