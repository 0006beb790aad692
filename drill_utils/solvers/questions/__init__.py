"""Private: single questions to the exact search, and why a plan has no portfolio."""
