"""Private: what wells teach within the year, for their order and for replanning."""
