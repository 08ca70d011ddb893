"""Crato's (2000) methods, which are told how many values are missing."""
