"""Views of a plan of several years, for notebook 13, the explorer and the report."""
