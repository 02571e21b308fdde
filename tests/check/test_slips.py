"""No single slip lowers a risk without a new finding about it. tests/slips.py has the long run."""

import pytest

from tests.graph.test_current_risk import table
from tests.reading_support import remarked, scored
from tests.slip_assessments import LAYOUTS
from tests.slips import SLIPS_IN_ONE, trial

LOG = [
    "Hazard|Likelihood|Severity|Controls|Residual Likelihood|Residual Severity",
    *("Spill|4|2|Build a bund|1|2", "Fire|5|2|Keep foam|2|1", "Fall|3|3|Fit a rail|2|2"),
]


@pytest.mark.parametrize("layout", range(len(LAYOUTS)))
@pytest.mark.sampled(2)
def test_no_risk_falls_untold(layout):
    for seed in range(layout * SLIPS_IN_ONE, (layout + 1) * SLIPS_IN_ONE):
        _, slip, falls, is_told = trial(seed)
        assert is_told or not falls, slip


@pytest.mark.parametrize(
    ("row", "finding"),
    [
        ("Leak|5|2|Seal it|5||1", ("shifted-cells", "G5")),
        ("Leak|5|2|3|1", ("shifted-cells", "D5")),
    ],
)
def test_a_shifted_row_is_told_and_changes_no_other(row, finding, workbook):
    path = workbook(table(*LOG, row))
    assert scored("initial_risk", path) == [8, 10, 9, 10]
    assert remarked(path) == [finding]


def test_an_empty_side_is_told_where_every_other_row_has_one(workbook):
    threats = [f"Spill|Threat|Leak|{name}" for name in ("Seal", "Alarm", "Patrol")]
    rows = ["Spill||Fire|Foam", "Spill|Consequence|Fumes|Mask", "Spill|Consequence|Fumes|Fan"]
    path = workbook(table("Top Event|Side|Threat / Consequence|Barrier", *threats, *rows))
    assert remarked(path) == [("missing-value", "B5")]


def test_a_newer_error_value_is_no_name(workbook):
    assert ("unreadable-formula", "A5") in remarked(workbook(table(*LOG, "#BUSY!|5|2|Seal it|1|1")))


def test_rows_that_sorting_put_above_the_header_are_told(workbook):
    assert remarked(workbook(table(LOG[1], LOG[2], LOG[0], LOG[3]))) == [("left-out", "A1")]
