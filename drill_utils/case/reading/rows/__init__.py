"""Telling the projects from the rows that sum them up, restate them or explain them."""
