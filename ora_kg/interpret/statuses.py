"""Reads whether a control is in place: from its status, its column's heading or its name."""

import re

from ora_kg.interpret.headings import meaning_of
from ora_kg.interpret.lexicon import is_word, lexicon, phrases_in, remembered
from ora_kg.interpret.table import Column
from ora_kg.interpret.values import answer
from ora_kg.model.languages import fold, tokens
from ora_kg.names import name_key

EXISTING, NEW, PLANNED, WITHDRAWN = "existing", "new", "planned", "withdrawn"
STRUCK_OUT = "struck out"

_WITHDRAWN = re.compile(
    r"removed|deleted|withdrawn|retired|rejected|cancel|obsolete|abandoned|dropped|disabled|"
    r"decommissioned|discontinued|superseded|inactive|inoperative|unserviceable|out of service|"
    r"expired|suspended|failed|"
    r"\b(?:not|no longer) (?:in |be )?(?:place|use|service|fitted|installed|implemented|"
    r"available|active|operational)"
)
_SIGN_OF_A_REMARK = re.compile(r"[)\]:–—-]")
_SIGN_OF_A_DATE = re.compile(r"20[0-9]{2}|[Qq][1-4]|[^ -~]")
_REMARK = re.compile(r"[(\[]([^()\[\]]{2,40})[)\]]|^([^:]{2,30}):| [-–—] ([^-–—]{2,40})$")


def status_of(text: str, heading: str = "") -> str | None:
    """EXISTING, NEW, PLANNED or WITHDRAWN. None if the text is none of them."""
    if (said := answer(text)) is not None and not text.isdigit():
        # Under 'Planned?' a yes means that it is not there yet.
        is_there = said != (_status_asked_by(heading) in (PLANNED, NEW))
        if len(text.split()) == 1 and len(text) < 6:
            return EXISTING if is_there else PLANNED
    if text.endswith("?"):
        return None
    for status in (EXISTING, NEW, PLANNED):
        if is_word(status, text):
            return status
    words = name_key(text).split()
    openings = (" ".join(words[:count]) for count in (1, 2))
    opening = next(
        (known for o in openings for known in (EXISTING, NEW, PLANNED) if is_word(known, o)), None
    )
    if opening:
        # 'Planned for May' is planned, but 'Existing, to be replaced' is not plainly in place.
        return PLANNED if opening == PLANNED else None
    return WITHDRAWN if _WITHDRAWN.search(name_key(text)) else None


@remembered
def _status_asked_by(heading: str) -> str:
    """The status that a heading such as 'Control in place?' asks about, if any."""
    words = tokens(heading)
    endings = [" ".join(words[-count:]) for count in (1, 2)]
    return next(
        (status for status in (EXISTING, PLANNED, NEW) for end in endings if is_word(status, end)),
        "",
    )


@remembered
def heads_planned_controls(heading: str) -> bool:
    """Whether the heading is of planned controls only.

    'Proposed controls' is, and 'Existing and planned controls' is not.
    """
    return PLANNED in phrases_in(heading) and not heads_existing_controls(heading)


def heads_existing_controls(heading: str) -> bool:
    """Whether the heading says that controls are in place.

    'Controls to be put in place' does not.
    """
    rest = re.sub(lexicon().pattern(PLANNED), " ", fold(heading))
    return "current" in meaning_of(rest).concepts


def planned_columns(columns: list[Column]) -> list[Column]:
    """The columns of controls that are not in place yet.

    These are headed as planned, or as 'further' beside a column of existing controls.
    """
    existing = [column for column in columns if heads_existing_controls(column.heading)]
    return [
        column
        for column in columns
        if heads_planned_controls(column.heading)
        or (existing and column not in existing and "further" in phrases_in(column.heading))
    ]


def holds_statuses(heading: str, texts: list[str]) -> bool:
    """Whether a column says if controls are in place, going by its cells and its heading."""
    lines = [line for text in texts for line in text.splitlines() if line.strip()]
    said = [line for line in lines if not is_word("of_a_risk", line)]
    if meaning_of(heading).term.endswith("status"):
        return any(status_of(line, heading) for line in said)
    # An export keeps an action that says 'Done' under 'Note: Action'. That is no control's status.
    noted = heading.removeprefix("Note: ")
    if noted != heading and not meaning_of(noted).term.endswith("status"):
        return False
    # Elsewhere only a bare status counts: 'Dropped load' and 'Planned maintenance' are names.
    bare = [
        line
        for line in said
        if is_word(EXISTING, line)
        or is_word(PLANNED, line)
        or (
            _status_asked_by(heading)
            and len(line) < 6
            and not line.isdigit()
            and answer(line) is not None
        )
    ]
    return 2 * len(bare) > len(lines)


def is_named_as_planned(name: str) -> bool:
    """Whether a control's name says that it is not in place.

    Examples are 'Parachute (planned)', 'Parachute (not fitted)' and 'Proposed: a second observer'.
    """
    may_be_dated = name[-1:].isdigit() and _SIGN_OF_A_DATE.search(name)
    if not (may_be_dated or _SIGN_OF_A_REMARK.search(name)):
        return False
    remarks = (text for match in _REMARK.finditer(name[:500]) for text in match.groups() if text)
    return any(map(_says_absent, remarks)) or bool(_dated_plan("").search(fold(name[-80:])))


def _says_absent(remark: str) -> bool:
    is_gone = _WITHDRAWN.fullmatch(name_key(remark)) and remark.lower() != "failed"
    is_open = is_word("placeholder", remark) and not is_word("not_applicable", remark)
    return is_word(PLANNED, remark) or is_open or bool(is_gone)


@remembered
def _dated_plan(_: str) -> re.Pattern[str]:
    """Finds 'planned for 2027' and 'planned Q3', and not 'planned route 2'."""
    return re.compile(rf"{lexicon().pattern(PLANNED)}\W+(?:\w+\W+){{0,2}}(?:20[0-9]{{2}}|q[1-4])\b")
