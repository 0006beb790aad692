"""Private: what wells teach within the year, for the order of drilling and for replanning."""
