"""Chooses an export by the file's suffix, and writes it or the template."""

from collections import Counter
from pathlib import Path

from ora_kg.analysis import Analysis
from ora_kg.config.settings import read_settings
from ora_kg.document.request import DocumentOptions
from ora_kg.errors import BlockedError, InputError
from ora_kg.formats.memory import MemoryFile
from ora_kg.model.fields import STAGES
from ora_kg.model.matrix import builtin_matrix
from ora_kg.output.files import write_files
from ora_kg.resources import TEMPLATES

HAS_MORE_THAN_TABLES = (
    "ASK { { ?node a ora:Gate } UNION { ?node ora:statement ?text ; prov:wasDerivedFrom ?file } }"
)


def write_export(analysis: Analysis, path: Path, options: DocumentOptions) -> None:
    suffix = path.suffix.lower()
    if suffix in (".pdf", ".docx"):
        from ora_kg.document.files import document_bytes

        protected = [*analysis.protected, *(options.earlier.protected if options.earlier else ())]
        write_files({path: document_bytes(analysis, path, options)}, protected)
        return
    if options != DocumentOptions():
        raise InputError(
            "the paper, the sections, an activity and an earlier version apply only to a "
            "document. End its name in .pdf or .docx.",
            str(path),
        )
    if suffix in (".xlsx", ".sadl") and analysis.graph.ask(HAS_MORE_THAN_TABLES):
        raise InputError(
            "this format cannot hold fault trees or arguments. Export the other inputs by "
            "themselves, and keep those files beside the result.",
            str(path),
        )
    of_methods = (method.export(analysis, suffix) for method in analysis.methods)
    if (found := next((own for own in of_methods if own is not None), None)) is not None:
        content = found
    elif suffix == ".xlsx":
        from ora_kg.export.workbook.export import export_bytes

        content = export_bytes(analysis)
        _check_scores_survive(analysis, MemoryFile.holding(content, path))
    elif suffix == ".toml":
        from ora_kg.export.reading import reading_text

        content = reading_text(analysis.reading, analysis.settings, analysis.config).encode()
    elif suffix == ".sadl":
        from ora_kg.export.sadl import Sadl

        content = Sadl(analysis).text().encode()
    else:
        raise InputError(
            "its suffix names no export. Use .pdf, .docx, .xlsx, .toml, .sadl, .xml, .bif or "
            ".gsn.yaml; for RDF, use import.",
            str(path),
        )
    write_files({path: content}, analysis.protected)


def _check_scores_survive(analysis: Analysis, workbook: Path) -> None:
    """An input, above all a graph, can state things for which our tables have no column."""

    def risks(own: Analysis) -> Counter[tuple[object, ...]]:
        keys = ("top_event", "effect", *(f"{stage}_risk" for stage in STAGES))
        return Counter(tuple(row[key] for key in keys) for row in own.scores.rows)

    for top_event, effect, *_ in risks(analysis) - risks(Analysis([workbook])):
        raise BlockedError(
            f"a workbook would give another risk for '{top_event}' -> '{effect}', since the input "
            "states something there that our tables cannot hold. Keep the input.",
            str(workbook),
        )


def write_template(path: Path, config: Path | None) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError("the template is a workbook. End its name in .xlsx.", str(path))
    matrix = read_settings(config).matrix if config else None
    if matrix in (None, builtin_matrix()):
        content = (TEMPLATES / "ora-template.xlsx").read_bytes()
    else:
        from ora_kg.export.workbook.template import template_bytes

        content = template_bytes(matrix or builtin_matrix())
    # A file of this name is likely a template that someone has since filled in.
    if path.is_file() and path.stat().st_size and path.read_bytes() != content:
        raise InputError(
            "it exists, and may hold your work. Delete it, or choose another name.", str(path)
        )
    write_files({path: content}, [])
