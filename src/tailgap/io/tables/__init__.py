"""Untidy tables: what their cells say, where their data start, and which rows count."""
