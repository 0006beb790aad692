"""Private: OE-NSGA-II and the local search."""
