"""Seeded generators of workbooks for the benchmarks."""

import random
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook, load_workbook

BOW_TIE_HEADER = [
    "Hazardous Activity",
    "Top Event",
    "Cause",
    "Likelihood of the cause leading to the top event",
    "Prevention Control",
    "Effect",
    "Likelihood of the top event leading to the effect",
    "Recovery Control",
    "Initial Severity",
]
LOG_HEADER = [
    *("ID", "Phase of Flight", "Hazard", "Effect", "Severity", "Components Involved", "Notes"),
    *("Unmitigated Likelihood", "Unmitigated Risk Score", "Considerations and Mitigations"),
    *("Mitigated Likelihood", "Residual Risk Score", "Residual Risk Acceptable?"),
]


def save(path: Path, sheets: dict[str, list[list]]) -> Path:
    workbook = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def bow_ties(path: Path, count: int) -> Path:
    """Bow ties of 4 causes, 3 effects and 2 controls on each pathway, ten to an activity."""
    rng = random.Random(count)
    rows, controls = [BOW_TIE_HEADER], [["Control Name", "Control Strength"]]

    def pathway(name):
        names = [f"First guard against {name}", f"Second guard against {name}"]
        controls.extend([control, rng.randint(1, 5)] for control in names)
        return [name, rng.randint(1, 5), "\n".join(names)]

    for number in range(count):
        for line in range(4):
            row = [f"Mission {number // 10}", f"Upset {number}", *pathway(f"fault {number}.{line}")]
            if line < 3:
                row += [*pathway(f"loss {number}.{line}"), rng.randint(1, 5)]
            rows.append(row)
    return save(path, {"Bow ties": rows, "Controls": controls})


def hazard_log(path: Path, count: int) -> Path:
    """All thirteen columns, with a hazard, an effect and two mitigations of its own in each row."""
    rng = random.Random(count)
    rows = [LOG_HEADER]
    for n in range(count):
        severity, before = rng.randint(1, 5), rng.randint(1, 5)
        after = rng.randint(1, before)
        rows.append(
            [
                *(f"H-{n}", f"Phase {n // 500}", f"Upset {n}", f"Loss {n}", severity),
                *(f"Part {n % 40}", f"Remark {n}", before, before * severity),
                f"1. First guard {n}\n2. Second guard {n}",
                *(after, after * severity, "Yes" if after * severity < 12 else "No"),
            ]
        )
    return save(path, {"Log": rows})


def formatted_to_the_end(source: Path, path: Path) -> Path:
    """A copy of a one-sheet workbook with thirteen formatted, empty cells in every further row."""
    with ZipFile(source) as plain, ZipFile(path, "w", ZIP_DEFLATED) as copy:
        for name in plain.namelist():
            head, end, tail = plain.read(name).partition(b"</sheetData>")
            with copy.open(name, "w") as part:
                part.write(head)
                for row in range(head.count(b"<row ") + 1, 2**20 + 1) if end else ():
                    cells = "".join(f'<c r="{letter}{row}" s="0"/>' for letter in "ABCDEFGHIJKLM")
                    part.write(f'<row r="{row}">{cells}</row>'.encode())
                part.write(end + tail)
    return path


def architecture(path: Path, links: list[tuple[str, str, str]], top_events: list[str]) -> Path:
    pathways = [["Hazardous Activity", "From", "To", "Controls", "Likelihood"]]
    pathways += [["Mission", start, end, controls, 4] for start, end, controls in links]
    events = [["Hazardous Activity", "Event", "Top Event?", "Severity"]]
    events += [["Mission", name, "yes", None] for name in top_events]
    events.append(["Mission", links[-1][1], None, 5])
    return save(path, {"Pathways": pathways, "Events": events})


def chain_links(events: int) -> list[tuple[str, str, str]]:
    return [(f"E{n}", f"E{n + 1}", f"Guard {n}") for n in range(events - 1)]


def diamond_links(diamonds: int) -> list[tuple[str, str, str]]:
    """Four events to a diamond, and two routes through each."""
    links = []
    for n in range(diamonds):
        for side in "LR":
            links.append((f"In {n}", f"{side} {n}", f"Guard into {side} {n}"))
            links.append((f"{side} {n}", f"Out {n}", f"Guard out of {side} {n}"))
        if n + 1 < diamonds:
            links.append((f"Out {n}", f"In {n + 1}", f"Guard between {n}"))
    return links


def with_weaker_controls(source: Path, path: Path) -> Path:
    """A copy in which every hundredth control has strength 1."""
    workbook = load_workbook(source)
    for row in range(2, workbook["Controls"].max_row, 100):
        workbook["Controls"].cell(row, 2).value = 1
    workbook.save(path)
    return path


def fault_tree(path: Path, events: int, seed: int = 0) -> Path:
    """AND, OR and voting gates, of which about a third share an input with a neighbour."""
    rng = random.Random(seed)
    layer = [f'<basic-event name="e{number}"/>' for number in range(events)]
    lines = [
        f'<define-basic-event name="e{n}"><float value="{rng.choice([0.1, 0.01, 1e-4])}"/>'
        "</define-basic-event>"
        for n in range(events)
    ]
    while len(layer) > 1:
        above = []
        for start in range(0, len(layer), 3):
            inputs = layer[max(0, start - (rng.random() < 0.35)) : start + 3]
            tag = rng.choice(["or", "or", "and", "atleast"] if len(inputs) > 2 else ["or", "and"])
            opening = 'atleast min="2"' if tag == "atleast" else tag
            formula = f"<{opening}>{''.join(inputs)}</{tag}>" if len(inputs) > 1 else inputs[0]
            above.append(f'<gate name="g{len(lines)}"/>')
            lines.append(f'<define-gate name="g{len(lines)}">{formula}</define-gate>')
        layer = above
    body = "\n".join(lines)
    path.write_text(f'<opsa-mef><define-fault-tree name="t">{body}</define-fault-tree></opsa-mef>')
    return path
