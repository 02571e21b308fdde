"""Checks of the graph: the SHACL shapes, the findings that they give, and OWL consistency."""
