"""The methods built on the Hill estimator without extremes (HEWE)."""
