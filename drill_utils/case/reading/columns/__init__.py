"""Telling which column is which, by the plan, the headers and the cells."""
