"""Private: the year's bounds and settings, and how they are typed."""
