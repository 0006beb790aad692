"""From the tables as they were typed to the plan's units, our share, and its edits."""
