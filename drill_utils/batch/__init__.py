"""Private: running the notebooks without a person at the screen."""
