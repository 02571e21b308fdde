"""The report: a folder with a page, the graph, the scores, the findings and the diagrams."""

from pathlib import Path

import jinja2
import pyoxigraph as ox

from ora_kg.analysis import Analysis
from ora_kg.present import findings, tables
from ora_kg.present.colours import UNKNOWN, category_colours
from ora_kg.present.diagram.drawings import bow_ties
from ora_kg.present.diagram.render import is_our_svg, render
from ora_kg.present.output import write_files
from ora_kg.resources import TEMPLATES
from ora_kg.version import __version__


def write_report(analysis: Analysis, folder: Path) -> Path:
    """Returns the page's path."""
    pictures = bow_ties(analysis)
    diagrams = {folder / "diagrams" / f"{p.name}.svg": render(p, "svg") for p in pictures}
    acceptability = {c.label: c.acceptability for c in analysis.matrix.categories}
    verdicts = [
        acceptability.get(str(row["residual_category"]), "unknown") for row in analysis.scores.rows
    ]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(
        version=__version__,
        files=list(analysis.files),
        matrix=analysis.matrix,
        colours=category_colours(analysis.matrix),
        unknown_colour=UNKNOWN,
        scores=analysis.scores.rows,
        verdicts=verdicts,
        validation=analysis.validation,
        summary=findings.summary(analysis.validation),
        pictures=pictures,
        explanation=analysis.explanation,
    )
    files = diagrams | {
        folder / "graph.ttl": analysis.graph.serialize(ox.RdfFormat.TURTLE),
        folder / "scores.csv": tables.formatted(analysis.scores, "csv").encode(),
        folder / "findings.json": findings.as_json(analysis.validation).encode(),
        folder / "index.html": page.encode(),
    }
    write_files(files, analysis.protected)
    # The picture of a hazard that has since been renamed would show old numbers.
    for path in (folder / "diagrams").glob("*.svg"):
        if path not in diagrams and path.is_file() and is_our_svg(path.read_bytes()):
            path.unlink()
    return folder / "index.html"
