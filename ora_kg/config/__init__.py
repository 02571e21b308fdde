"""The configuration file: how to read the tables, which matrix, and how to treat findings."""
