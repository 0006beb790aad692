"""Private: OE-NSGA-II, and the six algorithms that the paper compares it with."""
