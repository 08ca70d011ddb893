"""Equations of a Pareto top with a gap, which several methods share."""
