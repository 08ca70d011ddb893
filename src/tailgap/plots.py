"""Plots. Each takes a result and an optional matplotlib Axes, and returns the Axes.

`survival`, `hill`, `qq`, `return_levels`, `annual_totals` and `count` take a fit, and `groups` what
`fit_by` gives. Each of the others takes the result of the function of its name in `tailgap`.
"""

from tailgap.present.figures.against_k import hill, k_choice, path
from tailgap.present.figures.groups import groups
from tailgap.present.figures.levels import return_levels
from tailgap.present.figures.removal import removal_check, removal_curves, trimming_path
from tailgap.present.figures.study import study
from tailgap.present.figures.tail import count, qq, survival
from tailgap.present.figures.totals import annual_totals

__all__ = [
    "annual_totals",
    "count",
    "groups",
    "hill",
    "k_choice",
    "path",
    "qq",
    "removal_check",
    "removal_curves",
    "return_levels",
    "study",
    "survival",
    "trimming_path",
]
