"""The sizes beyond which an input is refused. docs/limits.md states them."""

MEGABYTE = 10**6

TURBINES = 100_000
DURATION = 10 * 366 * 86400.0
STEPS = 10**10
COORDINATE = 1e8
THREADS = 1024

DOCUMENT_BYTES = 16 * MEGABYTE
DOCUMENT_VALUES = 1_000_000
DOCUMENT_DEPTH = 50
INCLUDE_DEPTH = 16

TABLE_BYTES = 4000 * MEGABYTE
TABLE_VALUES = 300_000_000
"""Rows times columns, counting only the columns that are used."""
TABLE_LINE_BYTES = 4 * MEGABYTE
HEADER_LINES = 1000
WORKBOOK_BYTES = 400 * MEGABYTE
"""Unpacked."""
WORKBOOK_PART_BYTES = 50 * MEGABYTE
"""Unpacked, for the parts that are read whole: all but the sheets."""
WORKBOOK_PACKING = 200
"""Unpacked over packed size, for a part above 1 MB."""
