"""Sizes past which a file is refused, and the sizes at which the reader changes gear."""

LINE = 10_000_000
"""Characters in a line of text."""
COLUMNS = 20_000
WORKBOOK_BYTES = 2_000_000_000
"""A workbook once unpacked."""
SHEET_CELLS = 100_000_000
"""The rectangle from A1 to the last cell in use, which is held in memory whole."""
JSON_DOCUMENT = 200_000_000
"""Characters in a JSON array, which cannot be streamed as JSON Lines can."""

HEAD = 1 << 20
"""Characters of text that are always read in Python. DuckDB parses what follows."""
BLOCK = 1 << 24
"""Characters that DuckDB is given at a time."""
HEAD_ROWS = 1000
"""Rows that are examined to find the separator, the header and the columns of numbers."""
