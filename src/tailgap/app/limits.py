"""What the visitors may ask of the server."""

import os

UPLOAD = 200_000_000
"""Bytes. A visitor holds one upload at a time."""
TEXT = 2_000_000
"""Characters in a box of pasted text."""
VISITORS = 50
"""Open tabs."""
JOBS = min(max(os.cpu_count() or 1, 4), 16)
"""Jobs that run at once, of which one at most is any one visitor's. The rest wait their turn."""
JOB_SECONDS = 300
"""How long a job may run, unless it is on the file named on the command line."""
