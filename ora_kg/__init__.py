"""Operational risk assessment on an RDF graph.

The names below are the whole public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING

from ora_kg.errors import InputError
from ora_kg.version import __version__

if TYPE_CHECKING:
    from ora_kg.assessment import Assessment, claim, load

__all__ = ["Assessment", "InputError", "__version__", "claim", "load"]


def __getattr__(name: str) -> object:
    """Imported on first use, so that the command line can handle Ctrl-C from its first moment."""
    if name not in ("Assessment", "claim", "load"):
        raise AttributeError(f"module 'ora_kg' has no attribute '{name}'")
    from ora_kg import assessment

    return getattr(assessment, name)


def __dir__() -> list[str]:
    return __all__
