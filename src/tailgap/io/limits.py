"""Sizes past which a file is refused, and the sizes at which the reader changes gear."""

LINE = 10_000_000
"""Characters in a line of text."""
COLUMNS = 20_000
UNPACKED_BYTES = 2_000_000_000
"""A workbook, an R file, or a packed file that cannot be streamed, once unpacked."""
PACKING, SMALL_BYTES = 200, 50_000_000
"""Unless such a file stays small, it may not grow more than so many times."""
SHEET_CELLS = 100_000_000
"""The rectangle from A1 to the last cell in use, which is held in memory whole."""
SPARSENESS, SMALL_SHEET = 20, 5_000_000
"""Unless that rectangle is small, it may not have more than so many cells for each one stored."""
ROWS = 10_000_000
"""Rows of a file or a lazy frame, when a role needs them all in memory."""
GROUPS = 20_000
JSON_DOCUMENT = 200_000_000
"""Characters in a JSON array, which cannot be streamed as JSON Lines can."""

HEAD = 1 << 20
"""Characters of text that are always read in Python. DuckDB parses what follows."""
BLOCK = 1 << 24
"""Characters that DuckDB is given at a time."""
HEAD_ROWS = 1000
"""Rows that are examined to find the separator, the header and the columns of numbers."""
SLICE = 1 << 22
"""Rows of arrays, and cells of other tables, that are handled at a time."""
