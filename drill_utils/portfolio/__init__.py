"""Private: the model, the front, picks and simulated outcomes."""
