"""The impact of a change as text, and as a tree in the ratings' colours."""

from typing import Any

from ora_kg.methods.contracts.allocation import is_within
from ora_kg.methods.impact.rating import Impact
from ora_kg.names import short_number, tidy, visible

_MEANINGS = {
    "low": "Every gate stays within the limit of its contract. The evidence may still serve.",
    "medium": "A gate exceeds its limit, but the target is still met. New evidence may be needed.",
    "high": "A target is missed. The design, the argument and the evidence need work.",
}
_COLOURS = {"low": "#cfe8c9", "medium": "#ffe9a3", "high": "#f4b0a8", None: "#ffffff"}


def as_text(summary: dict[str, Any]) -> str:
    def figures(row: dict[str, Any], limit: str = "max_allowed") -> str:
        before, after, most = (short_number(row[key]) for key in ("before", "probability", limit))
        return f"{row['event']}: from {before} to {after}, with at most {most} allowed"

    lines = [
        f"Impact: {summary['rating']}. {_MEANINGS[summary['rating']]}",
        figures(summary, "target"),
    ]
    for title, items in (
        ("Changed", list(map(figures, summary["changed"])) or ["nothing"]),
        ("Broken contracts", list(map(figures, summary["broken"]))),
        (
            "Contained by these contracts, which still hold",
            list(map(figures, summary["contained_by"])),
        ),
        ("Suspect components, to review", summary["components"]),
        (
            "Suspect claims of the safety argument, to review",
            [f"{claim['text']} ({claim['id']})" for claim in summary["claims"]],
        ),
        ("Suspect evidence, to review", summary["evidence"]),
    ):
        lines += ["", title, *(f"  {tidy(item)}" for item in items)] if items else []
    return "".join(f"{visible(line)}\n" for line in lines)


def as_picture(impact: Impact, file_format: str) -> bytes:
    """Draw the tree. Above 60 parts, only the gates above a change show their inputs."""
    import graphviz

    from ora_kg.draw.dot import dot_label
    from ora_kg.draw.render import rendered
    from ora_kg.draw.text import wrap

    structure, contracts = impact.contracts.structure, impact.contracts
    opened = set(structure.gates)
    if len(structure.parts) > 60:
        opened = {structure.top}
        for number, gate in sorted(structure.gates.items()):
            if (opened | impact.changed).intersection(gate.inputs):
                opened.add(number)
    dot = graphviz.Graph(
        "diagram",
        graph_attr={"bgcolor": "white", "pad": "0.2"},
        node_attr={"fontname": "Helvetica", "fontsize": "11", "shape": "box", "color": "#333333"},
    )
    shown = {structure.top}.union(
        *(structure.gates[n].inputs for n in opened & structure.gates.keys())
    )
    for part in sorted(shown, reverse=True):
        rating, drawn_gate = impact.rating_of(part), structure.gates.get(part)
        before, after = (short_number(side[part]) for side in (contracts.current, impact.after))
        lines = list(wrap(structure.label[part], 150, 11))
        lines += [f"P = {after}" if before == after else f"P = {after}, was {before}"]
        lines += [f"Allowed {short_number(contracts.limits[part])}"]
        if part in impact.containing:
            lines.append("Its contract holds")
        elif rating:
            remark = ": broken" if part in impact.broken else ""
            lines.append(f"{rating.title()} impact{remark}")
        if rating == "low" and not is_within(impact.after[part], contracts.limits[part]):
            lines += wrap("Over its share, but the contract above has room", 150, 11)
        if drawn_gate:
            vote = f"{drawn_gate.needs} of {len(drawn_gate.inputs)}"
            lines.append(
                "OR"
                if drawn_gate.needs == 1
                else "AND"
                if drawn_gate.needs == len(drawn_gate.inputs)
                else vote
            )
        style = "filled" if drawn_gate else "filled,rounded"
        dot.node(f"n{part}", dot_label(lines), style=style, fillcolor=_COLOURS[rating])
        for other in drawn_gate.inputs if drawn_gate and part in opened else ():
            dot.edge(f"n{part}", f"n{other}", color="#333333")
    return rendered(
        str(dot.source), file_format, "dot", {"diagram": f"Impact on {structure.title}"}
    )
