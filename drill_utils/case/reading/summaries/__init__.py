"""Rows that sum up other rows, or restate them, and so are not projects."""
