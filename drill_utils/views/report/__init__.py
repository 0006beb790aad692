"""Private: the views of a decision, and the files that a run hands over."""
