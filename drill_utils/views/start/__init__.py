"""The start page: from a list of prospects to its report, with no Python typed."""
