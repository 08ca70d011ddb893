"""Simulated samples, and the simulation studies of the four papers."""

from tailgap.studies.catalogue import study
from tailgap.studies.results import Study
from tailgap.studies.sampling import simulate

__all__ = ["Study", "simulate", "study"]
