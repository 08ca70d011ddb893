"""Whether the largest values are missing, how many, and what that does to the risk.

The public interface is the names in `__all__`. Every other module is internal.
"""

from tailgap._version import __version__
from tailgap.diagnostics.paths import Path, path
from tailgap.errors import NoSolutionError, TailgapError
from tailgap.estimators.registry import METHODS as _TABLE
from tailgap.fitted import Fit
from tailgap.fitting import fit
from tailgap.io import read
from tailgap.results import Estimate, Notice, Total
from tailgap.sample import Sample

METHODS = tuple(_TABLE)

__all__ = [
    "METHODS",
    "Estimate",
    "Fit",
    "NoSolutionError",
    "Notice",
    "Path",
    "Sample",
    "TailgapError",
    "Total",
    "__version__",
    "fit",
    "path",
    "read",
]
