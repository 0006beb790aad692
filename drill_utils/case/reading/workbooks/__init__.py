"""Workbooks of every format: their values, and the formatting that qualifies them."""
