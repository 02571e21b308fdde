"""From tables and RDF files to the one graph that everything else reads."""
