"""Operational risk assessment on an RDF graph.

The names below are the whole public interface. Every submodule is private.
"""

from ora_kg.assessment import Assessment, load
from ora_kg.errors import InputError
from ora_kg.version import __version__

__all__ = ["Assessment", "InputError", "__version__", "load"]
