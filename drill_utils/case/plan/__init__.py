"""Private: the plan's constraints and settings, and how they are typed."""
