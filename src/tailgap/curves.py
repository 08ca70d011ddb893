"""The numbers behind the plots of a fit, for drawing them with any other tool.

Long curves hold every one of the top ranks, and then ranks evenly spread on a log scale.
"""

from tailgap.diagnostics.curves import count, qq, return_levels, survival
from tailgap.diagnostics.hill_curve import hill
from tailgap.diagnostics.totals import annual_totals

__all__ = ["annual_totals", "count", "hill", "qq", "return_levels", "survival"]
