"""Workbooks of every format: their values, and the looks that change what a value means."""
