"""The version of the product, and of the formats that it writes."""

__version__ = "1.1.0"

GRAPH_FORMAT = 1
WORKBOOK_FORMAT = 2
CONFIG_FORMAT = 1
CLAIM_FORMAT = 1
BASELINE_FORMAT = 1
OPERATION_FORMAT = 1
