"""Assessments on a SPARQL server. Nothing here runs unless the user names an endpoint."""
