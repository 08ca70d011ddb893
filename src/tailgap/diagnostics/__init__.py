"""Paths, removal, scattered gaps and the limiting process: numbers only."""
