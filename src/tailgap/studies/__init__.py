"""Simulated samples, and the simulation studies of the four papers."""

from tailgap.studies.catalogue import study
from tailgap.studies.sampling import simulate
from tailgap.studies.summary import Study

__all__ = ["Study", "simulate", "study"]
