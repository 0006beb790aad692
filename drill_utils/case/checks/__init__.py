"""Checks that span cells, rows and tables."""
