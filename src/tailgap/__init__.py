"""Whether the largest values are missing, how many, and what that does to the risk.

The public interface is the names in `__all__`. Every other module is internal.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from tailgap.base.version import __version__

# Each name is imported on first use, which keeps the commands quick to start.
_NAMESPACES = ("curves", "hewe", "plots")
_LATER = {
    "base.errors": ("NoSolutionError", "TailgapError"),
    "base.estimate": ("Estimate", "Notice", "Total"),
    "diagnostics.comparison": ("Comparison", "compare"),
    "diagnostics.paths": ("KChoice", "Path", "k_choice", "path"),
    "diagnostics.removal": ("RemovalCheck", "removal_check"),
    "diagnostics.removal_curves": ("RemovalCurves", "removal_curves"),
    "diagnostics.scattered": ("Scattered", "scattered"),
    "diagnostics.trimming": ("TrimmingPath", "trimming_path"),
    "fits.groups": ("Groups", "fit_by"),
    "fits.result": ("Fit",),
    "fits.run": ("fit",),
    "io": ("read",),
    "io.examples": ("example",),
    "present.report": ("report",),
    "samples.sample": ("Sample",),
    "studies": ("Study", "simulate", "study"),
}

if TYPE_CHECKING:
    from tailgap import curves, hewe, plots
    from tailgap.base.errors import NoSolutionError, TailgapError
    from tailgap.base.estimate import Estimate, Notice, Total
    from tailgap.diagnostics.comparison import Comparison, compare
    from tailgap.diagnostics.paths import KChoice, Path, k_choice, path
    from tailgap.diagnostics.removal import RemovalCheck, removal_check
    from tailgap.diagnostics.removal_curves import RemovalCurves, removal_curves
    from tailgap.diagnostics.scattered import Scattered, scattered
    from tailgap.diagnostics.trimming import TrimmingPath, trimming_path
    from tailgap.fits.groups import Groups, fit_by
    from tailgap.fits.result import Fit
    from tailgap.fits.run import fit
    from tailgap.io import read
    from tailgap.io.examples import example
    from tailgap.present.report import report
    from tailgap.samples.sample import Sample
    from tailgap.studies import Study, simulate, study

    METHODS: tuple[str, ...]
else:

    def __getattr__(name: str) -> object:
        if name in _NAMESPACES:
            return _import_module(f"tailgap.{name}")
        if name == "METHODS":
            return tuple(_import_module("tailgap.estimators.registry").METHODS)
        for module, names in _LATER.items():
            if name in names:
                return getattr(_import_module(f"tailgap.{module}"), name)
        raise AttributeError(f"module 'tailgap' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "METHODS",
    "Comparison",
    "Estimate",
    "Fit",
    "Groups",
    "KChoice",
    "NoSolutionError",
    "Notice",
    "Path",
    "RemovalCheck",
    "RemovalCurves",
    "Sample",
    "Scattered",
    "Study",
    "TailgapError",
    "Total",
    "TrimmingPath",
    "__version__",
    "compare",
    "curves",
    "example",
    "fit",
    "fit_by",
    "hewe",
    "k_choice",
    "path",
    "plots",
    "read",
    "removal_check",
    "removal_curves",
    "report",
    "scattered",
    "simulate",
    "study",
    "trimming_path",
]
