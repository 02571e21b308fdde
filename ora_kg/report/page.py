"""Fills in the report's page."""

import base64
import hashlib
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

import jinja2
from markupsafe import Markup

from ora_kg.analysis import Analysis
from ora_kg.draw.picture import item_id
from ora_kg.errors import Place
from ora_kg.names import short_number
from ora_kg.output import findings
from ora_kg.output.colours import UNCLASSED, UNKNOWN, category_colours
from ora_kg.progress import tracked
from ora_kg.report.barriers import barriers_of
from ora_kg.report.items import items_json
from ora_kg.report.register import register_of
from ora_kg.report.verdict import verdict_of
from ora_kg.resources import METHODS, TEMPLATES
from ora_kg.version import __version__

QUERIES = (
    *("scores", "crew-checklist", "barrier-register", "critical-barriers", "actions"),
    *("matrix-counts", "why"),
)
"""The named queries that the page is made from, in the order in which it needs them."""

# Quotation marks in users' text are escaped, so these can only match attributes.
_SVG_CLUTTER = (
    *(b' xml:space="preserve"', b' text-anchor="middle"', b' font-family="Helvetica,sans-Serif"'),
    *(
        b' xmlns="http://www.w3.org/2000/svg"',
        b' xmlns:xlink="http://www.w3.org/1999/xlink"',
        b"\n",
    ),
)
_SVG_ID = re.compile(rb' id="[^"]*"')


class Figure(NamedTuple):
    kind: str
    """In the plural, for the title of the section."""
    top_event: str
    title: str
    svg: Callable[[], bytes]


@cache
def _environment() -> jinja2.Environment:
    """It keeps the compiled templates, which take longer to make than a small page."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([TEMPLATES / "report", METHODS]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"item_id": item_id, "inline": _inline, "short": short_number}
    environment.filters["place"] = lambda own: Place(own.file, own.sheet, own.cell).within_file()
    return environment


def page(analysis: Analysis, figures: list[Figure], is_live: bool = False) -> Iterator[bytes]:
    """All that needs no figure is worked out first, as the figures may still be being drawn.

    A live page is made anew with every save, and leaves out what is slow and seldom looked at.
    """
    environment, colours = _environment(), category_colours(analysis.matrix)
    parts = [
        (
            part,
            Markup(
                environment.get_template(f"{method.folder}/section.html").render(
                    part.values, colours=colours, is_live=is_live
                )
            ),
        )
        for method in analysis.methods
        if (part := method.report_part(analysis))
    ]
    decided = {event: own for part, _ in parts for event, own in part.decisions.items()}
    register = register_of(analysis, decided)
    script = (TEMPLATES / "report" / "report.js").read_text("utf-8")
    checklists = defaultdict(list)
    for row in analysis.named_answer("crew-checklist").rows:
        checklists[row["crew_role"]].append(row)
    pieces = environment.get_template("report.html").generate(
        version=__version__,
        colours=colours,
        inputs=analysis.hashes,
        details=analysis.facts.details,
        barriers=barriers_of(analysis),
        matrix=analysis.matrix,
        unknown_colour=UNKNOWN,
        parts=parts,
        verdict=verdict_of(analysis, register, [part for part, _ in parts]),
        register=register.rows,
        overview=register,
        basis=analysis.reading.scales.basis,
        unclassed_colour=UNCLASSED,
        verdicts=Counter(row["verdict"] for row in register.rows),
        cells={(r["_row"], r["_column"]): r for r in analysis.named_answer("matrix-counts").rows},
        validation=analysis.validation,
        summary=findings.summary(analysis.validation),
        figures=tracked(figures, "Drawing"),
        figures_title=" and ".join(dict.fromkeys(["Bow ties", *(own.kind for own in figures)])),
        checklists=checklists,
        explanation=analysis.explanation,
        items=_put_by(items_json(analysis)),
        style=Markup((TEMPLATES / "report" / "report.css").read_text("utf-8")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return (piece.encode() for piece in pieces)


def _put_by(pieces: Iterable[str]) -> Iterator[Markup]:
    """Work the text out now, and keep it compressed until it is needed. It is escaped already."""
    remaining, packed = iter(pieces), []
    while text := "".join(islice(remaining, 1000)):
        packed.append(zlib.compress(text.encode(), 1))
    return (Markup(zlib.decompress(own).decode()) for own in packed)


def _inline(svg: bytes) -> Markup:
    """Less what the page's style sheet says once for all. Text in it is escaped already."""
    svg = _SVG_ID.sub(b"", svg[svg.index(b"<svg") :])
    for clutter in _SVG_CLUTTER:
        svg = svg.replace(clutter, b"")
    return Markup(svg.decode())
