"""Private: the views of each notebook."""
