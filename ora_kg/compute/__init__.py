"""What is worked out from the graph and added to it, and the queries that read it."""
